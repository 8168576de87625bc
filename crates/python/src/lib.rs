//! The module `eht._native`, which the Python package calls. That package checks and converts what
//! users give it, so this one takes few forms of each argument.

mod arrays;
mod blas;
mod call;
mod callables;
mod fields;
mod fit;
mod function_solver;
mod keywords;
mod messages;
mod model;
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

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        fit::{Fit, Plot, fit},
        function_solver::Matrix,
        model::Model,
        results::Results,
        solve::solve,
        study::{check_study, run_study},
    };

    #[pymodule_init]
    fn add_version(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("build", eht::program().to_string())?;
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    /// Runs the `eht` program in this process, and gives its exit status.
    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>, launcher: PathBuf) -> u8 {
        py.detach(|| eht::run(arguments, Some(launcher)))
    }
}
