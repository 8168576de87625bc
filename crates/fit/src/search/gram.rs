//! The entries of an anchor's Gram matrix that the search has lately used.

use eht_linalg::{GramCache, QuadraticModel, Vectors, dot};

use super::anchor::Anchor;
use super::beams::Support;
use crate::problem::Objective;

/// A cache may take half as much memory as the data, or this much if that is more.
const LEAST_BYTES: usize = 1 << 22;

/// The most that one cache holds, for a matrix of so many columns and stored entries.
pub(crate) fn cache_bytes(columns: usize, entries: usize) -> usize {
    let whole = (columns + 1).saturating_pow(2).saturating_mul(8);
    (4 * entries).max(LEAST_BYTES).min(whole)
}

pub(super) struct AnchoredGram<'a> {
    objective: &'a Objective<'a>,
    pub anchor: Anchor,
    pub cache: GramCache,
    /// For each of the cache's columns, its product with the anchor's response.
    pub correlations: Vec<f64>,
    /// Likewise. It has the ridge, which the rows lack.
    pub diagonal: Vec<f64>,
}

impl<'a> AnchoredGram<'a> {
    pub fn new(objective: &'a Objective<'a>, anchor: Anchor) -> Self {
        let n = objective.z.intercept();
        let cache = GramCache::new(n + 1, cache_bytes(n, objective.z.stored_entries()));
        Self { objective, anchor, cache, correlations: Vec::new(), diagonal: Vec::new() }
    }

    /// Makes sure of the rows of a support, and returns false if they do not fit. If one of them is
    /// new, `likely` fills its batch.
    pub fn load(&mut self, support: &[usize], likely: impl Iterator<Item = usize>) -> bool {
        let (objective, curvatures) = (self.objective, self.anchor.curvatures.as_deref());
        let weights = curvatures.unwrap_or(&objective.loss.weights);
        self.cache.add_columns(support.iter().copied());
        if !self
            .cache
            .load(support, likely, |rows, columns| objective.z.gram_entries(rows, weights, columns))
        {
            return false;
        }
        if let new @ [_, ..] = &self.cache.columns()[self.diagonal.len()..] {
            let response = Vectors::new(&[&self.anchor.response]);
            self.correlations.extend(objective.z.products(&response, new).concat());
            self.diagonal.extend(objective.diagonal(new, curvatures));
        }
        true
    }

    /// The model on a support that has been loaded.
    pub fn model(&self, support: &Support) -> QuadraticModel {
        let (objective, Support { columns, x, value, .. }) = (self.objective, support.clone());
        let hessian = self.cache.entries(&columns, &columns);
        let slope =
            |(row, &j): (&Vec<f64>, &usize)| dot(row, &x) - self.correlations[self.cache.place(j)];
        let gradient = hessian.iter().zip(&columns).map(slope).collect();
        let model = QuadraticModel { value, ..QuadraticModel::new(columns, x, gradient, hessian) };
        let mut model = objective.ridge.added_to(model);
        if !objective.is_quadratic() {
            // Estimates assume that x minimises the model. Away from the anchor that is only nearly so.
            model.move_to(model.minimiser(&objective.bounds_of(&model.columns)));
        }
        model
    }
}
