//! A plane under the smooth part of F, from the data.
//!
//! A *flat* column is a kept one with no ridge and no box, such as an intercept. Any slope along it
//! would make the bound −∞. So the rows' slopes take Newton's step on the flat columns first, and
//! the plane is that of the conjugate: ℓ(z) ≥ uᵀz − ℓ*(u).

use eht_linalg::{Cholesky, add_scaled, dot};

use crate::loss::Loss;
use crate::problem::Variable;

/// Flat columns with a larger variance inflation factor cannot be projected out accurately.
const MOST_INFLATION: f64 = 100.0;

pub(super) struct Tangent {
    /// The plane's height at the point, and its slopes.
    pub value: f64,
    pub gradient: Vec<f64>,
    /// How far rounding can have moved the height, and each slope.
    pub value_error: f64,
    pub slope_error: f64,
}

impl Tangent {
    /// `None` if the flat columns leave no plane here.
    pub fn from_data(loss: &Loss<'_>, flat: &[usize], entries: &[(usize, f64)]) -> Option<Self> {
        let scores = loss.scores(entries);
        let mut slopes = scores.clone();
        loss.family.slopes(&mut slopes, loss.rows);
        let mut value = loss.value(&scores);
        if !flat.is_empty() {
            FlatColumns::new(loss, flat, &scores)?.project_out(&mut slopes);
            value = dot(&slopes, &scores) - loss.conjugate(&slopes);
        }
        let squares = slopes.iter().zip(loss.rows.weights).filter(|(_, w)| **w > 0.0);
        let slope_norm = squares.map(|(u, w)| u * u / w).sum::<f64>().sqrt();
        let score_error = loss.rounding * (1.0 + 2.0 * size(entries));
        value.is_finite().then(|| Self {
            value,
            gradient: loss.products(&[slopes]).swap_remove(0),
            value_error: score_error * (slope_norm + score_error) + loss.rounding * value.abs(),
            slope_error: 2.0 * (score_error + loss.rounding * slope_norm),
        })
    }

    pub fn with_ridge(mut self, columns: &[Variable], entries: &[(usize, f64)]) -> Self {
        for &(j, x) in entries {
            self.value += 0.5 * columns[j].ridge * x * x;
            self.gradient[j] += columns[j].ridge * x;
        }
        self.value_error += entries.len() as f64 * f64::EPSILON * self.value.abs();
        self
    }
}

/// ‖x‖₁.
pub(super) fn size(entries: &[(usize, f64)]) -> f64 {
    entries.iter().map(|(_, x)| x.abs()).sum()
}

pub(super) struct FlatColumns {
    columns: Vec<Vec<f64>>,
    /// Each of them times the rows' curvatures.
    weighted: Vec<Vec<f64>>,
    factor: Cholesky,
}

impl FlatColumns {
    /// With the curvatures at these scores. `None` if the columns are nearly dependent.
    pub fn new(loss: &Loss<'_>, flat: &[usize], scores: &[f64]) -> Option<Self> {
        let mut curvatures = scores.to_vec();
        loss.family.curvatures(&mut curvatures, loss.rows);
        let columns: Vec<_> = flat.iter().map(|&j| loss.column(j)).collect();
        let weigh = |a: &Vec<f64>| a.iter().zip(&curvatures).map(|(a, c)| a * c).collect();
        let weighted: Vec<Vec<f64>> = columns.iter().map(weigh).collect();
        let row = |a: &Vec<f64>| weighted.iter().map(|other| dot(a, other)).collect();
        let hessian: Vec<Vec<f64>> = columns.iter().map(row).collect();
        let factor = Cholesky::new(&hessian, 0..flat.len());
        let mut inflations = factor.inverse_diagonal().into_iter().enumerate();
        let is_clear = factor.members.len() == flat.len()
            && inflations.all(|(i, inverse)| hessian[i][i] * inverse <= MOST_INFLATION);
        is_clear.then_some(Self { columns, weighted, factor })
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
