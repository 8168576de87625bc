//! Subspace pursuit (Dai and Milenkovic, 2009).
//!
//! > Add the k columns of steepest descent to the support, refit, keep the k largest entries, and
//! > refit those.

use eht_problems::{Answer, Failure, Form, Solver, Task};

use super::iterate::{iterate, widened};
use crate::refit::Refitter;
use crate::run::{needs_size, run};
use crate::squares::{Squares, largest};

/// Subspace pursuit.
#[derive(Clone, Copy, Debug)]
pub struct SubspacePursuit;

impl SubspacePursuit {
    /// One step from x, which has this descent.
    pub fn step(
        squares: &Squares,
        refitter: &mut Refitter,
        x: &[f64],
        descent: &[f64],
    ) -> Vec<f64> {
        let wide = refitter.refit(&widened(squares, x, descent, squares.size()), x);
        refitter.refit(&largest(&wide, squares.size()), &wide)
    }
}

impl Solver for SubspacePursuit {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let (squares, mut refitter) = (run.squares, Refitter::new(run.squares));
            iterate(run, |x, descent| Self::step(squares, &mut refitter, x, descent))
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
