//! What the caller has said of the columns, in the data's own units.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::groups::Groups;

const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

#[derive(Clone, Default)]
pub(crate) struct Constraints {
    pub groups: Groups,
    pub categories: Categories,
    pub kept: BTreeSet<usize>,
    /// For a column that has none of its own.
    pub usual_bounds: Option<(f64, f64)>,
    pub own_bounds: BTreeMap<usize, (f64, f64)>,
    /// If not empty, ρ for a further term ½Σ ρⱼβⱼ².
    pub raw_ridge: Vec<f64>,
    /// If only these columns will be used, the others are not measured.
    pub only_columns: Option<Vec<usize>>,
}

/// Columns that mark the levels of a category, and so add up to the intercept's.
#[derive(Clone, Default)]
pub(crate) struct Categories {
    pub has_any: bool,
    /// Those that are in a model as a whole. Their first level is the reference.
    pub whole: Vec<Range<usize>>,
    /// Those of them whose reference has a coefficient too, until the models are reported.
    pub free: Vec<Range<usize>>,
}

impl Constraints {
    pub fn bounds(&self, j: usize) -> (f64, f64) {
        self.own_bounds.get(&j).copied().or(self.usual_bounds).unwrap_or(UNBOUNDED)
    }

    /// A column that is held at 0 never enters, so it does not count.
    pub fn has_bounds(&self) -> bool {
        let mut all = self.own_bounds.values().chain(&self.usual_bounds);
        all.any(|&bounds| bounds != UNBOUNDED && bounds != (0.0, 0.0))
    }

    /// Gives the reference of each whole category a coefficient. A ridge would otherwise pull the levels
    /// towards that one, and not towards their mean. Bounds are against the reference, so they keep it
    /// at 0.
    pub fn free_references(&mut self) {
        for levels in std::mem::take(&mut self.categories.whole) {
            let is_held = |j: usize| j == levels.start && self.bounds(j) == (0.0, 0.0);
            if levels.clone().all(|j| self.bounds(j) == UNBOUNDED || is_held(j)) {
                self.own_bounds.insert(levels.start, UNBOUNDED);
                self.categories.free.push(levels);
            }
        }
    }

    /// Whether the column is the free reference of a kept category. Like the intercept, it is in every
    /// model and adds nothing to the size.
    pub fn is_kept_reference(&self, j: usize) -> bool {
        self.categories.free.iter().any(|levels| levels.start == j) && self.groups.is_alone(j)
    }
}
