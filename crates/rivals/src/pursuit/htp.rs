//! Hard thresholding pursuit (Foucart, 2011).
//!
//! > Refit on the support of Hₖ(x − μ∇f(x)), where μ is one over the mean of the diagonal of H.
//!
//! For columns of norm 1, μ is Foucart's step of 1. On another loss than least squares this is GraHTP
//! (Yuan, Li and Zhang, 2018).

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::iterate;
use crate::run::{needs_size, run};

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
            let (model, constraints) = (run.model, run.constraints);
            iterate(run, |x, correlations| {
                let step = model.mean_curvature(x).recip().min(f64::MAX);
                model.refit(
                    &constraints.support(&constraints.project_step(x, step, correlations)),
                    x,
                )
            })
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
