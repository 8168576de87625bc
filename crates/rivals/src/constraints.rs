//! The box and the limit on size, and the supports that they allow.

use eht_core::Penalty;
use eht_linalg::{add_scaled, count_nonzeros, max_abs};

/// What a point must keep to. An intercept comes after the columns, and is in no support.
#[derive(Clone, Copy)]
pub struct Constraints<'a> {
    /// The box, the prices and the limit.
    pub penalty: &'a Penalty,
    /// The coordinates that may be chosen.
    pub columns: usize,
}

impl Constraints<'_> {
    /// The most nonzeros that a point may have.
    pub fn size(self) -> usize {
        self.penalty.size().unwrap_or(self.columns)
    }

    /// A vector of zeros, as long as x.
    pub fn zeros(self) -> Vec<f64> {
        vec![0.0; self.penalty.dim()]
    }

    /// The bounds of coordinate j.
    pub fn bounds(self, j: usize) -> (f64, f64) {
        (self.penalty.lower()[j], self.penalty.upper()[j])
    }

    /// The columns that a point uses.
    pub fn support(self, x: &[f64]) -> Vec<usize> {
        support(&x[..self.columns])
    }

    /// Their number.
    pub fn nonzeros(self, x: &[f64]) -> usize {
        count_nonzeros(&x[..self.columns])
    }

    /// The columns of the `count` largest entries.
    pub fn largest(self, values: &[f64], count: usize) -> Vec<usize> {
        largest(&values[..self.columns], count)
    }

    /// Some columns, and then any intercept.
    pub fn with_intercept(self, columns: &[usize]) -> Vec<usize> {
        columns.iter().copied().chain(self.columns..self.penalty.dim()).collect()
    }

    /// The correlations, with 0 wherever a bound keeps x from following them.
    pub fn open_correlations(self, x: &[f64], correlations: &[f64]) -> Vec<f64> {
        let open = |(j, &g): (usize, &f64)| {
            let (lower, upper) = self.bounds(j);
            if (g > 0.0 && x[j] < upper) || (g < 0.0 && x[j] > lower) { g } else { 0.0 }
        };
        correlations.iter().enumerate().map(open).collect()
    }

    /// The same for the coordinates that are at 0, and so could enter.
    pub fn entering_correlations(self, x: &[f64], correlations: &[f64]) -> Vec<f64> {
        let open = self.open_correlations(x, correlations);
        open.into_iter().zip(x).map(|(g, &x)| if x == 0.0 { g } else { 0.0 }).collect()
    }

    /// Hₖ: the nearest point to `point` that the box and the size allow.
    pub fn project(self, mut point: Vec<f64>) -> Vec<f64> {
        // In these units squares neither overflow nor vanish, and a power of two changes no digit.
        let unit = max_abs(&point[..self.columns]).max(f64::MIN_POSITIVE).log2().floor().exp2();
        let mut gains = self.zeros();
        for (j, (p, gain)) in point.iter_mut().zip(&mut gains).enumerate() {
            let (lower, upper) = self.bounds(j);
            let t = p.clamp(lower, upper);
            (*gain, *p) = (t / unit * ((*p - 0.5 * t) / unit), t);
        }
        let mut kept = self.zeros();
        for j in self.with_intercept(&self.largest(&gains, self.size())) {
            kept[j] = point[j];
        }
        kept
    }

    /// Hₖ(x + step·direction).
    pub fn project_step(self, x: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
        let mut point = x.to_vec();
        add_scaled(&mut point, step, direction);
        self.project(point)
    }
}

/// The places of up to `count` nonzero entries of largest size, in order. A tie goes to the first.
pub fn largest(values: &[f64], count: usize) -> Vec<usize> {
    // Sizes are ordered like their bits, and integers compare quickly.
    let keyed = values.iter().enumerate().map(|(j, value)| (!value.abs().to_bits(), j));
    let mut keyed: Vec<_> = keyed.filter(|&(key, _)| key != u64::MAX).collect();
    if keyed.len() > count {
        keyed.select_nth_unstable(count);
        keyed.truncate(count);
    }
    let mut places: Vec<usize> = keyed.into_iter().map(|(_, j)| j).collect();
    places.sort_unstable();
    places
}

/// The places of the nonzero entries, in order.
pub fn support(x: &[f64]) -> Vec<usize> {
    (0..x.len()).filter(|&j| x[j] != 0.0).collect()
}

/// The places in either list, in order.
pub(crate) fn union(first: &[usize], second: &[usize]) -> Vec<usize> {
    let mut places = [first, second].concat();
    places.sort_unstable();
    places.dedup();
    places
}
