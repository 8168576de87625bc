//! The generators of the paper's Examples 2 and 3, their variants, and partial DCT.
//!
//! An instance depends on its [`Design`], a seed and a trial number, and on nothing else. Each
//! part of it comes from a ChaCha stream of its own, so no trial waits on another's draws.

use eht_core::{Error, Operator, Result};
use ndarray::{Array1, Array2, ArrayView2, Order, aview_mut1, s};
use rand::rngs::{ChaCha8Rng, Xoshiro256PlusPlus};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::{PartialDct, add};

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

/// A matrix, a response for each row, and the point that made them.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample<A = Array2<f64>> {
    a: A,
    response: Vec<f64>,
    truth: Vec<f64>,
}

impl Sample {
    /// The matrix, stored by columns.
    pub fn a(&self) -> ArrayView2<'_, f64> {
        self.a.view()
    }
}

impl<A> Sample<A> {
    /// The matrix or operator, the response and the true x.
    pub fn into_parts(self) -> (A, Vec<f64>, Vec<f64>) {
        (self.a, self.response, self.truth)
    }

    /// b for a regression; labels of −1 and 1 for a classification.
    pub fn response(&self) -> &[f64] {
        &self.response
    }

    /// The true x. For a classification its last entry is the intercept.
    pub fn truth(&self) -> &[f64] {
        &self.truth
    }
}

/// What a stream is drawn for. These numbers are part of every instance: never change one.
#[derive(Clone, Copy)]
enum Purpose {
    RegressionTruth = 1,
    RegressionMatrix = 2,
    RegressionNoise = 3,
    ClassificationTruth = 4,
    TrainingMatrix = 5,
    TestMatrix = 6,
    Frequencies = 7,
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

    fn sparse_vector(
        &self,
        random: &mut ChaCha8Rng,
        paper: fn(&mut ChaCha8Rng) -> f64,
    ) -> Vec<f64> {
        let sign = |random: &mut ChaCha8Rng| if random.random() { 1.0 } else { -1.0 };
        let mut x = vec![0.0; self.columns];
        x[..self.nonzeros].fill_with(|| match self.signal {
            Signal::Paper => paper(random),
            Signal::Normal => random.sample(StandardNormal),
            Signal::Signs => sign(random),
            Signal::Uniform => sign(random) * random.random_range(1.0..2.0),
        });
        x.shuffle(random);
        x
    }

    fn matrix(&self, rows: usize, purpose: Purpose, seed: u64, trial: u64) -> Result<Array2<f64>> {
        check_size(rows, self.columns)?;
        let mut random = self.stream(seed, trial, purpose);
        let mut a = self.normal_matrix(rows, &mut random);
        if let Some(correlation) = self.correlation {
            correlate(&mut a, correlation, &mut random);
        }
        if self.unit_columns {
            for mut column in a.columns_mut() {
                column /= match purpose {
                    Purpose::TestMatrix => (self.rows as f64).sqrt(),
                    _ => column.iter().map(|entry| entry * entry).sum::<f64>().sqrt(),
                };
            }
        }
        Ok(a)
    }

    /// It starts on a cache line, so that fewer vector loads straddle two.
    fn normal_matrix(&self, rows: usize, random: &mut ChaCha8Rng) -> Array2<f64> {
        let count = rows * self.columns;
        let mut entries = vec![0.0; count + 7];
        let start = entries.as_ptr().align_offset(64).min(7);
        fill_with_normals(&mut entries[start..start + count], random);
        let entries = Array1::from(entries).slice_move(s![start..start + count]);
        entries.into_shape_with_order(((rows, self.columns), Order::F)).expect("the count fits")
    }

    fn stream(&self, seed: u64, trial: u64, purpose: Purpose) -> ChaCha8Rng {
        // Each count is under 2³², so two fit in a word.
        let shape = (self.rows as u64) << 32 | self.columns as u64;
        let words = [seed, purpose as u64, shape, self.nonzeros as u64].map(u64::to_le_bytes);
        let mut key = [0; 32];
        key.copy_from_slice(words.as_flattened());
        let mut random = ChaCha8Rng::from_seed(key);
        random.set_stream(trial);
        random
    }
}

/// The stream seeds a Xoshiro generator, which draws normals three times as fast. Keeping every
/// draw in this one function lets the compiler inline it into the loop.
#[inline(never)]
fn fill_with_normals(values: &mut [f64], stream: &mut ChaCha8Rng) {
    let mut random = Xoshiro256PlusPlus::from_rng(stream);
    values.iter_mut().for_each(|value| *value = random.sample(StandardNormal));
}

/// Mixes each column with a shared one: the column before it, or one more normal vector.
fn correlate(a: &mut Array2<f64>, correlation: Correlation, random: &mut ChaCha8Rng) {
    let mut shared = vec![0.0; a.nrows()];
    fill_with_normals(&mut shared, random);
    let (weight, is_chained) = match correlation {
        Correlation::Toeplitz(rho) => (rho, true),
        Correlation::Constant(rho) => (rho.sqrt(), false),
    };
    let own_weight = (1.0 - weight * weight).sqrt();
    for mut column in a.columns_mut() {
        for (entry, shared) in column.iter_mut().zip(&mut shared) {
            *entry = weight * *shared + own_weight * *entry;
            if is_chained {
                *shared = *entry;
            }
        }
    }
}

fn check_size(rows: usize, columns: usize) -> Result<()> {
    if (1..MAX_ENTRIES).contains(&rows.saturating_mul(columns)) {
        return Ok(());
    }
    Err(Error::Shape { rows, columns, expected: "at least 1×1, with under 2³¹ entries" })
}

/// In plain arithmetic and a fixed order, so that an instance has the same bits on every CPU.
fn product(a: &Array2<f64>, x: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; a.nrows()];
    for (column, &x) in a.columns().into_iter().zip(x).filter(|(_, x)| **x != 0.0) {
        aview_mut1(&mut out).scaled_add(x, &column);
    }
    out
}
