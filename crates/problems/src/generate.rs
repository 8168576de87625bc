//! The generators of the paper's Examples 2 and 3.
//!
//! An instance depends on its [`Design`], a seed and a trial number, and on nothing else. Each
//! part of it comes from a ChaCha stream of its own, so no trial waits on another's draws.

use eht_core::{Error, Result};
use ndarray::{Array1, Array2, ArrayView2, Order, aview_mut1, s};
use rand::rngs::{ChaCha8Rng, Xoshiro256PlusPlus};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// The most entries that a generated matrix may have: 16 GiB of them.
const MAX_ENTRIES: usize = 1 << 31;

/// The size of a family of instances. Their matrices have independent standard normal entries.
#[derive(Clone, Copy, Debug)]
pub struct Design {
    rows: usize,
    columns: usize,
    nonzeros: usize,
}

/// A matrix, a response for each row, and the point that made them.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    a: Array2<f64>,
    response: Vec<f64>,
    truth: Vec<f64>,
}

impl Sample {
    /// The matrix, stored by columns.
    pub fn a(&self) -> ArrayView2<'_, f64> {
        self.a.view()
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
}

impl Design {
    /// Instances whose true x is nonzero in the share `sparsity` of the columns, rounded.
    pub fn new(rows: usize, columns: usize, sparsity: f64) -> Result<Self> {
        check_size(rows, columns)?;
        if !(0.0..=1.0).contains(&sparsity) {
            return Err(Error::Parameter {
                name: "sparsity",
                value: sparsity,
                expected: "from 0 to 1",
            });
        }
        Ok(Self { rows, columns, nonzeros: (sparsity * columns as f64).round() as usize })
    }

    /// Example 2: nonzeros uniform in [−2, 6] and clipped to [−1, 5], and b = Ax plus normal noise
    /// of standard deviation `noise`, which is 0.05 in the paper.
    pub fn regression(&self, noise: f64, seed: u64, trial: u64) -> Result<Sample> {
        if !(noise.is_finite() && noise >= 0.0) {
            let expected = "finite and at least 0";
            return Err(Error::Parameter { name: "noise", value: noise, expected });
        }
        let stream = |purpose| self.stream(seed, trial, purpose);
        let truth = self.sparse_vector(&mut stream(Purpose::RegressionTruth), |random| {
            random.random_range(-2.0..6.0_f64).clamp(-1.0, 5.0)
        });
        let a = self.normal_matrix(self.rows, stream(Purpose::RegressionMatrix));
        let mut response = product(&a, &truth);
        let mut normals = vec![0.0; self.rows];
        fill_with_normals(&mut normals, stream(Purpose::RegressionNoise));
        response.iter_mut().zip(normals).for_each(|(b, normal)| *b += noise * normal);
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
        check_size(rows, self.columns)?;
        self.labelled(rows, Purpose::TestMatrix, seed, trial)
    }

    fn labelled(&self, rows: usize, purpose: Purpose, seed: u64, trial: u64) -> Result<Sample> {
        let mut random = self.stream(seed, trial, Purpose::ClassificationTruth);
        let mut truth =
            self.sparse_vector(&mut random, |random| random.random_range(0.0..2.0_f64).min(1.0));
        let intercept: f64 = random.random();
        let a = self.normal_matrix(rows, self.stream(seed, trial, purpose));
        let label = |score: f64| if score + intercept > 0.0 { 1.0 } else { -1.0 };
        let response = product(&a, &truth).into_iter().map(label).collect();
        truth.push(intercept);
        Ok(Sample { a, response, truth })
    }

    fn sparse_vector(&self, random: &mut ChaCha8Rng, draw: fn(&mut ChaCha8Rng) -> f64) -> Vec<f64> {
        let mut x = vec![0.0; self.columns];
        x[..self.nonzeros].fill_with(|| draw(random));
        x.shuffle(random);
        x
    }

    /// It starts on a cache line, so that fewer vector loads straddle two.
    fn normal_matrix(&self, rows: usize, random: ChaCha8Rng) -> Array2<f64> {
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
fn fill_with_normals(values: &mut [f64], mut stream: ChaCha8Rng) {
    let mut random = Xoshiro256PlusPlus::from_rng(&mut stream);
    values.iter_mut().for_each(|value| *value = random.sample(StandardNormal));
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
