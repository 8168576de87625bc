//! One built-in solver on one problem, as `eht solve` and Python's `eht.solve` run it.

use eht_core::{Loss, Observer, Options, Problem};
use eht_io::memory::check_fits;
use eht_io::{Error, Result, bail};
use eht_problems::{Answer, Form, LossData, Products, Solver, Task, USUAL_GRADIENTS};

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
    /// With no solver named it is the first that has all the given parameters.
    pub fn new(
        named: Option<&'static BuiltIn>,
        parameters: &Parameters,
        products: Products,
        options: Options,
    ) -> Result<Self> {
        let built_in = named.unwrap_or_else(|| BuiltIn::usual(parameters));
        let solver = built_in.build(parameters)?;
        Ok(Self { built_in, has_continuation: parameters.continuation, products, options, solver })
    }

    /// The loss of this data, unless the solve cannot fit in memory.
    pub fn loss<'a>(&self, data: &'a LossData) -> Result<Box<dyn Loss + 'a>> {
        check_fits("solving it", self.working_bytes(data))?;
        // A solver that works on the data forms its own Gram matrix, if it wants one.
        Ok(match self.built_in.works_on_data {
            true => data.loss(self.products, 0).map_err(Error::input)?,
            false => data.loss(self.products, USUAL_GRADIENTS).map_err(Error::input)?,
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
        file: &'a ProblemFile<'a>,
        problem: &'a Problem<'a>,
        observer: Option<&'a mut dyn Observer>,
    ) -> Result<Answer> {
        let task = Task::new(&file.instance.data, problem, &self.options, observer)
            .with_products(self.products)
            .with_validation(file.instance.validation.as_ref());
        self.solver.solve(task).map_err(Error::input)
    }

    /// Beside the matrix.
    fn working_bytes(&self, data: &LossData) -> f64 {
        let (rows, columns) = data.matrix.shape();
        let is_dense = data.matrix.storage().is_dense() || self.products == Products::Blas;
        let copies = if is_dense { self.built_in.description.matrix_copies } else { 0.0 };
        data.working_bytes(self.products) + copies * 8.0 * rows as f64 * columns as f64
    }
}
