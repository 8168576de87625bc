//! Basis pursuit (Chen, Donoho and Saunders, 1998): the end of the lasso's path.
//!
//! > x has the least ‖x‖₁ among the minimisers of f over the box, and so usually among the solutions
//! > of Ax = b.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::lasso::at_weight;
use crate::run::{needs_least_squares, run};

/// Basis pursuit. It knows neither λ nor k, but keeps its k largest entries if it has more.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct BasisPursuit;

impl Described for BasisPursuit {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("basis_pursuit", "The least ‖x‖₁ that fits best");
}

impl Solver for BasisPursuit {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| at_weight(run, 0.0))
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}
