//! How coefficients, columns and groups are numbered, and which of them may be chosen.
//!
//! With several outputs, a column has a coefficient for each. That of column j and output c has the
//! index c·(n + 1) + j, where n is the intercept's column. So with one output the two are the same.

use std::collections::BTreeSet;

use eht_problems::family::Response;

use super::constraints::Constraints;
use super::moments::Moments;
use super::row_loss::RowLoss;

pub(crate) struct Layout<'a> {
    pub constraints: &'a Constraints,
    pub has_intercept: bool,
    pub outputs: usize,
    /// The intercept and the kept columns, with which every support starts.
    pub fixed: Vec<usize>,
    /// For each column.
    pub is_candidate: Vec<bool>,
    /// The kept groups.
    pub kept_size: usize,
    /// Whether a penalty measures the classes from their mean. Bounds are against the first class, so
    /// beside them it does not.
    pub centres_classes: bool,
}

impl<'a> Layout<'a> {
    pub fn new(
        constraints: &'a Constraints,
        has_intercept: bool,
        loss: &RowLoss<'_>,
        moments: &[Moments],
    ) -> Self {
        let (n, groups) = (moments.len(), &constraints.groups);
        // A kept column that does not vary, as a level does in a fold that lacks it, stays at 0.
        let matters = |&j: &usize| {
            let (lower, upper) = constraints.bounds(j);
            moments[j].spread > 0.0 || !(lower..=upper).contains(&0.0)
        };
        let kept_groups = groups.of_all(constraints.kept.iter().copied());
        let kept: Vec<usize> =
            kept_groups.iter().flat_map(|&it| groups.with(it)).filter(matters).collect();
        let references = constraints.categories.free.iter().map(|levels| levels.start);
        let references = references.filter(|&j| constraints.is_kept_reference(j)).filter(matters);
        let fixed: Vec<usize> =
            has_intercept.then_some(n).into_iter().chain(references).chain(kept.clone()).collect();
        let mut is_candidate: Vec<bool> = moments.iter().map(|it| it.spread > 0.0).collect();
        fixed.iter().filter(|&&j| j < n).for_each(|&j| is_candidate[j] = false);

        let layout = Self {
            constraints,
            has_intercept,
            outputs: loss.family.outputs(&loss.target),
            fixed: Vec::new(),
            is_candidate,
            kept_size: groups.of_all(kept).len(),
            centres_classes: loss.family.response() == Response::Classes
                && !constraints.has_bounds(),
        };
        Self { fixed: layout.coefficients_of(fixed), ..layout }
    }

    fn intercept(&self) -> usize {
        self.is_candidate.len()
    }

    /// The largest size that a model can have. Constant columns and repeats do not count.
    pub fn usable_columns(&self) -> usize {
        let candidates = (0..self.intercept()).filter(|&j| self.is_candidate[j]);
        self.constraints.groups.of_all(candidates).len() + self.kept_size
    }

    /// The column of a coefficient, and its output.
    #[inline]
    pub fn place_of(&self, coefficient: usize) -> (usize, usize) {
        let width = self.intercept() + 1;
        if coefficient < width {
            (coefficient, 0)
        } else {
            (coefficient % width, coefficient / width)
        }
    }

    /// The coefficients of these columns, with those of one column together.
    pub fn coefficients_of(&self, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let width = self.intercept() + 1;
        let of_column = |j: usize| (0..self.outputs).map(move |output| output * width + j);
        columns.into_iter().flat_map(of_column).collect()
    }

    /// The columns of these coefficients, and for each coefficient the place of its column among
    /// them and its output. Only neighbours are taken to share a column.
    pub fn distinct_columns(&self, coefficients: &[usize]) -> (Vec<usize>, Vec<(usize, usize)>) {
        let (mut columns, mut places) = (Vec::new(), Vec::new());
        for (j, output) in coefficients.iter().map(|&k| self.place_of(k)) {
            if columns.last() != Some(&j) {
                columns.push(j);
            }
            places.push((columns.len() - 1, output));
        }
        (columns, places)
    }

    /// The columns that have a nonzero among these coefficients, rising, without any reference level.
    pub fn columns_in(&self, coefficients: &[usize], x: &[f64]) -> Vec<usize> {
        let used = coefficients.iter().zip(x).filter(|(_, x)| **x != 0.0);
        let mut columns: BTreeSet<usize> = used.map(|(&k, _)| self.place_of(k).0).collect();
        columns.remove(&self.intercept());
        for levels in &self.constraints.categories.free {
            columns.remove(&levels.start);
        }
        columns.into_iter().collect()
    }

    /// The group of a coefficient, unless it adds nothing to a model's size.
    pub fn group_of(&self, coefficient: usize) -> Option<usize> {
        let (j, _) = self.place_of(coefficient);
        let is_counted = j != self.intercept() && !self.constraints.is_kept_reference(j);
        is_counted.then(|| self.constraints.groups.of(j))
    }

    /// The groups that have a nonzero among these coefficients, rising.
    pub fn groups_in(&self, coefficients: &[usize], x: &[f64]) -> Vec<usize> {
        let used = coefficients.iter().zip(x).filter(|(_, x)| **x != 0.0);
        self.constraints.groups.of_all(used.filter_map(|(&k, _)| self.group_of(k)))
    }

    /// How many of those groups are not kept.
    pub fn chosen_in(&self, coefficients: &[usize], x: &[f64]) -> usize {
        let kept = self.constraints.groups.of_all(self.constraints.kept.iter().copied());
        let groups = self.groups_in(coefficients, x);
        groups.iter().filter(|group| kept.binary_search(group).is_err()).count()
    }

    /// The coefficients that enter with a group.
    pub fn members(&self, group: usize) -> Vec<usize> {
        let can_move =
            |&j: &usize| self.is_candidate[j] && self.constraints.bounds(j) != (0.0, 0.0);
        self.coefficients_of(self.constraints.groups.with(group).into_iter().filter(can_move))
    }

    /// Column j's entries of a full gradient, with 0 for any that its bounds keep it from following.
    pub fn open_gradient<'g>(
        &self,
        gradient: &'g [f64],
        j: usize,
    ) -> impl Iterator<Item = f64> + use<'g> {
        let (lower, upper) = self.constraints.bounds(j);
        let is_open = move |slope: f64| if slope > 0.0 { lower < 0.0 } else { upper > 0.0 };
        let own = gradient[j..].iter().step_by(self.intercept() + 1);
        own.map(move |&slope| if is_open(slope) { slope } else { 0.0 })
    }

    /// The trace of M⁻¹H, for [the ridge's M](super::ridge), and a Hessian in which each column's
    /// coefficients lie together.
    pub fn trace(&self, hessian: &[Vec<f64>]) -> f64 {
        let block = if self.centres_classes { self.outputs } else { 0 };
        let of_row = |(i, row): (usize, &Vec<f64>)| {
            row[i] + row[i - i % self.outputs..][..block].iter().sum::<f64>()
        };
        hessian.iter().enumerate().map(of_row).sum()
    }
}
