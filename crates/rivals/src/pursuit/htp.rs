//! Hard thresholding pursuit (Foucart, 2011).
//!
//! > Refit on the support of Hₖ(x − μ∇f(x)), where μ is one over the mean of the diagonal of H.
//!
//! For columns of norm 1, μ is Foucart's step of 1.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::iterate;
use crate::refit::Refitter;
use crate::run::{needs_size, run};
use crate::squares::support;

/// Hard thresholding pursuit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Htp;

impl Described for Htp {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("htp", "Hard thresholding pursuit");
}

impl Solver for Htp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let (squares, mut refitter) = (run.squares, Refitter::new(run.squares));
            let trace: f64 = squares.squared_norms().iter().chain(squares.ridge).sum();
            let step = (squares.shape().1 as f64 / trace).min(f64::MAX);
            iterate(run, |x, correlations| {
                refitter.refit(&support(&squares.project_step(x, step, correlations)), x)
            })
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
