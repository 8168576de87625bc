//! The ridge's term of an objective, and its derivatives.
//!
//! > (ρ/2)·Σⱼ xⱼᵀMxⱼ, where xⱼ has column j's coefficient for each output.
//!
//! With one output M is 1. Of K classes the first has no coefficient, since adding one number to those
//! of all classes changes no probability. So M = I − 11ᵀ/K, which measures each class from the mean of
//! all K, and favours none. Its inverse is I + 11ᵀ.

use std::collections::HashMap;

use eht_core::internal::QuadraticModel;
use eht_problems::family::Response;

use crate::objective::Objective;

impl Objective<'_> {
    /// Whether M measures the classes from their mean. Bounds are against the first class, so beside
    /// them it is I.
    pub fn centres_classes(&self) -> bool {
        self.fit.family.response() == Response::Classes && !self.fit.has_bounds()
    }

    fn class_share(&self) -> Option<f64> {
        (self.ridge > 0.0 && self.centres_classes()).then(|| 1.0 / (self.outputs + 1) as f64)
    }

    /// The term's slope in each of these coefficients.
    pub fn ridge_slopes(&self, coefficients: &[usize], x: &[f64]) -> Vec<f64> {
        let terms = coefficients.iter().zip(x);
        let Some(share) = self.class_share() else {
            return terms.map(|(&k, x)| self.ridge_on(k) * x).collect();
        };
        let mut means = HashMap::<usize, f64>::new();
        for (&k, x) in terms.clone() {
            *means.entry(self.place_of(k).0).or_default() += share * x;
        }
        terms.map(|(&k, x)| self.ridge_on(k) * (x - means[&self.place_of(k).0])).collect()
    }

    pub fn ridge_term(&self, coefficients: &[usize], x: &[f64]) -> f64 {
        0.5 * self.ridge_slopes(coefficients, x).iter().zip(x).map(|(g, x)| g * x).sum::<f64>()
    }

    /// Adds the term's Hessian in these coefficients.
    pub fn add_ridge(&self, hessian: &mut [Vec<f64>], coefficients: &[usize]) {
        let share = self.class_share();
        for (i, (row, &k)) in hessian.iter_mut().zip(coefficients).enumerate() {
            row[i] += self.ridge_on(k);
            let Some(share) = share else { continue };
            for (entry, &other) in row.iter_mut().zip(coefficients) {
                if self.place_of(other).0 == self.place_of(k).0 {
                    *entry -= share * self.ridge_on(k);
                }
            }
        }
    }

    /// Adds the ridge to a model's derivatives. Its value has it already.
    pub fn with_ridge(&self, mut model: QuadraticModel) -> QuadraticModel {
        let slopes = self.ridge_slopes(&model.columns, &model.x);
        model.gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
        self.add_ridge(&mut model.hessian, &model.columns);
        model
    }

    /// The trace of M⁻¹H, for a Hessian in which each column's coefficients lie together.
    pub fn trace(&self, hessian: &[Vec<f64>]) -> f64 {
        let block = if self.centres_classes() { self.outputs } else { 0 };
        let of_row = |(i, row): (usize, &Vec<f64>)| {
            row[i] + row[i - i % self.outputs..][..block].iter().sum::<f64>()
        };
        hessian.iter().enumerate().map(of_row).sum()
    }
}
