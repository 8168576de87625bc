//! A plane under the smooth part of F, from the data.
//!
//! Any slope along a flat column would make the bound −∞. So the rows' slopes take Newton's step on
//! those first, and the plane is that of the conjugate: ℓ(z) ≥ uᵀz − ℓ*(u).

use eht_linalg::{add_scaled, dot, vectorised};

use super::flat::FlatColumns;
use super::gram::Gram;
use crate::convex::LEAST_CURVATURE_OVER_SLOPE;
use crate::loss::Loss;
use crate::problem::Variable;

pub(super) struct Tangent {
    /// The plane's height at the point, and its slopes. The height is −∞ if there is no plane.
    pub value: f64,
    pub gradient: Vec<f64>,
    /// How far rounding can have moved the height, and each slope.
    pub value_error: f64,
    pub slope_error: f64,
    /// The factor by which the flat columns raise those errors.
    error_factor: f64,
    /// `None` if it comes from the Gram matrix.
    pub rows: Option<RowTerms>,
}

/// The smooth part of F at the point itself, and the derivatives of the loss in each row.
pub(super) struct RowTerms {
    pub value: f64,
    pub slopes: Vec<f64>,
    pub curvatures: Vec<f64>,
}

impl RowTerms {
    pub fn at(loss: &Loss<'_>, scores: &[f64]) -> Self {
        let (mut slopes, mut curvatures) = (scores.to_vec(), scores.to_vec());
        let value = loss.family.value_then_slopes(&mut slopes, loss.rows);
        loss.family.curvatures(&mut curvatures, loss.rows);
        if !loss.family.is_quadratic() {
            vectorised!(for (curvature, slope) in curvatures.iter_mut().zip(&slopes) {
                *curvature = curvature.max(LEAST_CURVATURE_OVER_SLOPE * slope.abs());
            });
        }
        Self { value, slopes, curvatures }
    }
}

impl Tangent {
    /// It has slopes only in the `wanted` columns.
    pub fn from_data(
        loss: &Loss<'_>,
        flat: &[usize],
        entries: &[(usize, f64)],
        wanted: &[usize],
    ) -> Self {
        let scores = loss.scores(entries);
        let rows = RowTerms::at(loss, &scores);
        let (mut slopes, mut value, mut error_factor) = (rows.slopes.clone(), rows.value, 1.0);
        if !flat.is_empty() {
            value = f64::NEG_INFINITY;
            if let Some(flat) = FlatColumns::new(loss, flat, &rows.curvatures) {
                flat.project_out(&mut slopes);
                value = dot(&slopes, &scores) - loss.conjugate(&slopes);
                error_factor = flat.error_factor;
            }
        }
        let mut unweighted = slopes.clone();
        vectorised!(for (slope, weight) in unweighted.iter_mut().zip(loss.rows.weights) {
            *slope /= weight.max(f64::MIN_POSITIVE);
        });
        let (slope_norm, rounding) =
            (dot(&unweighted, &slopes).sqrt(), error_factor * loss.rounding);
        let score_error = rounding * (1.0 + 2.0 * size(entries));
        let mut gradient = vec![0.0; loss.width];
        wanted
            .iter()
            .zip(loss.products_with(&slopes, wanted))
            .for_each(|(&j, it)| gradient[j] = it);
        Self {
            value: if slope_norm.is_finite() { value } else { f64::NEG_INFINITY },
            gradient,
            value_error: score_error * (slope_norm + score_error) + rounding * value.abs(),
            slope_error: 2.0 * (score_error + rounding * slope_norm),
            error_factor,
            rows: Some(rows),
        }
    }

    /// For least squares, from the plane at 0: the one at these entries, unless a column is lacking.
    pub fn moved_by(&self, gram: &Gram, loss: &Loss<'_>, entries: &[(usize, f64)]) -> Option<Self> {
        let mut gradient = self.gradient.clone();
        for &(j, x) in entries {
            add_scaled(&mut gradient, x, gram.column(j)?);
        }
        let slopes = entries.iter().map(|&(j, x)| x * (self.gradient[j] + gradient[j]));
        let value = self.value + 0.5 * slopes.sum::<f64>();
        let reach = 1.0 + 2.0 * size(entries);
        let slope_error = self.slope_error + 2.0 * self.error_factor * loss.rounding * reach;
        let value_error = self.value_error + slope_error * reach;
        Some(Self { value, gradient, value_error, slope_error, rows: None, ..*self })
    }

    pub fn error_factor(&self) -> f64 {
        self.error_factor
    }

    pub fn with_ridge(mut self, columns: &[Variable], entries: &[(usize, f64)]) -> Self {
        let mut ridge = 0.0;
        for &(j, x) in entries {
            ridge += 0.5 * columns[j].ridge * x * x;
            self.gradient[j] += columns[j].ridge * x;
        }
        self.value += ridge;
        self.rows.iter_mut().for_each(|rows| rows.value += ridge);
        self.value_error += entries.len() as f64 * f64::EPSILON * self.value.abs();
        self
    }
}

/// ‖x‖₁.
fn size(entries: &[(usize, f64)]) -> f64 {
    entries.iter().map(|(_, x)| x.abs()).sum()
}
