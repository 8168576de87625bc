//! The convex envelope of one coordinate's ½dt² + price(t) on one side of 0, and its step of
//! coordinate descent.
//!
//! With the price λ and the limit M, the envelope is σ|t| up to the *knee* τ = min(M, √(2λ/d)), where
//! σ = λ/τ + dτ/2. Past the knee it is the function itself. A taken column has τ = 0. The *share*
//! min(1, |t|/τ) is how much of its price t pays, and how much of a place it fills.

use crate::node::Signs;
use crate::problem::Variable;

/// What one coordinate's envelope is made from.
#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    pub range: (f64, f64),
    /// What each side has yet to pay, and what has been paid.
    prices: (f64, f64),
    pub paid: f64,
    pub is_open: bool,
    /// d.
    pub curvature: f64,
}

/// One side of an envelope. Its knee is 0 if it has no line.
#[derive(Clone, Copy, Default)]
pub(super) struct Envelope {
    pub price: f64,
    pub knee: f64,
    /// 1/τ.
    pub share_per_unit: f64,
    /// Whether the knee is the box's limit, so that it does not move with the price.
    pub is_at_limit: bool,
}

impl Coordinate {
    pub fn new(column: &Variable, signs: Signs, curvature: f64) -> Self {
        let (range, paid, is_open) = (signs.range(column), signs.paid(column), signs.is_open());
        Self { range, prices: column.prices, paid, is_open, curvature }
    }

    /// On t's side, where a place under the limit on size costs `multiplier`.
    #[inline(always)]
    pub fn envelope(&self, t: f64, multiplier: f64) -> Envelope {
        let (price, limit) =
            if t < 0.0 { (self.prices.0, -self.range.0) } else { (self.prices.1, self.range.1) };
        let price = price + multiplier;
        if !self.is_open || price <= 0.0 || limit == 0.0 {
            return Envelope::default();
        }
        let knee = limit.min((2.0 * price / self.curvature).sqrt());
        Envelope { price, knee, share_per_unit: 1.0 / knee, is_at_limit: knee == limit }
    }

    /// A quick test for a coordinate at 0, since σ ≥ √(2λd).
    #[inline(always)]
    pub fn stays_at_zero(&self, pull: f64, multiplier: f64) -> bool {
        let price = self.prices.0.min(self.prices.1) + multiplier;
        if self.is_open {
            pull * pull <= 2.0 * price * self.curvature
        } else {
            self.range == (0.0, 0.0)
        }
    }

    /// The envelope at t, less ½dt².
    pub fn excess(&self, t: f64, multiplier: f64) -> f64 {
        let Envelope { price, knee, share_per_unit, .. } = self.envelope(t, multiplier);
        let size = t.abs().min(knee);
        self.paid + (price * share_per_unit + 0.5 * self.curvature * (knee - size)) * size
    }
}

impl Envelope {
    #[inline(always)]
    pub fn share(&self, t: f64) -> f64 {
        if t.abs() < self.knee { t.abs() * self.share_per_unit } else { f64::from(t != 0.0) }
    }

    /// The least t ≥ 0 of ½(q − d)t² − pull·t + envelope(t), for a diagonal entry q of the Hessian. On
    /// the line, a share s costs `first`·s + ½·`rise`·s² in place of the price.
    #[inline(always)]
    pub fn step(&self, pull: f64, (q, d): (f64, f64), (first, rise): (f64, f64)) -> f64 {
        let Self { knee, share_per_unit, .. } = *self;
        let past_slope = pull - 0.5 * d * knee - first * share_per_unit;
        if past_slope <= 0.0 {
            return 0.0;
        }
        let curvature = q - d + rise * share_per_unit * share_per_unit;
        if past_slope < curvature * knee { past_slope / curvature } else { knee.max(pull / q) }
    }
}
