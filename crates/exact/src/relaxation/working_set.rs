//! A quadratic model of the smooth part of F, on some of the columns.

pub(super) struct WorkingSet {
    /// They rise.
    pub columns: Vec<usize>,
    /// Their d.
    pub curvatures: Vec<f64>,
    /// The point, and the smooth part of F there.
    pub x: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
    pub hessian: Vec<Vec<f64>>,
}

impl WorkingSet {
    /// The place of a column, if it is in the set.
    pub fn place(&self, j: usize) -> Option<usize> {
        self.columns.binary_search(&j).ok()
    }

    /// The square of the correlation between the columns at two places.
    pub fn likeness(&self, i: usize, k: usize) -> f64 {
        let own = |i: usize| self.hessian[i][i] - self.curvatures[i];
        self.hessian[i][k].powi(2) / (own(i) * own(k))
    }
}
