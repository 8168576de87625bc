//! The module `eht._native`, which the Python package calls. That package checks and converts what
//! users give it, so this one takes few forms of each argument.

mod arrays;
mod blas;
mod call;
mod callables;
mod fields;
mod fit;
mod function_run;
mod function_solver;
mod generator;
mod keywords;
mod messages;
mod model;
mod oracle;
mod progress;
mod results;
mod solve;
mod study;
mod table;
mod trace;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use eht_problems::family;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        fit::{Fit, Plot, fit},
        function_solver::Matrix,
        model::Model,
        oracle::Oracle,
        results::Results,
        solve::solve,
        study::{check_study, run_study},
    };

    #[pymodule_init]
    fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let of_solvers = eht_harness::BuiltIn::all_parameters().into_iter().map(|it| it.name);
        module.add("solver_parameters", Vec::from_iter(of_solvers))?;
        let of_losses = family::all_parameters().into_iter().map(|(it, _)| it.name);
        module.add("loss_parameters", Vec::from_iter(of_losses))?;
        let of_regression = family::all().into_iter().filter(|it| !it.response().is_categorical());
        module.add("regression_losses", Vec::from_iter(of_regression.map(|it| it.name())))?;
        module.add("problem_keys", eht_harness::problem_keys())?;
        module.add("answer_keys", eht_harness::ANSWER_KEYS)?;
        module.add("build", eht::program().to_string())?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    /// Runs the `eht` program in this process, and gives its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>, launcher: PathBuf) -> u8 {
        py.detach(|| eht::run(arguments, Some(launcher)))
    }
}
