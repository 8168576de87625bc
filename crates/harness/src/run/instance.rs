//! One trial's data, and the problem that it poses.

use eht_core::{Loss, Penalty, Problem, Values};
use eht_problems::generate::Sample;
use eht_problems::{LeastSquares, Logistic, Quadratic, squared_norm};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::matrix::{Matrix, Rows};
use super::split::Split;
use crate::error::Result;
use crate::problem_file::with_ridge;
use crate::study::{Case, Kind, Start};

pub(super) struct Instance<'a> {
    pub case: &'a Case,
    /// For a quadratic, the Hessian and no response.
    pub train: Rows,
    pub test: Option<Rows>,
    pub truth: Option<Vec<f64>>,
    start: Values,
}

/// What a stream is drawn for. These numbers are part of every instance: never change one.
#[derive(Clone, Copy)]
enum Purpose {
    Split = 101,
    Start = 102,
}

fn stream(seed: u64, trial: u64, purpose: Purpose) -> ChaCha8Rng {
    let words = [seed, purpose as u64, trial, 0].map(u64::to_le_bytes);
    ChaCha8Rng::from_seed(words.as_flattened().try_into().expect("four words are a key"))
}

fn parts<A>(sample: Sample<A>, matrix: fn(A) -> Matrix) -> (Rows, Option<Vec<f64>>) {
    let (a, response, truth) = sample.into_parts();
    (Rows { matrix: matrix(a), response }, Some(truth))
}

impl<'a> Instance<'a> {
    pub fn draw(case: &'a Case, seed: u64, trial: u64) -> Result<Self> {
        let (test_rows, mut test) = (case.source.test_rows, None);
        let (train, truth) = match case.source.kind {
            Kind::Quadratic(ref hessian) => {
                (Rows { matrix: Matrix::Dense((**hessian).clone()), response: Vec::new() }, None)
            }
            Kind::Regression { design, noise } => {
                parts(design.regression(noise, seed, trial)?, Matrix::Dense)
            }
            Kind::Dct { design, noise } => {
                parts(design.partial_dct(noise, seed, trial)?, Matrix::Dct)
            }
            Kind::Classification { design, .. } => {
                if test_rows > 0 {
                    test = Some(
                        parts(design.classification_test(test_rows, seed, trial)?, Matrix::Dense).0,
                    );
                }
                parts(design.classification(seed, trial)?, Matrix::Dense)
            }
            Kind::File { ref table, is_logistic, centre, unit_columns, .. } => {
                let centre_response = centre && !is_logistic;
                let split =
                    Split { test_rows, centre_columns: centre, centre_response, unit_columns };
                let [train, held_out] =
                    split.apply(table, &mut stream(seed, trial, Purpose::Split));
                test = (test_rows > 0).then_some(held_out);
                (train, None)
            }
        };
        let start = match &case.terms.start {
            Start::Same(value) => (*value).into(),
            Start::Point(point) => point.into(),
            Start::Drawn(_) => {
                let mut random = stream(seed, trial, Purpose::Start);
                let range = case.terms.lower.max(-1.0)..=case.terms.upper.min(1.0);
                (0..case.source.dim())
                    .map(|_| random.random_range(range.clone()))
                    .collect::<Vec<_>>()
                    .into()
            }
        };
        Ok(Self { case, train, test, truth, start })
    }

    pub fn loss(&self) -> Result<Box<dyn Loss + '_>> {
        let Rows { matrix, response } = &self.train;
        let loss: Box<dyn Loss> = match &self.case.source.kind {
            Kind::Quadratic(hessian) => Box::new(Quadratic::new(&**hessian)?),
            _ if self.case.source.is_logistic() => {
                Box::new(Logistic::new(matrix.operator()?, response)?)
            }
            _ => Box::new(LeastSquares::new(matrix.operator()?, response)?),
        };
        with_ridge(loss, self.sparing_the_intercept(self.case.terms.ridge))
    }

    /// The problem, and the λ that a share comes to.
    pub fn problem<'l>(&self, loss: &'l dyn Loss) -> Result<(Problem<'l>, Option<f64>)> {
        let terms = &self.case.terms;
        let shared_sides =
            Problem::new(loss, self.penalty(terms.lambdas.map(|it| f64::from(it.is_none())))?)?;
        let lipschitz = match self.case.source.kind {
            Kind::Classification { paper_lipschitz: true, .. } => {
                squared_norm(self.train.matrix.operator()?)? / self.train.response.len() as f64
                    + terms.ridge
            }
            _ => shared_sides.lipschitz()?,
        };
        let lambda = terms.lambda_share.map(|share| -> Result<f64> {
            let gradient = shared_sides.gradient(&self.empty_model())?;
            Ok(share * shared_sides.penalty().critical_factor(&gradient, lipschitz)?)
        });
        let lambda = lambda.transpose()?;
        let penalty =
            self.penalty(terms.lambdas.map(|side| side.or(lambda).unwrap_or_default()))?;
        let problem = Problem::new(loss, penalty)?.with_start(self.start.clone())?;
        Ok((problem.with_lipschitz(lipschitz)?, lambda))
    }

    /// The coordinates of x that are not an intercept.
    pub fn columns(&self) -> usize {
        self.case.source.shape.1
    }

    pub fn sparing_the_intercept(&self, weight: f64) -> Vec<f64> {
        let mut each = vec![weight; self.columns()];
        each.resize(self.case.source.dim(), 0.0);
        each
    }

    fn penalty(&self, lambdas: [f64; 2]) -> Result<Penalty> {
        let [lambda_pos, lambda_neg] = lambdas.map(|lambda| self.sparing_the_intercept(lambda));
        let penalty = Penalty::new(self.case.source.dim(), lambda_pos, lambda_neg)?;
        Ok(penalty.with_bounds(self.case.terms.lower, self.case.terms.upper)?)
    }

    /// 0, with the best intercept.
    fn empty_model(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.columns()];
        if self.case.source.is_logistic() {
            // Half a row stands in for a class that a split has lost.
            let count = |label| {
                (self.train.response.iter().filter(|&&y| y == label).count() as f64).max(0.5)
            };
            x.push(
                (count(1.0) / count(-1.0)).ln().clamp(self.case.terms.lower, self.case.terms.upper),
            );
        }
        x
    }
}
