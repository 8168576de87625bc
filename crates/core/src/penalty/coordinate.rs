//! The exact step and the certificate, on one coordinate.

/// One coordinate's share of a [`Penalty`](super::Penalty).
#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    pub lambda_pos: f64,
    pub lambda_neg: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Coordinate {
    /// Minimises c(t) + τ·paid(t) over the bounds, where c(t) = ½(t − p)² + τε|t − x|.
    ///
    /// c is convex, so only its own minimiser and 0 compete. A tie goes to 0, and NaN stays NaN.
    #[inline(always)]
    pub fn step(self, x: f64, p: f64, tau: f64, epsilon: f64) -> f64 {
        let friction = tau * epsilon;
        let pull = p - x;
        let t = clip(x + (pull - clip(pull, -friction, friction)), self.lower, self.upper);
        // c(t) − c(0), with the p² that would swamp it cancelled by hand.
        let change = t * (0.5 * t - p) + friction * ((t - x).abs() - x.abs());
        let lambda = if t > 0.0 { self.lambda_pos } else { self.lambda_neg };
        if change + tau * lambda >= 0.0 { 0.0 } else { t }
    }

    /// How fast f falls along the moves that the box allows and that start no new penalty.
    #[inline(always)]
    pub fn residual(self, x: f64, gradient: f64) -> f64 {
        let can_rise = (x < self.upper) & ((x != 0.0) | (self.lambda_pos == 0.0));
        let can_fall = (x > self.lower) & ((x != 0.0) | (self.lambda_neg == 0.0));
        let downhill_is_open = (can_rise & (gradient < 0.0)) | (can_fall & (gradient > 0.0));
        // A choice here would become a branch, and stop the loop from vectorising.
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
