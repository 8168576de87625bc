//! The ridge's term of an objective, and its derivatives.
//!
//! > (ρ/2)·Σⱼ xⱼᵀMxⱼ, where xⱼ has column j's coefficient for each output.
//!
//! With one output M is 1. Of K classes the first has no coefficient, since adding one number to those
//! of all classes changes no probability. So M = I − 11ᵀ/K, which measures each class from the mean of
//! all K, and favours none. Its inverse is I + 11ᵀ.

use eht_linalg::QuadraticModel;
use rustc_hash::FxHashMap;

use super::layout::Layout;

/// It spares the intercept.
pub(crate) struct RidgeTerm {
    /// ρ.
    pub weight: f64,
    /// What each column adds to that, if any does.
    pub own_weights: Vec<f64>,
    /// The columns, with the intercept.
    width: usize,
    /// 1/K, unless M is I.
    class_share: Option<f64>,
}

impl RidgeTerm {
    /// A term of no weight.
    pub fn new(layout: &Layout<'_>) -> Self {
        Self {
            weight: 0.0,
            own_weights: Vec::new(),
            width: layout.is_candidate.len() + 1,
            class_share: layout.centres_classes.then(|| 1.0 / (layout.outputs + 1) as f64),
        }
    }

    /// The ρ of a coefficient.
    #[inline]
    pub fn on(&self, coefficient: usize) -> f64 {
        let j = if coefficient < self.width { coefficient } else { coefficient % self.width };
        if j + 1 == self.width {
            0.0
        } else {
            self.weight + self.own_weights.get(j).unwrap_or(&0.0)
        }
    }

    fn class_share(&self) -> Option<f64> {
        self.class_share.filter(|_| self.weight > 0.0)
    }

    pub fn value(&self, coefficients: &[usize], x: &[f64]) -> f64 {
        0.5 * self.gradient(coefficients, x).iter().zip(x).map(|(g, x)| g * x).sum::<f64>()
    }

    pub fn gradient(&self, coefficients: &[usize], x: &[f64]) -> Vec<f64> {
        let terms = coefficients.iter().zip(x);
        let Some(share) = self.class_share() else {
            return terms.map(|(&k, x)| self.on(k) * x).collect();
        };
        let mut means = FxHashMap::<usize, f64>::default();
        for (&k, x) in terms.clone() {
            *means.entry(k % self.width).or_default() += share * x;
        }
        terms.map(|(&k, x)| self.on(k) * (x - means[&(k % self.width)])).collect()
    }

    /// Adds its Hessian in these coefficients.
    pub fn add_hessian(&self, hessian: &mut [Vec<f64>], coefficients: &[usize]) {
        for (i, (row, &k)) in hessian.iter_mut().zip(coefficients).enumerate() {
            row[i] += self.on(k);
            let Some(share) = self.class_share() else { continue };
            for (entry, &other) in row.iter_mut().zip(coefficients) {
                if other % self.width == k % self.width {
                    *entry -= share * self.on(k);
                }
            }
        }
    }

    /// Adds itself to a model's derivatives. The model's value has it already.
    pub fn added_to(&self, mut model: QuadraticModel) -> QuadraticModel {
        let gradient = self.gradient(&model.columns, &model.x);
        model.gradient.iter_mut().zip(gradient).for_each(|(sum, slope)| *sum += slope);
        self.add_hessian(&mut model.hessian, &model.columns);
        model
    }
}
