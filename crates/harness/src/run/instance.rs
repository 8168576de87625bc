//! One trial's data: the problem that it poses, and how good a point is on it.

use eht_core::{Loss, Penalty, Problem};
use eht_problems::generate::Sample;
use eht_problems::{LeastSquares, Logistic, Quadratic, squared_norm};
use ndarray::{Array2, ArrayView2, aview1};

use super::record::Record;
use crate::error::Result;
use crate::study::{Source, Terms};

pub(super) enum Instance<'a> {
    Quadratic(&'a Array2<f64>),
    Regression(Sample),
    Classification { train: Sample, test: Sample, paper_lipschitz: bool },
}

impl<'a> Instance<'a> {
    pub fn draw(source: &'a Source, seed: u64, trial: u64) -> Result<Self> {
        Ok(match *source {
            Source::Quadratic { ref hessian } => Self::Quadratic(hessian),
            Source::Regression { design, noise } => {
                Self::Regression(design.regression(noise, seed, trial)?)
            }
            Source::Classification { design, test_rows, paper_lipschitz } => Self::Classification {
                train: design.classification(seed, trial)?,
                test: design.classification_test(test_rows, seed, trial)?,
                paper_lipschitz,
            },
        })
    }

    pub fn loss(&self) -> Result<Box<dyn Loss + '_>> {
        Ok(match self {
            Self::Quadratic(hessian) => Box::new(Quadratic::new(*hessian)?),
            Self::Regression(data) => Box::new(LeastSquares::new(data.a(), data.response())?),
            Self::Classification { train, .. } => {
                Box::new(Logistic::new(train.a(), train.response())?)
            }
        })
    }

    pub fn problem<'l>(&self, loss: &'l dyn Loss, terms: &Terms) -> Result<Problem<'l>> {
        let sparing_the_intercept = |lambda| {
            let mut each = vec![lambda; self.columns()];
            each.resize(loss.dim(), 0.0);
            each
        };
        let [lambda_pos, lambda_neg] =
            [terms.lambda_pos, terms.lambda_neg].map(sparing_the_intercept);
        let penalty = Penalty::new(loss.dim(), lambda_pos, lambda_neg)?.with_bounds(
            terms.lower.unwrap_or(f64::NEG_INFINITY),
            terms.upper.unwrap_or(f64::INFINITY),
        )?;
        let mut problem = Problem::new(loss, penalty)?;
        if let Some(start) = terms.x0.clone() {
            problem = problem.with_start(start)?;
        }
        if let Self::Classification { train, paper_lipschitz: true, .. } = self {
            problem =
                problem.with_lipschitz(squared_norm(train.a())? / train.a().nrows() as f64)?;
        }
        Ok(problem)
    }

    /// The coordinates of x that are not an intercept.
    pub fn columns(&self) -> usize {
        self.matrix().ncols()
    }

    pub fn truth(&self) -> Option<&[f64]> {
        self.sample().map(Sample::truth)
    }

    /// The CRC-32 of the matrix, as it lies in memory, and the response.
    pub fn checksum(&self) -> u32 {
        let matrix = self.matrix();
        let entries =
            matrix.as_slice_memory_order().expect("generated and parsed data is contiguous");
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(bytemuck::cast_slice(entries));
        hasher.update(bytemuck::cast_slice(self.sample().map_or(&[][..], Sample::response)));
        hasher.finalize()
    }

    /// Adds the measures that compare `x` with the truth.
    pub fn judge(&self, x: &[f64], record: &mut Record) {
        let Some(truth) = self.truth() else { return };
        let zero = vec![0.0; x.len()];
        record.number("rel_err", distance(x, truth) / distance(x, &zero));
        record.number("rel_err_true", distance(x, truth) / distance(truth, &zero));

        let (weights, true_weights) = (&x[..self.columns()], &truth[..self.columns()]);
        let [found, wanted] = [weights, true_weights].map(|w| count(w, |w| w != 0.0));
        let shared =
            weights.iter().zip(true_weights).filter(|&(&w, &t)| w != 0.0 && t != 0.0).count();
        record.count("true_positives", shared);
        record.count("false_positives", found - shared);
        // Two empty supports agree.
        let larger = found.max(wanted);
        record.number("spa_rat", if larger == 0 { 1.0 } else { shared as f64 / larger as f64 });

        if let Self::Classification { train, test, .. } = self {
            let intercept = x[self.columns()];
            let positive_part: Vec<f64> = weights.iter().map(|w| w.max(0.0)).collect();
            record.count("positives", count(weights, |w| w > 0.0));
            record.number("train_error", error_rate(train, &positive_part, intercept));
            record.number("test_error", error_rate(test, &positive_part, intercept));
            record.number("train_error_signed", error_rate(train, weights, intercept));
            record.number("test_error_signed", error_rate(test, weights, intercept));
        }
    }

    fn sample(&self) -> Option<&Sample> {
        match self {
            Self::Quadratic(_) => None,
            Self::Regression(sample) | Self::Classification { train: sample, .. } => Some(sample),
        }
    }

    fn matrix(&self) -> ArrayView2<'_, f64> {
        match self {
            Self::Quadratic(hessian) => hessian.view(),
            Self::Regression(sample) | Self::Classification { train: sample, .. } => sample.a(),
        }
    }
}

fn error_rate(sample: &Sample, weights: &[f64], intercept: f64) -> f64 {
    let labels = sample.response();
    let scores = sample.a().dot(&aview1(weights));
    let is_wrong = |(score, label): &(&f64, &f64)| (*score + intercept > 0.0) != (**label > 0.0);
    scores.iter().zip(labels).filter(is_wrong).count() as f64 / labels.len() as f64
}

pub(super) fn count(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    values.iter().filter(|&&value| test(value)).count()
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}
