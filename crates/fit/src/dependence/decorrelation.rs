//! Rows whose noise is nearly independent, made from rows whose noise is not.
//!
//! A row's noise is taken to be its own, plus a part that its cell shares, and that follows the
//! cell before it by the factor ρ. For a column z with the cells' means z̄ₜ, row i of cell t becomes
//!
//! > (zᵢ − z̄ₜ)/σ + (z̄ₜ − ρ·z̄ₜ₋₁)/σₜ,
//!
//! where σ and σₜ give both parts one variance. For subjects that is the model of random effects, and for a
//! series it is that of Cochrane and Orcutt (1949). Each row is then divided by what becomes of a column of
//! ones, and weighted by the square of that, so that the intercept stays a constant.

use std::collections::BTreeMap;
use std::sync::Arc;

use eht_linalg::{Access, Matrix, Standardised};
use ndarray::{Array2, ShapeBuilder};

use crate::error::Result;
use crate::problem::Arrangement;
use crate::request::{Filler, Request, WeightKind};

/// At 1, nothing would be left of the intercept.
const LARGEST_FACTOR: f64 = 0.999;
/// No variance is taken to be under this share of the residuals'.
const LEAST_VARIANCE: f64 = 1e-3;

pub(super) struct Decorrelation {
    arrangement: Arc<Arrangement>,
    /// ρ.
    factor: f64,
    /// σ.
    own_deviation: f64,
    /// For each cell, what becomes of a column of ones.
    ones: Vec<f64>,
    /// The factor on all rows that keeps the loss in the target's units.
    scale: f64,
}

/// Taken about the first value, so that a constant stays exactly that.
fn mean_in(cell: &[usize], values: &[f64]) -> f64 {
    let first = values[cell[0]];
    first + cell.iter().map(|&i| values[i] - first).sum::<f64>() / cell.len() as f64
}

/// It is 0 for no values.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / f64::max(count, 1.0)
}

impl Decorrelation {
    /// Estimates the variances from some residuals, by their moments.
    pub fn new(arrangement: &Arc<Arrangement>, residuals: &[f64]) -> Self {
        let (rows, cells) = (arrangement.rows(), || arrangement.series().flatten());
        let centre = mean_in(rows, residuals);
        let floor = LEAST_VARIANCE * mean(rows.iter().map(|&i| (residuals[i] - centre).powi(2)));
        let level = |cell: &[usize]| mean_in(cell, residuals) - centre;
        let (mut within, mut degrees, mut steps) = (0.0, 0, Vec::new());
        for series in arrangement.series() {
            let mut before = None;
            for cell in series {
                let own = level(cell);
                within += cell.iter().map(|&i| (residuals[i] - centre - own).powi(2)).sum::<f64>();
                degrees += cell.len() - 1;
                steps.extend(before.replace(own).map(|before| (before, own)));
            }
        }
        let own_variance = (within / degrees.max(1) as f64).max(floor);
        let product = mean(steps.iter().map(|(a, b)| a * b));
        let square = mean(steps.iter().map(|(a, b)| (a * a).midpoint(b * b)));
        let factor = (product / square.max(floor)).clamp(0.0, LARGEST_FACTOR);

        // The rows' own noise is in a cell's mean too, and the rest is shared.
        let in_means = own_variance * mean(cells().map(|cell| 1.0 / cell.len() as f64));
        let repeats = 1.0 + factor * factor;
        let at_start = mean(cells().map(|cell| level(cell).powi(2))) - in_means;
        let later = mean(steps.iter().map(|(a, b)| (b - factor * a).powi(2))) - repeats * in_means;
        let (mut ones, mut log_deviations) = (Vec::new(), 0.0);
        for (place, cell) in arrangement.series().flat_map(Iterator::enumerate) {
            let count = cell.len() as f64;
            // The start of a lone series weighs no more than a step, which leaves the intercept free to
            // stand for a drift.
            let (kept, deviation) = match place {
                0 if arrangement.has_subjects => {
                    (1.0, (count * at_start.max(0.0) + own_variance).sqrt())
                }
                _ => (1.0 - factor, (count * later.max(0.0) + repeats * own_variance).sqrt()),
            };
            ones.push(kept / deviation);
            log_deviations += deviation.ln() + (count - 1.0) * 0.5 * own_variance.ln();
        }
        let squares = cells().zip(&ones).map(|(cell, one)| cell.len() as f64 * one * one);
        let scale = (squares.sum::<f64>() / rows.len() as f64).sqrt()
            * (log_deviations / rows.len() as f64).exp();
        Self {
            arrangement: arrangement.clone(),
            factor,
            own_deviation: own_variance.sqrt(),
            ones,
            scale,
        }
    }

    /// A row of no weight becomes 0.
    fn of(&self, values: &[f64]) -> Vec<f64> {
        let (mut new, mut ones) = (vec![0.0; values.len()], self.ones.iter());
        for series in self.arrangement.series() {
            let mut before = None;
            for (cell, one) in series.zip(&mut ones) {
                let own = mean_in(cell, values);
                let shared =
                    before.replace(own).map_or(own, |it| it + (own - it) / (1.0 - self.factor));
                for &i in cell {
                    new[i] = self.scale * (shared + (values[i] - own) / (self.own_deviation * one));
                }
            }
        }
        new
    }

    /// The same request on the new rows, and their weights, which have the same sum.
    pub fn applied<'a>(
        self,
        request: &Request<'a>,
        weights: &[f64],
    ) -> Result<(Request<'a>, Vec<f64>)> {
        let ((rows, columns), matrix) =
            (request.matrix.shape(), Standardised::borrowing(&*request.matrix));
        let mut entries = Array2::zeros((rows, columns).f());
        for (j, mut column) in entries.columns_mut().into_iter().enumerate() {
            column.assign(&ndarray::aview1(&self.of(&matrix.read(j, 0..rows))));
        }
        let mut new_weights = vec![0.0; rows];
        for (cell, one) in self.arrangement.series().flatten().zip(&self.ones) {
            cell.iter()
                .for_each(|&i| new_weights[i] = weights[i] * (one * self.own_deviation).powi(2));
        }
        let ratio = weights.iter().sum::<f64>() / new_weights.iter().sum::<f64>();
        new_weights.iter_mut().for_each(|weight| *weight *= ratio);

        let mut new = request.clone();
        new.matrix = Matrix::from(entries).into_operator(Access::ByColumns)?;
        new.target = self.of(&request.target);
        new.filler = self.filler(request);
        if weights.iter().all(|&weight| weight == 0.0 || weight == 1.0) {
            new = new.with_weight_kind(WeightKind::Relative);
        }
        Ok((new, new_weights))
    }

    /// One that fills a column of the request, and then sets all of its new rows.
    fn filler<'a>(self, request: &Request<'a>) -> Option<Filler<'a>> {
        let (plain, matrix) = (request.filler.clone()?, request.matrix.clone());
        Some(Arc::new(move |training, set| {
            let (matrix, mut filled) = (Standardised::borrowing(&*matrix), BTreeMap::new());
            plain(training, &mut |i, j, value| {
                filled.entry(j).or_insert_with(|| matrix.read(j, 0..training.len()))[i] = value;
            });
            for (j, column) in filled {
                self.of(&column).into_iter().enumerate().for_each(|(i, value)| set(i, j, value));
            }
        }))
    }
}
