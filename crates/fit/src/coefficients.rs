//! How coefficients, columns and groups are numbered.
//!
//! With several outputs, a column has a coefficient for each. That of column j and output c has the
//! index c·(n + 1) + j, where n is the intercept's column. So with one output the two are the same.

use crate::objective::Objective;

impl Objective<'_> {
    /// The column of a coefficient, and its output.
    #[inline]
    pub fn place_of(&self, coefficient: usize) -> (usize, usize) {
        let width = self.design.intercept() + 1;
        if coefficient < width {
            (coefficient, 0)
        } else {
            (coefficient % width, coefficient / width)
        }
    }

    /// The coefficients of these columns, with those of one column together.
    pub fn coefficients_of(&self, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let width = self.design.intercept() + 1;
        let of_column = |j: usize| (0..self.outputs).map(move |output| output * width + j);
        columns.into_iter().flat_map(of_column).collect()
    }

    /// The group of a coefficient, unless it adds nothing to a model's size.
    pub fn group_of(&self, coefficient: usize) -> Option<usize> {
        let (j, _) = self.place_of(coefficient);
        let is_counted = j != self.design.intercept() && !self.fit.is_kept_reference(j);
        is_counted.then(|| self.fit.groups.of(j))
    }

    /// The groups that have a nonzero among these coefficients, rising.
    pub fn groups_in(&self, coefficients: &[usize], x: &[f64]) -> Vec<usize> {
        let used = coefficients.iter().zip(x).filter(|(_, x)| **x != 0.0);
        self.fit.groups.of_all(used.filter_map(|(&k, _)| self.group_of(k)))
    }

    /// How many of those groups are not kept.
    pub fn chosen_in(&self, coefficients: &[usize], x: &[f64]) -> usize {
        let kept = self.fit.groups.of_all(self.fit.kept.iter().copied());
        let groups = self.groups_in(coefficients, x);
        groups.iter().filter(|group| kept.binary_search(group).is_err()).count()
    }

    /// The coefficients that enter with a group.
    pub fn members(&self, group: usize) -> Vec<usize> {
        let can_move = |&j: &usize| self.is_candidate[j] && self.fit.bounds(j) != (0.0, 0.0);
        self.coefficients_of(self.fit.groups.with(group).into_iter().filter(can_move))
    }
}
