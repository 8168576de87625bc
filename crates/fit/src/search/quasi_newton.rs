//! A refit without a new Hessian, which for several outputs costs many times what a slope does.
//!
//! A move changes the Hessian little. So this is BFGS in its two-loop form (Nocedal, 1980), which
//! starts from the factor of the Hessian before the move. It takes no bounds.

use eht_linalg::{Cholesky, InnerSolver, Iterate, add_scaled, dot, newton};

use crate::problem::{MEAN_LOSS_GAIN, MOST_GAIN_OVER_PREDICTED, Objective, Point};

const MOST_STEPS: usize = 10;
/// A step that gains more than this, over what was predicted, shows that the Hessian has changed.
const MOST_SURPRISE: f64 = 1.6;

/// A step, and the change that it made in the gradient.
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
    let mut steps = SecantSteps {
        objective,
        coefficients,
        factor,
        cutoff,
        secants: Vec::new(),
        last: None,
        doubt: 0.0,
        is_done: false,
    };
    let start = steps.evaluate(std::mem::take(x));
    steps.doubt = predicted.map_or(0.0, |predicted| (predicted - start.value).max(0.0));
    let end = newton(&mut steps, start, MOST_STEPS);
    *x = end.x;
    steps.is_done.then_some(end.value)
}

struct SecantSteps<'a> {
    objective: &'a Objective<'a>,
    coefficients: &'a [usize],
    factor: Cholesky,
    cutoff: f64,
    secants: Vec<Secant>,
    /// The last step, and the gradient before it.
    last: Option<(Vec<f64>, Vec<f64>)>,
    /// How much more the point may gain than the Hessian says.
    doubt: f64,
    is_done: bool,
}

impl InnerSolver for SecantSteps<'_> {
    /// The gradient.
    type Details = Vec<f64>;

    fn evaluate(&self, x: Vec<f64>) -> Iterate<Vec<f64>> {
        let (value, details) = self.objective.value_and_gradient(self.coefficients, &x);
        Iterate { x, value, details }
    }

    fn target(&mut self, at: &mut Iterate<Vec<f64>>, fall: Option<f64>) -> Option<Vec<f64>> {
        let gradient = &at.details;
        if let Some(((step, before), fall)) = self.last.take().zip(fall) {
            let gain = -0.5 * dot(&step, &before);
            if !(fall > 0.0 && fall < MOST_SURPRISE * gain) {
                return None;
            }
            let change = gradient.iter().zip(before).map(|(new, old)| new - old).collect();
            self.secants.push(Secant { step, change });
            self.doubt = self.doubt.min((fall - gain).max(0.0));
        }
        let step = direction(&self.factor, &self.secants, gradient);
        let gain = -0.5 * dot(&step, gradient);
        self.is_done = (0.0..=MEAN_LOSS_GAIN).contains(&gain)
            || at.value - MOST_GAIN_OVER_PREDICTED * (gain + self.doubt) > self.cutoff;
        let target = at.x.iter().zip(&step).map(|(x, step)| x + step).collect();
        self.last = Some((step, gradient.clone()));
        (!self.is_done).then_some(target)
    }

    fn halves_steps(&self) -> bool {
        false
    }
}

fn direction(factor: &Cholesky, secants: &[Secant], gradient: &[f64]) -> Vec<f64> {
    let mut downhill: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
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
