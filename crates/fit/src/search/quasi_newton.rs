//! A refit without a new Hessian, which for several outputs costs many times what a slope does.
//!
//! A move changes the Hessian little. So this is BFGS in its two-loop form (Nocedal, 1980), which
//! starts from the factor of the Hessian before the move. It takes no bounds.

use eht_core::internal::{Cholesky, add_scaled, dot};

use crate::objective::{Objective, Point};
use crate::refit::{MEAN_LOSS_GAIN, MOST_GAIN_OVER_PREDICTED};

const MOST_STEPS: usize = 10;
/// A step that gains more than this, over what was predicted, shows that the Hessian has changed.
const MOST_SURPRISE: f64 = 1.6;

/// A step, and the change that it made in the slopes.
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
}

/// Moves the point downhill. Returns its value if that is the least, or cannot get under `cutoff`.
/// Otherwise Newton's method should go on from there.
///
/// A point whose value is far under the one `predicted` has lost curvature, as classes do that a
/// column separates. It may then gain more than the old Hessian says, and is not given up so soon.
pub(super) fn descend(
    objective: &Objective<'_>,
    hessian: &[Vec<f64>],
    Point { coefficients, x }: &mut Point,
    predicted: Option<f64>,
    cutoff: f64,
) -> Option<f64> {
    let factor = Cholesky::new(hessian, 0..x.len());
    let is_held = |&k: &usize| objective.bounds(k) == (0.0, 0.0);
    if factor.members.len() < x.len() || coefficients.iter().any(is_held) {
        return None;
    }
    let (mut value, mut slopes) = objective.value_and_slopes(coefficients, x);
    let mut secants = Vec::new();
    let mut doubt = predicted.map_or(0.0, |predicted| (predicted - value).max(0.0));
    for _ in 0..MOST_STEPS {
        let step = direction(&factor, &secants, &slopes);
        let gain = -0.5 * dot(&step, &slopes);
        if (0.0..=MEAN_LOSS_GAIN).contains(&gain)
            || value - MOST_GAIN_OVER_PREDICTED * (gain + doubt) > cutoff
        {
            return Some(value);
        }
        let moved: Vec<f64> = x.iter().zip(&step).map(|(x, step)| x + step).collect();
        let (lower, new_slopes) = objective.value_and_slopes(coefficients, &moved);
        if !(0.0..MOST_SURPRISE * gain).contains(&(value - lower)) {
            return None;
        }
        let change = new_slopes.iter().zip(&slopes).map(|(new, old)| new - old).collect();
        secants.push(Secant { step, change });
        doubt = doubt.min((value - lower - gain).max(0.0));
        (*x, value, slopes) = (moved, lower, new_slopes);
    }
    None
}

fn direction(factor: &Cholesky, secants: &[Secant], slopes: &[f64]) -> Vec<f64> {
    let mut downhill: Vec<f64> = slopes.iter().map(|slope| -slope).collect();
    let (mut shares, mut direction) = (Vec::new(), Vec::new());
    for Secant { step, change } in secants.iter().rev() {
        let share = dot(step, &downhill) / dot(step, change);
        add_scaled(&mut downhill, -share, change);
        shares.push(share);
    }
    factor.solve(&downhill, &mut direction);
    for (Secant { step, change }, share) in secants.iter().zip(shares.iter().rev()) {
        let correction = share - dot(change, &direction) / dot(step, change);
        add_scaled(&mut direction, correction, step);
    }
    direction
}

/// Near separated classes a move leaves a point that is far too sure of itself, and Newton's steps
/// from there are enormous. This halves it for as long as that lowers the objective.
pub(super) fn moderate(objective: &Objective<'_>, Point { coefficients, x }: &mut Point) {
    let start = objective.start(coefficients);
    let mut value = objective.value(coefficients, x);
    for _ in 0..MOST_STEPS {
        let halved: Vec<f64> = x.iter().zip(&start).map(|(x, start)| x.midpoint(*start)).collect();
        let lower = objective.value(coefficients, &halved);
        if lower >= value && value.is_finite() {
            return;
        }
        (*x, value) = (halved, lower);
    }
}
