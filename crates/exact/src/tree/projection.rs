//! A node of least squares as the matrices S and H = S⁻¹ of its [`Residuals`].
//!
//! What follows from H is lowered by a margin for rounding, which grows with the trace of H.

use eht_linalg::{Cholesky, gram_until};

use super::residuals::Residuals;
use crate::curvature::{self, Definite, balanced};
use crate::limits::work_of;
use crate::worker::Worker;

pub(super) struct Projection {
    pub columns: Vec<usize>,
    /// The price of each of them.
    pub price: f64,
    /// S, and c.
    pub gram: Vec<Vec<f64>>,
    pub products: Vec<f64>,
    /// The sum of squares of the taken columns alone.
    pub squares: f64,
    /// The true sums of squares are at least this share of those that follow from here.
    pub kept_share: f64,
    /// `None` if the models are only to be enumerated.
    pub inverse: Option<Inverse>,
}

pub(super) struct Inverse {
    /// H, and β = Hc.
    pub matrix: Vec<Vec<f64>>,
    pub coefficients: Vec<f64>,
    /// The sum of squares with all the open columns, less the margin.
    pub squares: f64,
    /// d, with S ⪰ diag(d).
    pub curvatures: Vec<f64>,
}

impl Projection {
    /// With no inverse yet. `None` if it is stopped.
    pub fn new(worker: &mut Worker<'_>, residuals: Residuals, price: f64) -> Option<Self> {
        let Residuals { mut open, squares, kept_share, .. } = residuals;
        worker.work += gram_work(worker.loss.height(), open.len());
        let vectors = Vec::from_iter(open.iter_mut().map(|it| std::mem::take(&mut it.vector)));
        let mut gram = gram_until(&vectors, worker.stop)?;
        open.iter().enumerate().for_each(|(i, it)| gram[i][i] = it.diagonal);
        let (columns, products) = open.iter().map(|it| (it.column, it.product)).unzip();
        Some(Self { columns, price, gram, products, squares, kept_share, inverse: None })
    }

    /// `None` if S is singular, or H would need a wider margin than this.
    pub fn invert(&self, worker: &mut Worker<'_>, most_margin: f64) -> Option<Inverse> {
        let size = self.columns.len();
        worker.work += inverting_work(size);
        let entry = |i: usize, k: usize| self.gram[i][k];
        let factor = Cholesky::of_definite(&Vec::from_iter(0..size), entry, worker.stop)?;
        // H is formed as the Gram matrix of L⁻¹, so that its errors are those of one nearby S.
        let forward = |vector: &[f64]| {
            let mut image = Vec::with_capacity(size);
            factor.forward(vector, &mut image);
            image
        };
        let unit = |j: usize| (0..size).map(|i| f64::from(i == j)).collect::<Vec<_>>();
        let units =
            (0..size).take_while(|j| j % 64 != 63 || !(worker.stop)()).map(|j| forward(&unit(j)));
        let images = Vec::from_iter(units.chain([forward(&self.products)]));
        let mut matrix = gram_until(&images, worker.stop).filter(|it| it.len() > size)?;
        let mut coefficients = matrix.pop()?;
        let explained = coefficients.pop()?;
        matrix.iter_mut().for_each(|row| row.truncate(size));

        let trace: f64 = (0..size).map(|j| matrix[j][j] * self.gram[j][j]).sum();
        let margin = 2.0 * size as f64 * f64::EPSILON * trace * self.squares;
        let gram = Definite { size, entry, rounding: worker.loss.rounding };
        (margin <= most_margin).then(|| Inverse {
            curvatures: gram
                .diagonal_under(&factor, &balanced(&matrix), worker.stop)
                .unwrap_or_else(|| vec![0.0; size]),
            squares: self.squares - explained - margin,
            matrix,
            coefficients,
        })
    }
}

pub(super) fn inverting_work(open: usize) -> u64 {
    work_of(curvature::multiplications(open) + open.pow(3))
}

pub(super) fn gram_work(rows: usize, open: usize) -> u64 {
    work_of((rows + 60) * open * open / 2)
}
