//! Orthogonal matching pursuit (Pati, Rezaiifar and Krishnaprasad, 1993).
//!
//! > Add the column of steepest descent and refit, k times.

use eht_core::{Described, Description, Parameter, ParameterKind};
use eht_linalg::count_nonzeros;
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::refitting::grow;
use super::selection::Selection;
use crate::run::{Run, needs_size, run};
use crate::squares::Squares;

/// Orthogonal matching pursuit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Omp {
    /// Whether it goes on past k columns until the residual is 0, and then refits the k largest
    /// entries. A wrong early choice then ends with a coefficient of 0.
    pub to_zero_residual: bool,
}

impl Described for Omp {
    const DESCRIPTION: Description = Description {
        parameters: &[Parameter {
            name: "to_zero_residual",
            help: "Go on past the size until the residual is 0, and then keep the largest entries",
            kind: ParameterKind::Flag,
        }],
        ..Description::with_matrix_copy("omp", "Orthogonal matching pursuit")
    };
}

impl Omp {
    fn pursue(self, run: &mut Run<'_, '_>) -> Result<Vec<f64>, Failure> {
        let (model, constraints, size) = (run.model, run.constraints, run.constraints.size());
        let rows = run.task.data.matrix.shape().0;
        let most = if self.to_zero_residual { rows.max(size) } else { size };
        let mut x = match model.squares() {
            Some(squares) => by_exact_steps(run, squares, most)?,
            None => grow(run, most, |at| {
                constraints.largest(&constraints.entering_correlations(&at.x, &at.correlations), 1)
            })?,
        };
        if constraints.nonzeros(&x) > size {
            let cut = model.refit(&constraints.largest(&x, size), &x);
            run.consider(&cut, model.loss(&cut));
            run.task.offer(&cut);
            x = run.best();
        }
        Ok(run.without_rounding(x))
    }
}

fn by_exact_steps(run: &mut Run, squares: &Squares, most: usize) -> Result<Vec<f64>, Failure> {
    let mut selection = Selection::new(squares, squares.size());
    run.task.offer(&selection.x);
    while count_nonzeros(&selection.x) < most
        && run.may_go_on()
        && selection.add_best(|_, correlations| correlations.abs())
    {
        run.consider(&selection.x, selection.loss());
        run.task.offer(&selection.x);
        run.count_step(&selection.x)?;
    }
    Ok(selection.x)
}

impl Solver for Omp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| self.pursue(run))
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
