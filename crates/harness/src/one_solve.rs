//! One built-in solver on one problem, as `eht solve` and Python's `eht.solve` run it.

use eht_core::{Loss, Observer, Options, Problem};
use eht_io::memory::check_fits;
use eht_problems::{Answer, Form, LossData, Products, Solver, Task};

use crate::error::{Error, Result, bail};
use crate::problem_file::ProblemFile;
use crate::solvers::{BuiltIn, Parameters};

/// A solver with its settings.
pub struct OneSolve {
    /// Which solver it is.
    pub built_in: &'static BuiltIn,
    /// Whether continuation wraps it.
    pub has_continuation: bool,
    /// How it multiplies.
    pub products: Products,
    /// Its limits and its control.
    pub options: Options,
    solver: Box<dyn Solver + Send>,
}

impl OneSolve {
    /// With no solver named it is `auto`, or Algorithm 1 if one of its parameters is given.
    pub fn new(
        named: Option<&'static BuiltIn>,
        parameters: &Parameters,
        products: Products,
        options: Options,
    ) -> Result<Self> {
        let Parameters { continuation, h, beta, epsilon, gamma_factor, .. } = *parameters;
        let usual = if h.or(beta).or(epsilon).or(gamma_factor).is_some() { "eht" } else { "auto" };
        let built_in = named.map_or_else(|| BuiltIn::named(usual), Ok)?;
        let solver = built_in.build(parameters)?;
        Ok(Self { built_in, has_continuation: continuation, products, options, solver })
    }

    /// The loss of this data, unless the solve cannot fit in memory.
    pub fn loss<'a>(&self, data: &'a LossData) -> Result<Box<dyn Loss + 'a>> {
        check_fits("solving it", self.working_bytes(data))?;
        // A solver that works on the data forms its own Gram matrix, if it wants one.
        Ok(match self.built_in.works_on_data {
            true => data.loss_for(self.products, 0)?,
            false => data.loss(self.products)?,
        })
    }

    /// The file's problem, unless the solver cannot take it.
    pub fn problem<'l>(&self, file: &ProblemFile, loss: &'l dyn Loss) -> Result<Problem<'l>> {
        let problem = file.problem(loss)?;
        let form = Form::of(&Task::new(&file.instance.data, &problem, &self.options, None));
        match self.solver.objection(form) {
            Some(objection) => bail!("{} {objection}", self.built_in),
            None => Ok(problem),
        }
    }

    /// Solves that problem.
    pub fn run<'a>(
        &'a self,
        file: &'a ProblemFile,
        problem: &'a Problem<'a>,
        observer: Option<&'a mut dyn Observer>,
    ) -> Result<Answer> {
        let task = Task::new(&file.instance.data, problem, &self.options, observer)
            .with_products(self.products)
            .with_validation(file.instance.validation.as_ref());
        self.solver.solve(task).map_err(Error::input)
    }

    /// Beside the matrix. Some solvers copy its columns, or factor a square of its shorter side.
    fn working_bytes(&self, data: &LossData) -> f64 {
        let (rows, columns) = data.matrix.shape();
        let is_dense = data.matrix.dense_entry_bytes().is_some() || self.products == Products::Blas;
        let copies =
            f64::from(is_dense && (self.built_in.works_on_data || self.built_in.name == "cd"));
        data.working_bytes(self.products) + copies * 8.0 * rows as f64 * columns as f64
    }
}
