//! Least squares on many rows, as least squares on n + 1 of them.
//!
//! > If √w∘[A y] = QR, then Σ wᵢ((Ax)ᵢ − yᵢ)² = ‖R·(x, −1)‖².
//!
//! R comes from Householder's reflections, which fold in one band of rows at a time.

use std::ops::Range;

use eht_core::internal::{add_scaled, dot};
use eht_problems::family::Rows;

use crate::loss::Loss;
use crate::problem::Matrix;
use crate::worker::{Stop, work_of};

const BAND_ROWS: usize = 512;
/// R would be too large past this many columns.
const MOST_COLUMNS: usize = 2000;

/// The columns of R. The last stands for the targets.
pub(crate) struct Triangle {
    columns: Vec<Vec<f64>>,
    ones: Vec<f64>,
}

impl Triangle {
    /// The work of making one, if it would be smaller than the data.
    pub fn work(loss: &Loss<'_>, columns: usize) -> Option<u64> {
        let is_smaller = columns <= MOST_COLUMNS && loss.height() > columns + 1;
        let multiplications = loss.height() * (columns + 1) * (2 * columns + 10);
        (loss.family.is_quadratic() && is_smaller).then(|| work_of(multiplications))
    }

    /// `None` if it is stopped.
    pub fn new(loss: &Loss<'_>, n: usize, stop: Stop<'_>) -> Option<Self> {
        let mut columns = vec![vec![0.0; n + 1]; n + 1];
        for first in (0..loss.height()).step_by(BAND_ROWS) {
            let rows = first..loss.height().min(first + BAND_ROWS);
            let roots: Vec<f64> =
                loss.rows.weights[rows.clone()].iter().map(|w| w.sqrt()).collect();
            let mut band: Vec<_> = (0..n).map(|j| loss.matrix.read(j, rows.clone())).collect();
            band.push(loss.rows.targets[rows].to_vec());
            for column in &mut band {
                column.iter_mut().zip(&roots).for_each(|(entry, root)| *entry *= root);
            }
            for j in 0..=n {
                if stop() {
                    return None;
                }
                reflect(j, &mut columns[j..], &mut band[j..]);
            }
        }
        Some(Self { columns, ones: vec![1.0; n + 1] })
    }

    pub fn loss<'a>(&'a self, whole: Loss<'a>) -> Loss<'a> {
        let rows = Rows::new(&self.columns[self.columns.len() - 1], &self.ones);
        Loss { matrix: self, rows, ..whole }
    }
}

/// Clears the band's first column into this row of R, and reflects the later columns alike.
fn reflect(row: usize, triangle: &mut [Vec<f64>], band: &mut [Vec<f64>]) {
    let Some((cleared, later)) = band.split_first_mut() else { return };
    let (diagonal, squares) = (triangle[0][row], dot(cleared, cleared));
    // What is left of a dependent column can shrink until its square would underflow.
    if squares < 1e-200 {
        return;
    }
    let length = -(diagonal * diagonal + squares).sqrt().copysign(diagonal);
    let head = diagonal - length;
    triangle[0][row] = length;
    for (top, column) in triangle[1..].iter_mut().zip(later) {
        let share = (head * top[row] + dot(cleared, column)) / (head * length);
        top[row] += share * head;
        add_scaled(column, share, cleared);
    }
}

impl Matrix for Triangle {
    fn read(&self, j: usize, rows: Range<usize>) -> Vec<f64> {
        self.columns[j][rows].to_vec()
    }

    fn products(&self, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let columns = &self.columns[..self.columns.len() - 1];
        vectors.iter().map(|v| columns.iter().map(|column| dot(column, v)).collect()).collect()
    }

    fn stored_entries(&self) -> usize {
        self.columns.len().pow(2)
    }
}
