//! The generators of the paper's Examples 2 and 3, their variants, and partial DCT.
//!
//! An instance depends on its [`Design`], a seed and a trial number, and on nothing else. Each
//! part of it comes from a ChaCha stream of its own, so no trial waits on another's draws.
//!
//! ```
//! use eht_core::{Penalty, Problem};
//! use eht_problems::LeastSquares;
//! use eht_problems::generate::{Design, Signal};
//!
//! let (noise, seed, trial) = (0.05, 1, 0);
//! let design = Design::new(100, 200, 0.05)?.with_signal(Signal::Signs);
//! let sample = design.regression(noise, seed, trial)?;
//!
//! let loss = LeastSquares::new(sample.a(), sample.response())?;
//! let solution = Problem::new(&loss, Penalty::new(200, 0.5, 0.5)?)?.solve()?;
//! assert_eq!(solution.nonzeros(), 10);
//! # Ok::<(), eht_core::Error>(())
//! ```

mod draws;
mod sample;

use eht_core::{Error, Operator, Result};
use ndarray::{Array2, aview_mut1};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::{PartialDct, add};
use draws::{Purpose, fill_with_normals};
pub use sample::Sample;

/// The most entries that a generated matrix may have: 16 GiB of them.
const MAX_ENTRIES: usize = 1 << 31;

/// A family of instances. By default their matrices have independent standard normal entries.
#[derive(Clone, Copy, Debug)]
pub struct Design {
    rows: usize,
    columns: usize,
    nonzeros: usize,
    signal: Signal,
    correlation: Option<Correlation>,
    unit_columns: bool,
}

/// How the nonzeros of the true x are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signal {
    /// As in Example 2 for a regression, and as in Example 3 for a classification.
    #[default]
    Paper,
    /// Standard normal.
    Normal,
    /// −1 or 1.
    Signs,
    /// A size uniform in [1, 2], with either sign.
    Uniform,
}

/// The correlation of columns i and j, for a ρ that is at least 0 and under 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Correlation {
    /// ρ to the power |i − j|.
    Toeplitz(f64),
    /// ρ.
    Constant(f64),
}

impl Design {
    /// Instances whose true x is nonzero in the share `sparsity` of the columns, rounded.
    pub fn new(rows: usize, columns: usize, sparsity: f64) -> Result<Self> {
        if ![rows, columns].iter().all(|side| (1..MAX_ENTRIES).contains(side)) {
            return Err(Error::Shape {
                rows,
                columns,
                expected: "at least 1×1, with sides under 2³¹",
            });
        }
        if !(0.0..=1.0).contains(&sparsity) {
            return Err(Error::Parameter {
                name: "sparsity",
                value: sparsity,
                expected: "from 0 to 1",
            });
        }
        let nonzeros = (sparsity * columns as f64).round() as usize;
        Ok(Self {
            rows,
            columns,
            nonzeros,
            signal: Signal::Paper,
            correlation: None,
            unit_columns: false,
        })
    }

    /// Sets how the nonzeros are drawn.
    #[must_use]
    pub fn with_signal(self, signal: Signal) -> Self {
        Self { signal, ..self }
    }

    /// Correlates the columns. Their entries stay standard normal.
    pub fn with_correlation(self, correlation: Correlation) -> Result<Self> {
        let (Correlation::Toeplitz(value) | Correlation::Constant(value)) = correlation;
        if !(0.0..1.0).contains(&value) {
            let expected = "at least 0 and under 1";
            return Err(Error::Parameter { name: "correlation", value, expected });
        }
        Ok(Self { correlation: (value > 0.0).then_some(correlation), ..self })
    }

    /// Scales each column to a norm of 1, before the response is made. Rows for testing are
    /// divided by √m, the typical norm.
    #[must_use]
    pub fn with_unit_columns(self, unit_columns: bool) -> Self {
        Self { unit_columns, ..self }
    }

    /// Example 2: nonzeros uniform in [−2, 6] and clipped to [−1, 5], and b = Ax plus normal noise
    /// of standard deviation `noise`, which is 0.05 in the paper.
    pub fn regression(&self, noise: f64, seed: u64, trial: u64) -> Result<Sample> {
        let a = self.matrix(self.rows, Purpose::RegressionMatrix, seed, trial)?;
        self.observe(a, product, noise, seed, trial)
    }

    /// Like [`regression`](Self::regression), through rows of the DCT that are chosen at random.
    /// There can be no more of them than columns. Correlation and unit columns do not apply.
    pub fn partial_dct(&self, noise: f64, seed: u64, trial: u64) -> Result<Sample<PartialDct>> {
        let Self { rows, columns, .. } = *self;
        if rows > columns {
            return Err(Error::Shape { rows, columns, expected: "no taller than it is wide" });
        }
        let mut frequencies: Vec<usize> = (0..columns).collect();
        frequencies.shuffle(&mut self.stream(seed, trial, Purpose::Frequencies));
        frequencies.truncate(rows);
        frequencies.sort_unstable();
        let product = |a: &PartialDct, x: &[f64]| {
            let mut out = vec![0.0; rows];
            a.apply(x, &mut out);
            out
        };
        self.observe(PartialDct::new(&frequencies, columns)?, product, noise, seed, trial)
    }

    fn observe<A>(
        &self,
        a: A,
        product: impl Fn(&A, &[f64]) -> Vec<f64>,
        noise: f64,
        seed: u64,
        trial: u64,
    ) -> Result<Sample<A>> {
        if !(noise.is_finite() && noise >= 0.0) {
            let expected = "finite and at least 0";
            return Err(Error::Parameter { name: "noise", value: noise, expected });
        }
        let stream = |purpose| self.stream(seed, trial, purpose);
        let truth = self.sparse_vector(&mut stream(Purpose::RegressionTruth), |random| {
            random.random_range(-2.0..6.0_f64).clamp(-1.0, 5.0)
        });
        let mut response = product(&a, &truth);
        let mut normals = vec![0.0; self.rows];
        fill_with_normals(&mut normals, &mut stream(Purpose::RegressionNoise));
        add(&mut response, noise, &normals);
        Ok(Sample { a, response, truth })
    }

    /// Example 3: nonzeros uniform in [0, 2] and capped at 1, an intercept v uniform in [0, 1],
    /// and labels y = sign(Aw + v).
    pub fn classification(&self, seed: u64, trial: u64) -> Result<Sample> {
        self.labelled(self.rows, Purpose::TrainingMatrix, seed, trial)
    }

    /// New rows, labelled by the same truth as the [`classification`](Self::classification) of
    /// this seed and trial.
    pub fn classification_test(&self, rows: usize, seed: u64, trial: u64) -> Result<Sample> {
        self.labelled(rows, Purpose::TestMatrix, seed, trial)
    }

    fn labelled(&self, rows: usize, purpose: Purpose, seed: u64, trial: u64) -> Result<Sample> {
        let a = self.matrix(rows, purpose, seed, trial)?;
        let mut random = self.stream(seed, trial, Purpose::ClassificationTruth);
        let mut truth =
            self.sparse_vector(&mut random, |random| random.random_range(0.0..2.0_f64).min(1.0));
        let intercept: f64 = random.random();
        let label = |score: f64| if score + intercept > 0.0 { 1.0 } else { -1.0 };
        let response = product(&a, &truth).into_iter().map(label).collect();
        truth.push(intercept);
        Ok(Sample { a, response, truth })
    }
}

/// In plain arithmetic and a fixed order, so that an instance has the same bits on every CPU.
fn product(a: &Array2<f64>, x: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; a.nrows()];
    for (column, &x) in a.columns().into_iter().zip(x).filter(|(_, x)| **x != 0.0) {
        aview_mut1(&mut out).scaled_add(x, &column);
    }
    out
}
