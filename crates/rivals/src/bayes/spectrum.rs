//! Least squares in the coordinates of its singular vectors, for columns of norm 1.
//!
//! > With A = U·diag(s)·Vᵀ and y = Uᵀb, ‖Ax − b‖² = ‖diag(s)·Vᵀx − y‖² + a constant.

use eht_linalg::lapack::{Svd, svd};
use eht_linalg::{add_scaled, dot};
use eht_problems::Failure;

use crate::squares::Squares;

/// The decomposition cannot be interrupted. Past this many entries, or this many times the shorter
/// side, it would take minutes.
const MOST_ENTRIES: f64 = 2e7;
const MOST_WORK: f64 = 4e10;

pub(super) struct Spectrum {
    /// Vᵀ, by columns.
    pub right: Vec<f64>,
    /// s.
    pub values: Vec<f64>,
    /// y.
    pub response: Vec<f64>,
    /// The constant, and the rows that it spreads over.
    pub rest: f64,
    pub spare_rows: usize,
    /// One over each column's norm.
    scales: Vec<f64>,
}

impl Spectrum {
    pub fn new(squares: &Squares<'_>) -> Result<Self, Failure> {
        let shape @ (rows, columns) = squares.shape();
        let entries = rows as f64 * columns as f64;
        if entries > MOST_ENTRIES || entries * rows.min(columns) as f64 > MOST_WORK {
            let cause =
                format!("this method needs an SVD, and {rows}×{columns} is too large for one");
            return Err(Failure::Refused(cause));
        }
        let scales = squares.unit_scales();
        let mut matrix = squares.gathered(&Vec::from_iter(0..columns));
        for (column, scale) in matrix.chunks_mut(rows).zip(&scales) {
            column.iter_mut().for_each(|entry| *entry *= scale);
        }
        let Svd { left, values, right } =
            svd(matrix, shape).ok_or_else(|| Failure::Failed("the SVD did not converge".into()))?;
        let (mut response, mut outside) = (Vec::new(), squares.b.to_vec());
        for vector in left.chunks(rows) {
            let coordinate = dot(vector, squares.b);
            add_scaled(&mut outside, -coordinate, vector);
            response.push(coordinate);
        }
        let (rest, spare_rows) = (dot(&outside, &outside), rows - values.len());
        Ok(Self { right, values, response, rest, spare_rows, scales })
    }

    /// The columns of Vᵀ.
    pub fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.right.chunks(self.values.len())
    }

    /// x in the data's units, with 0 for what has overflowed.
    pub fn unscaled(&self, x: &[f64]) -> Vec<f64> {
        let unscaled = x.iter().zip(&self.scales).map(|(x, scale)| x * scale);
        unscaled.map(|x| if x.is_finite() { x } else { 0.0 }).collect()
    }
}
