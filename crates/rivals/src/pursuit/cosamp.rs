//! Compressive sampling matching pursuit (Needell and Tropp, 2009).
//!
//! > Add the 2k columns of steepest descent to the support, refit, and keep the k largest entries.

use eht_problems::{Answer, Failure, Form, Solver, Task};

use super::iterate::{iterate, widened};
use crate::refit::Refitter;
use crate::run::{needs_size, run};

/// CoSaMP. It needs 3k well under the number of rows.
#[derive(Clone, Copy, Debug)]
pub struct CoSaMp;

impl Solver for CoSaMp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let (squares, mut refitter) = (run.squares, Refitter::new(run.squares));
            iterate(run, |x, descent| {
                let columns = widened(squares, x, descent, 2 * squares.size());
                squares.project(refitter.refit(&columns, x))
            })
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
