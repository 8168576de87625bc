//! Newton hard-thresholding pursuit (Zhou, Xiu and Qi, 2021).
//!
//! > T is the support of Hₖ(x − η∇f(x)). Take [Newton's step](super::step) onto T.
//!
//! η starts at the authors' 10(1 + k/n)/min(10, ln n), here over the mean curvature, and falls by 5%
//! every ten steps. We also cut it whenever the steps wander without progress, as they do on correlated
//! columns.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::step::{damped_step, is_level};
use crate::pursuit::has_progressed;
use crate::run::{Point, Run, needs_size, run};

const SLOW_FALL: f64 = 1.05;
/// After this many steps without progress, η is divided by the second number, at most so often.
const PATIENCE: usize = 30;
const CUT: f64 = 2.0;
const MOST_CUTS: usize = 12;

/// Newton hard-thresholding pursuit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Nhtp;

impl Described for Nhtp {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("nhtp", "Newton hard-thresholding pursuit");
}

impl Solver for Nhtp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, pursue)
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}

fn pursue(run: &mut Run<'_, '_>) -> Result<Vec<f64>, Failure> {
    let (model, constraints, mut at) = (run.model, run.constraints, run.empty.clone());
    let (size, columns) = (constraints.size() as f64, constraints.columns as f64);
    let mut eta = 10.0 * (1.0 + size / columns) / columns.ln().clamp(1.0, 10.0);
    let (mut idle, mut cuts) = (0, 0);
    for step in 1.. {
        if !run.may_go_on() || model.is_exact(at.loss) || cuts > MOST_CUTS {
            break;
        }
        let length = (eta / model.mean_curvature(&at.x)).min(f64::MAX);
        let chosen = constraints.project_step(&at.x, length, &at.correlations);
        let (before, least) = (at.loss, run.least_objective());
        at = Point::new(model, damped_step(model, &at, &chosen, length));
        run.consider(&at.x, at.loss);
        run.count_step(&at.x)?;
        if is_level(before, at.loss) {
            break;
        }
        if step % 10 == 0 {
            eta /= SLOW_FALL;
        }
        idle = if has_progressed(least, at.loss) { 0 } else { idle + 1 };
        if idle == PATIENCE || !at.loss.is_finite() {
            (eta, idle, cuts) = (eta / CUT, 0, cuts + 1);
            at = Point::new(model, run.best());
        }
    }
    // The best point may lie short of its own Newton step.
    let x = model.refit(&constraints.support(&run.best()), &run.best());
    run.consider(&x, model.loss(&x));
    Ok(run.without_rounding(run.best()))
}
