//! FISTA (Beck and Teboulle, 2009) for f(x) + Σ μⱼ|xⱼ| over the box.
//!
//! > x⁺ = the point y − ∇f(y)/L, moved towards 0 by μⱼ/L and clipped, where y is x with momentum.
//!
//! The momentum starts again whenever a step goes against it (O'Donoghue and Candès, 2015).

use eht_linalg::soft_threshold;

use crate::squares::Squares;

/// The state of that method, which may be given other weights at any step.
pub(super) struct SoftThresholding<'s> {
    squares: &'s Squares<'s>,
    /// The iterate.
    pub x: Vec<f64>,
    y: Vec<f64>,
    correlations: Vec<f64>,
    step: f64,
    t: f64,
}

impl<'s> SoftThresholding<'s> {
    /// Starts at 0, given L_f.
    pub fn new(squares: &'s Squares<'s>, lipschitz: f64) -> Self {
        let [x, y, correlations] = [(); 3].map(|()| squares.zeros());
        Self { squares, x, y, correlations, step: lipschitz.max(f64::MIN_POSITIVE).recip(), t: 1.0 }
    }

    /// Takes a step with the weight μⱼ = `weight`·`shares[j]`, and returns the change in x as a share
    /// of its norm.
    pub fn step(&mut self, weight: f64, shares: &[f64]) -> f64 {
        self.squares.correlations(&self.y, &mut self.correlations);
        let (lower, upper) = (self.squares.penalty.lower(), self.squares.penalty.upper());
        let (mut against, mut moved, mut size) = (0.0, 0.0, f64::MIN_POSITIVE);
        for j in 0..self.x.len() {
            let (p, pull) =
                (self.y[j] + self.step * self.correlations[j], self.step * weight * shares[j]);
            let next = soft_threshold(p, pull).max(lower[j]).min(upper[j]);
            let change = next - self.x[j];
            against += (self.y[j] - next) * change;
            (moved, size) = (moved + change * change, size + next * next);
            // Until the momentum is known, y holds the change.
            (self.x[j], self.y[j]) = (next, change);
        }
        let t = if against > 0.0 { 1.0 } else { self.t };
        self.t = 0.5 + (0.25 + t * t).sqrt();
        let momentum = (t - 1.0) / self.t;
        self.y.iter_mut().zip(&self.x).for_each(|(y, x)| *y = x + momentum * *y);
        (moved / size).sqrt()
    }
}
