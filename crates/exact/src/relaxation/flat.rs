//! The *flat* columns: kept ones with no ridge and no box, such as an intercept.

use eht_linalg::{Cholesky, add_scaled, dot};

use crate::loss::Loss;
use crate::problem::Variable;

/// Flat columns with a larger variance inflation factor cannot be projected out accurately.
const MOST_INFLATION: f64 = 1e8;
/// Up to this one, the usual margin for rounding covers them.
const USUAL_INFLATION: f64 = 100.0;

pub(super) fn is_flat(column: &Variable) -> bool {
    column.is_kept() && column.has_no_box_or_ridge()
}

pub(super) struct FlatColumns {
    columns: Vec<Vec<f64>>,
    /// Each of them times the rows' curvatures.
    weighted: Vec<Vec<f64>>,
    factor: Cholesky,
    /// The factor by which they raise the errors of rounding.
    pub error_factor: f64,
}

impl FlatColumns {
    /// With these curvatures of the rows. `None` if the columns are nearly dependent.
    pub fn new(loss: &Loss<'_>, flat: &[usize], curvatures: &[f64]) -> Option<Self> {
        let columns: Vec<_> = flat.iter().map(|&j| loss.column(j)).collect();
        let weigh = |a: &Vec<f64>| a.iter().zip(curvatures).map(|(a, c)| a * c).collect();
        let weighted: Vec<Vec<f64>> = columns.iter().map(weigh).collect();
        let row = |a: &Vec<f64>| weighted.iter().map(|other| dot(a, other)).collect();
        let hessian: Vec<Vec<f64>> = columns.iter().map(row).collect();
        let factor = Cholesky::new(&hessian, 0..flat.len());
        let inverse = factor.inverse_diagonal().into_iter().enumerate();
        let inflation = inverse.map(|(i, it)| hessian[i][i] * it).fold(USUAL_INFLATION, f64::max);
        let is_clear = factor.members.len() == flat.len() && inflation <= MOST_INFLATION;
        let error_factor = (inflation / USUAL_INFLATION).sqrt();
        is_clear.then_some(Self { columns, weighted, factor, error_factor })
    }

    /// Makes a vector of slopes orthogonal to the columns. A second pass undoes the first's rounding.
    pub fn project_out(&self, slopes: &mut [f64]) {
        let mut steps = Vec::new();
        for _ in 0..2 {
            let products: Vec<f64> = self.columns.iter().map(|a| dot(a, slopes)).collect();
            self.factor.solve(&products, &mut steps);
            self.weighted.iter().zip(&steps).for_each(|(a, step)| add_scaled(slopes, -step, a));
        }
    }
}
