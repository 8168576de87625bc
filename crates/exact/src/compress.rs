//! Least squares on many rows, as least squares on n + 1 of them.
//!
//! > If √w∘[A y] = QR, then Σ wᵢ((Ax)ᵢ − yᵢ)² = ‖R·(x, −1)‖².
//!
//! R comes from Householder's reflections, which fold in one band of rows at a time.

use eht_linalg::{Access, Matrix, Standardised, lapack};
use eht_problems::family::Rows;
use ndarray::{Array2, ShapeBuilder};

use crate::limits::{MOST_HELD_ENTRIES, Stop, UNSTOPPED_WORK, work_of};
use crate::loss::Loss;

/// A band has at most this many rows, and fewer if the work could not be stopped in time.
const BAND_ROWS: usize = 256;

/// The columns of R, of which the last stands for the targets.
pub(crate) struct Triangle {
    matrix: Standardised<'static>,
    targets: Vec<f64>,
    ones: Vec<f64>,
}

impl Triangle {
    /// The work of making one, if it would be smaller than the data.
    pub fn work(loss: &Loss<'_>, columns: usize) -> Option<u64> {
        let entries = MOST_HELD_ENTRIES.max(loss.matrix.stored_entries());
        let is_smaller = columns * columns <= entries && loss.height() > columns + 1;
        let multiplications = loss.height() * (columns + 1) * (2 * columns + 10);
        (loss.family.is_quadratic() && is_smaller).then(|| work_of(multiplications))
    }

    /// `None` if it is stopped.
    pub fn new(loss: &Loss<'_>, n: usize, stop: Stop<'_>) -> Option<Self> {
        let mut triangle = vec![0.0; (n + 1) * (n + 1)];
        let band_rows = (UNSTOPPED_WORK / triangle.len()).clamp(1, BAND_ROWS);
        for first in (0..loss.height()).step_by(band_rows) {
            if stop() {
                return None;
            }
            let rows = first..loss.height().min(first + band_rows);
            let roots: Vec<f64> =
                loss.rows.weights[rows.clone()].iter().map(|w| w.sqrt()).collect();
            let mut band = Vec::with_capacity(rows.len() * (n + 1));
            (0..n).for_each(|j| band.extend(loss.matrix.read(j, rows.clone())));
            band.extend(&loss.rows.targets[rows]);
            for column in band.chunks_mut(roots.len()) {
                column.iter_mut().zip(&roots).for_each(|(entry, root)| *entry *= root);
            }
            lapack::add_rows_to_triangle(&mut triangle, band, n + 1);
        }
        let targets = triangle.split_off(n * (n + 1));
        let columns = Array2::from_shape_vec((n + 1, n).f(), triangle).ok()?;
        let matrix = Standardised::new(Matrix::from(columns).into_operator(Access::InPlace).ok()?);
        Some(Self { matrix, targets, ones: vec![1.0; n + 1] })
    }

    pub fn loss<'a>(&'a self, whole: Loss<'a>) -> Loss<'a> {
        whole.on(&self.matrix, Rows::new(&self.targets, &self.ones))
    }
}
