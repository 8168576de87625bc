//! The convex envelope of one coordinate's ½dt² + price(t), and its step of coordinate descent.
//!
//! On a side with price λ and limit M, the envelope is σ|t| up to the *knee* τ = min(M, √(2λ/d)),
//! where σ = λ/τ + dτ/2. Past the knee it is the function itself. A taken column has τ = 0.

use crate::node::Signs;
use crate::problem::Variable;

#[derive(Clone, Copy, Default)]
struct Side {
    slope: f64,
    knee: f64,
    price: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Envelope {
    negative: Side,
    positive: Side,
    range: (f64, f64),
    curvature: f64,
    paid: f64,
}

impl Envelope {
    /// `multiplier` is the price of a place under the limit on size.
    pub fn new(column: &Variable, signs: Signs, curvature: f64, multiplier: f64) -> Self {
        let range = signs.range(column);
        let side = |price: f64, limit: f64| {
            let price = price + if column.is_counted { multiplier } else { 0.0 };
            if !signs.zero || price == 0.0 || limit == 0.0 {
                return Side::default();
            }
            let knee = limit.min((2.0 * price / curvature).sqrt());
            Side { slope: price / knee + 0.5 * curvature * knee, knee, price }
        };
        let (negative, positive) =
            (side(column.prices.0, -range.0), side(column.prices.1, range.1));
        Self { negative, positive, range, curvature, paid: signs.paid(column) }
    }

    fn side(&self, t: f64) -> &Side {
        if t < 0.0 { &self.negative } else { &self.positive }
    }

    /// The envelope at t, less ½dt².
    pub fn excess(&self, t: f64) -> f64 {
        let Side { slope, knee, price } = *self.side(t);
        let on_line = || (slope - 0.5 * self.curvature * t.abs()) * t.abs();
        self.paid
            + if t.abs() < knee {
                on_line()
            } else if t == 0.0 {
                0.0
            } else {
                price
            }
    }

    /// |t|/τ. Under 1, it is the share of its price that t pays.
    pub fn share(&self, t: f64) -> f64 {
        if t == 0.0 { 0.0 } else { t.abs() / self.side(t).knee }
    }

    /// By how much a coordinate at 0 with this gradient wants to move. It stays if that is negative.
    pub fn pull(&self, gradient: f64) -> f64 {
        let has_room = if gradient > 0.0 { self.range.0 < 0.0 } else { self.range.1 > 0.0 };
        if has_room { gradient.abs() - self.side(-gradient).slope } else { f64::NEG_INFINITY }
    }

    /// The least point of ½(q − d)t² − zt + envelope(t), for a diagonal entry q of the Hessian.
    pub fn step(&self, z: f64, q: f64) -> f64 {
        let Side { slope, knee, .. } = *self.side(z);
        let on_line = (z.abs() - slope).max(0.0) / (q - self.curvature).max(f64::MIN_POSITIVE);
        let size = if on_line < knee { on_line } else { knee.max(z.abs() / q) };
        size.copysign(z).clamp(self.range.0, self.range.1) + 0.0
    }
}
