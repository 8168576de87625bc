//! The exact step and the certificate, on one coordinate.
//!
//! From x, for a point p, a length τ and a friction ε, the step is
//!
//! > argmin over lower ≤ t ≤ upper of ½(t − p)² + τε|t − x| + τ·paid(t),
//!
//! where paid(t) is λ₁ if t > 0, λ₂ if t < 0, and 0 at 0. Without its last term this is convex, and
//! its minimiser is p soft-thresholded towards x and clipped to the bounds. The last term can only
//! make 0 the better point. This is the subproblem Q of the paper's Algorithm 1.

/// One coordinate's share of a [`Penalty`](super::Penalty).
#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    pub lambda_pos: f64,
    pub lambda_neg: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Coordinate {
    /// The step. A tie goes to 0, and NaN stays NaN.
    #[inline(always)]
    pub fn step(self, x: f64, p: f64, tau: f64, epsilon: f64) -> f64 {
        self.step_and_gain(x, p, tau, epsilon).0
    }

    /// The step, and how far its objective is lower at the best point other than 0 than at 0.
    #[inline(always)]
    pub fn step_and_gain(self, x: f64, p: f64, tau: f64, epsilon: f64) -> (f64, f64) {
        let friction = tau * epsilon;
        let pull = p - x;
        let t = clip(x + (pull - clip(pull, -friction, friction)), self.lower, self.upper);
        // The convex part at t less that at 0. Their common p²/2 is cancelled by hand, since it
        // would swamp the difference.
        let change = t * (0.5 * t - p) + friction * ((t - x).abs() - x.abs());
        let lambda = if t > 0.0 { self.lambda_pos } else { self.lambda_neg };
        let rise = change + tau * lambda;
        (if rise >= 0.0 { 0.0 } else { t }, -rise)
    }

    /// How fast f falls along the moves that the box allows and that start no new penalty.
    #[inline(always)]
    pub fn residual(self, x: f64, gradient: f64) -> f64 {
        let can_rise = (x < self.upper) & ((x != 0.0) | (self.lambda_pos == 0.0));
        let can_fall = (x > self.lower) & ((x != 0.0) | (self.lambda_neg == 0.0));
        let downhill_is_open = (can_rise & (gradient < 0.0)) | (can_fall & (gradient > 0.0));
        // An `if` here would become a branch, and stop the loop from vectorising.
        gradient.abs() * f64::from(downhill_is_open)
    }

    #[inline(always)]
    pub fn paid(self, x: f64) -> f64 {
        (if x > 0.0 { self.lambda_pos } else { 0.0 })
            + (if x < 0.0 { self.lambda_neg } else { 0.0 })
    }

    /// The least factor on λ under which a step of IHT from 0 stays there. Free sides do not count.
    pub fn critical_factor(self, gradient: f64, lipschitz: f64) -> f64 {
        let t = clip(-gradient / lipschitz, self.lower, self.upper);
        let price = self.paid(t);
        if price > 0.0 { -t * (gradient + 0.5 * lipschitz * t) / price } else { 0.0 }
    }

    /// The part of the bounds in which the coordinate pays no more than at x.
    pub fn range_at_no_cost(self, x: f64) -> (f64, f64) {
        let side = |lambda, bound| if lambda <= self.paid(x) { bound } else { 0.0 };
        (side(self.lambda_neg, self.lower), side(self.lambda_pos, self.upper))
    }

    #[inline(always)]
    pub fn holds(self, x: f64) -> bool {
        (self.lower <= x) & (x <= self.upper)
    }
}

/// `f64::clamp` without its assertion, which stops a loop from vectorising.
#[inline(always)]
fn clip(value: f64, lower: f64, upper: f64) -> f64 {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}
