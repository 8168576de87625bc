//! Subspace pursuit (Dai and Milenkovic, 2009).
//!
//! > Add the k columns of steepest descent to the support, refit, keep the k largest entries, and
//! > refit those.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::{iterate, widened};
use crate::refit::Refitter;
use crate::run::{needs_size, run};
use crate::squares::{Squares, largest};

/// Subspace pursuit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct SubspacePursuit;

impl Described for SubspacePursuit {
    const DESCRIPTION: Description = Description::with_matrix_copy("sp", "Subspace pursuit");
}

impl SubspacePursuit {
    /// One step from x, which has these correlations.
    pub fn step(
        squares: &Squares,
        refitter: &mut Refitter,
        x: &[f64],
        correlations: &[f64],
    ) -> Vec<f64> {
        let wide = refitter.refit(&widened(squares, x, correlations, squares.size()), x);
        refitter.refit(&largest(&wide, squares.size()), &wide)
    }
}

impl Solver for SubspacePursuit {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let (squares, mut refitter) = (run.squares, Refitter::new(run.squares));
            iterate(run, |x, correlations| Self::step(squares, &mut refitter, x, correlations))
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
