//! The Hessian of least squares on all the columns of a path, which its refits share.

use eht_core::internal::QuadraticModel;

use crate::objective::{Evaluation, Objective};

pub(crate) struct SharedHessian {
    /// Rising.
    columns: Vec<usize>,
    /// With the ridge.
    entries: Vec<Vec<f64>>,
}

impl SharedHessian {
    /// `None` if the Hessian changes with the point, or would cost more than one for each support.
    pub fn of(objective: &Objective<'_>, supports: &[&[usize]]) -> Option<Self> {
        let mut columns = supports.concat();
        columns.sort_unstable();
        columns.dedup();
        let apart: usize = supports.iter().map(|support| support.len().pow(2)).sum();
        (objective.is_quadratic() && columns.len().pow(2) < apart)
            .then(|| Self { entries: objective.plain_model(&columns).0.hessian, columns })
    }

    /// The model on one of those supports, where the objective has these `rows`.
    pub fn model(
        &self,
        objective: &Objective<'_>,
        columns: &[usize],
        x: &[f64],
        rows: &Evaluation,
    ) -> QuadraticModel {
        let places: Vec<_> =
            columns.iter().map(|j| self.columns.partition_point(|it| it < j)).collect();
        let row = |&i: &usize| places.iter().map(|&k| self.entries[i][k]).collect();
        let slopes = objective.slopes_of(&rows.slopes, columns).into_iter().zip(columns).zip(x);
        QuadraticModel {
            columns: columns.to_vec(),
            x: x.to_vec(),
            value: rows.value,
            gradient: slopes.map(|((slope, &j), x)| slope + objective.ridge_on(j) * x).collect(),
            hessian: places.iter().map(row).collect(),
            root: None,
        }
    }
}
