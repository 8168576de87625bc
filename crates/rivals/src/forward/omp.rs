//! Orthogonal matching pursuit (Pati, Rezaiifar and Krishnaprasad, 1993).
//!
//! > Add the column of steepest descent and refit, k times.

use eht_core::{Described, Description, Parameter, ParameterKind};
use eht_linalg::count_nonzeros;
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::selection::Selection;
use crate::refit::Refitter;
use crate::run::{Run, needs_size, run};
use crate::squares::{largest, without_rounding};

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
        let (squares, size) = (run.squares, run.squares.size());
        let most = if self.to_zero_residual { squares.shape().0.max(size) } else { size };
        let mut selection = Selection::new(squares, size);
        run.task.offer(&selection.x);
        while count_nonzeros(&selection.x) < most
            && run.may_go_on()
            && selection.add_best(|_, correlations| correlations.abs())
        {
            run.consider(&selection.x, selection.loss());
            run.task.offer(&selection.x);
            run.count_step(&selection.x)?;
        }
        let mut x = selection.x;
        if count_nonzeros(&x) > size {
            let cut = Refitter::new(squares).refit(&largest(&x, size), &x);
            run.consider(&cut, squares.loss(&cut));
            run.task.offer(&cut);
            x = run.best();
        }
        Ok(without_rounding(squares, x))
    }
}

impl Solver for Omp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| self.pursue(run))
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
