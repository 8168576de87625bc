//! Units in which every coordinate has the same curvature, so that a method that works in them
//! does not depend on the units of a column.
//!
//! > xⱼ = dⱼ·uⱼ, with dⱼ = √(max L/Lⱼ).
//!
//! The penalty counts signs, which units do not change. Every dⱼ is at least 1, so a residual that
//! meets the tolerance in u meets it in x too.

use eht_linalg::max_abs;

use crate::composite::Composite;
use crate::error::Result;
use crate::loss::Loss;

/// Units that differ by less than this are rounding.
const LEAST_CHANGE: f64 = 1e-9;
/// The default tolerance is raised if it would ask for more digits than a gradient in u has.
const LEAST_SCALE_SHARE: f64 = 1e-4;

pub(crate) struct Units<'a> {
    original: &'a Composite<'a>,
    pub factors: Vec<f64>,
}

impl<'a> Units<'a> {
    /// `None` if the loss does not know its curvatures, or they are all the same already.
    pub fn of(original: &'a Composite<'a>) -> Option<Self> {
        let mut curvatures = original.loss().coordinate_curvatures()?;
        curvatures.resize(original.dim(), 0.0);
        let largest = max_abs(&curvatures).sqrt();
        let factor = |curvature: f64| Some(largest / curvature.sqrt()).filter(|it| it.is_normal());
        let factors: Vec<f64> =
            curvatures.into_iter().map(|it| factor(it).unwrap_or(1.0)).collect();
        (max_abs(&factors) > 1.0 + LEAST_CHANGE).then_some(Self { original, factors })
    }

    /// The problem in u, given its loss.
    pub fn problem<'l>(&self, loss: &'l dyn Loss) -> Result<Composite<'l>> {
        let old = self.original.penalty();
        let penalty = old.in_box(self.divided(old.lower()), self.divided(old.upper()))?;
        Ok(Composite { loss, penalty, start: self.divided(self.original.start()), lipschitz: None })
    }

    /// The x of a u in its box. A coordinate at a bound equals it, whatever the rounding.
    pub fn point(&self, u: &[f64]) -> Vec<f64> {
        let penalty = self.original.penalty();
        let coordinate = |(j, (&u, factor)): (usize, (&f64, &f64))| {
            let (lower, upper) = (penalty.lower()[j], penalty.upper()[j]);
            let ends = [0.0, lower, upper, self.original.start()[j]];
            let exact = ends.into_iter().find(|end| u == end / factor);
            exact.unwrap_or((u * factor).clamp(lower, upper))
        };
        u.iter().zip(&self.factors).enumerate().map(coordinate).collect()
    }

    /// Turns an x into its u, and a gradient in u into the one in x.
    pub fn divided(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.factors).map(|(value, factor)| value / factor).collect()
    }

    /// The size that the default tolerance is a share of, from a gradient in u.
    pub fn gradient_size(&self, gradient: &[f64]) -> f64 {
        max_abs(&self.divided(gradient)).max(LEAST_SCALE_SHARE * max_abs(gradient))
    }
}
