//! A bound on the cost of dropping any q columns together.
//!
//! In units where H ⪯ I, dropping a set D costs the most of 2uᵀβ − uᵀHu over all u that are 0 outside
//! D. Since uᵀ(I − H)u is convex, it lies over its tangent at any point v. With b = β + (I − H)v,
//!
//! > cost(D) ≥ Σ_D bⱼ² − vᵀ(I − H)v,
//!
//! and the q smallest bⱼ² give a bound for all D. It holds at every v. The best v solves the dual of
//! the relaxation. Each node takes one step towards it from its parent's, which leaves ten to twenty
//! times fewer nodes than v = 0.

use fearless_simd::Simd;

use super::square::Square;

/// All coordinates step at once, so each goes only this share of its way.
const DAMPING: f64 = 0.8;
/// The units are cut by this share, so that H ⪯ I still holds after H's rounding.
const SLACK: f64 = 1e-3;
/// The share of each sum that is given up for its own rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Dual {
    /// What takes each βⱼ into those units.
    units: Vec<f64>,
    /// v.
    point: Vec<f64>,
    /// The |bⱼ| that parts the columns that are dropped from those that stay.
    threshold: f64,
    /// v and Hv in H's own units.
    factors: Vec<f64>,
    products: Vec<f64>,
    /// The bound for each q from 1 on.
    bounds: Vec<f64>,
}

impl Dual {
    /// For curvatures d with H⁻¹ ⪰ diag(d).
    pub fn new(curvatures: &[f64]) -> Self {
        let units = curvatures.iter().map(|d| (d * (1.0 - SLACK)).sqrt()).collect();
        Self { units, point: vec![0.0; curvatures.len()], ..Self::default() }
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.units.clone_from(&other.units);
        self.point.clone_from(&other.point);
        self.threshold = other.threshold;
    }

    pub fn swap_remove(&mut self, p: usize) {
        self.units.swap_remove(p);
        self.point.swap_remove(p);
    }

    /// As of the last [`step`](Self::step).
    pub fn bound(&self, drops: usize) -> f64 {
        self.bounds[drops - 1]
    }

    /// How far βⱼ moves when the other columns are dropped as far as v drops them.
    pub fn shift(&self, j: usize, diagonal: f64) -> f64 {
        diagonal * self.factors[j] - self.products[j]
    }

    /// Moves v towards the best for this many `places`, and finds the bounds there.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        (matrix, diagonal): (&Square, &[f64]),
        coefficients: &[f64],
        places: f64,
    ) {
        let size = self.point.len();
        let (units, diagonal, coefficients) =
            (&self.units[..size], &diagonal[..size], &coefficients[..size]);
        if self.threshold == 0.0 {
            let sizes = units.iter().zip(coefficients).map(|(unit, it)| (unit * it).abs());
            self.threshold = sizes.sum::<f64>() / places.sqrt() / (size as f64).sqrt();
        }
        multiply(simd, matrix, (units, &self.point), &mut self.factors, &mut self.products);
        let (threshold, products) = (self.threshold, &self.products[..size]);
        // `bounds` holds the share of a place that each column fills, until they are summed.
        self.bounds.resize(size, 0.0);
        for (j, (v, share)) in self.point.iter_mut().zip(&mut self.bounds).enumerate() {
            let own = units[j] * units[j] * diagonal[j];
            let rest = units[j] * (coefficients[j] - products[j]) + own * *v;
            let (dropped, at_threshold) =
                (rest.abs() / own, (threshold - rest.abs()) / (1.0 - own));
            let best = dropped.min(at_threshold).max(0.0);
            *share = if dropped > threshold { threshold - best } else { 0.0 };
            *v += DAMPING * (best.copysign(rest) - *v);
        }
        let filled = self.bounds.iter().sum::<f64>() / threshold.max(f64::MIN_POSITIVE);
        self.threshold *= ((filled + 0.5) / (places + 0.5)).sqrt();

        multiply(simd, matrix, (units, &self.point), &mut self.factors, &mut self.products);
        let (products, mut sum) = (&self.products[..size], 0.0);
        for (j, (v, term)) in self.point.iter().zip(&mut self.bounds).enumerate() {
            let tangent = v - units[j] * products[j];
            *term = (units[j] * coefficients[j] + tangent).powi(2) * (1.0 - ROUNDING);
            sum -= v * (tangent + ROUNDING * v);
        }
        // Numbers of 0 or more are ordered like their bits, which sort faster.
        self.bounds.sort_unstable_by_key(|term| term.to_bits());
        for term in &mut self.bounds {
            sum += *term;
            *term = sum;
        }
    }
}

#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    matrix: &Square,
    (units, point): (&[f64], &[f64]),
    factors: &mut Vec<f64>,
    products: &mut Vec<f64>,
) {
    factors.clear();
    factors.extend(units.iter().zip(point).map(|(unit, v)| unit * v));
    matrix.multiply(simd, factors, products);
}
