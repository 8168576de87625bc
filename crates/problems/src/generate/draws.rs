//! The random parts of an instance, each from a stream of its own.

use eht_core::Result;
use ndarray::{Array1, Array2, Order, aview_mut1, s};
use rand::rngs::{ChaCha8Rng, Xoshiro256PlusPlus};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::design::{Correlation, Design, MAX_ENTRIES, Signal};
use super::ensemble::student;

/// What a stream is drawn for. These numbers are part of every instance: never change one.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    RegressionTruth = 1,
    RegressionMatrix = 2,
    RegressionNoise = 3,
    ClassificationTruth = 4,
    TrainingMatrix = 5,
    TestMatrix = 6,
    Frequencies = 7,
    ValidationMatrix = 8,
    ValidationNoise = 9,
    TestNoise = 10,
    SparseMatrix = 11,
    Flips = 12,
    Labels = 13,
}

/// Which of an instance's rows are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Those that a solver sees.
    Training,
    /// Those that choose a point of its path.
    Validation,
    /// Those that judge its answer.
    Test,
}

/// Some rows of one instance of a design.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub(super) design: Design,
    seed: u64,
    number: u64,
    part: Part,
    pub(super) rows: usize,
}

pub(super) fn sign(random: &mut ChaCha8Rng) -> f64 {
    if random.random() { 1.0 } else { -1.0 }
}

impl Trial {
    /// The training rows of the instance with this seed and number.
    pub fn new(design: Design, seed: u64, number: u64) -> Self {
        Self { design, seed, number, part: Part::Training, rows: design.rows }
    }

    /// Other rows of the same instance.
    #[must_use]
    pub fn with_part(self, part: Part, rows: usize) -> Self {
        Self { part, rows, ..self }
    }

    /// A number for each row: standard normal, or of the design's Student's t.
    pub fn unit_noise(&self) -> Vec<f64> {
        let purpose = match self.part {
            Part::Training => Purpose::RegressionNoise,
            Part::Validation => Purpose::ValidationNoise,
            Part::Test => Purpose::TestNoise,
        };
        let (mut noise, mut random) = (vec![0.0; self.rows], self.stream(purpose));
        match self.design.noise_degrees {
            Some(degrees) => noise.fill_with(|| random.sample(student(degrees))),
            None => fill_with_normals(&mut noise, &mut random),
        }
        noise
    }

    /// A number in [0, 1) for each row.
    pub(super) fn uniforms(&self) -> Vec<f64> {
        let mut random = self.stream(Purpose::Labels);
        // Each part reads its own stretch of the stream.
        random.set_word_pos((self.part as u128) << 40);
        (0..self.rows).map(|_| random.random()).collect()
    }

    /// `own` draws a nonzero of the generator's own kind.
    pub(super) fn sparse_vector(
        &self,
        random: &mut ChaCha8Rng,
        own: fn(&mut ChaCha8Rng) -> f64,
    ) -> Vec<f64> {
        let draw = match self.design.signal {
            Signal::Paper => own,
            Signal::Normal => |random: &mut ChaCha8Rng| random.sample(StandardNormal),
            Signal::Signs => sign,
            Signal::Uniform => {
                |random: &mut ChaCha8Rng| sign(random) * random.random_range(1.0..2.0)
            }
            Signal::Ones => |_: &mut ChaCha8Rng| 1.0,
            Signal::Positive => |random: &mut ChaCha8Rng| f64::abs(random.sample(StandardNormal)),
            _ => return self.fixed_pattern(),
        };
        // The zeros that must follow a nonzero are put in after the shuffle.
        let Design { columns, nonzeros, separation, .. } = self.design;
        let mut packed = vec![0.0; columns - (separation - 1) * nonzeros.saturating_sub(1)];
        packed[..nonzeros].fill_with(|| draw(random));
        packed.shuffle(random);
        let mut x = Vec::with_capacity(columns);
        for entry in packed {
            x.push(entry);
            if entry != 0.0 {
                x.resize(x.len() + separation - 1, 0.0);
            }
        }
        x.resize(columns, 0.0);
        x
    }

    fn fixed_pattern(&self) -> Vec<f64> {
        let mut x = vec![0.0; self.design.columns];
        for i in 0..self.design.nonzeros {
            let along = i as f64 / (self.design.nonzeros.max(2) - 1) as f64;
            match self.design.signal {
                Signal::OnesSpaced => {
                    x[(along * (self.design.columns - 1) as f64).round() as usize] = 1.0
                }
                Signal::Descending => x[i] = 10.0 - 9.5 * along,
                _ => x[i] = 1.0,
            }
        }
        if self.design.signal == Signal::Decaying {
            (self.design.nonzeros.max(1)..self.design.columns).for_each(|j| x[j] = 0.5 * x[j - 1]);
        }
        x
    }

    /// `training` is what the matrix of the training rows is drawn for.
    pub(super) fn matrix(&self, training: Purpose) -> Result<Array2<f64>> {
        let purpose = match self.part {
            Part::Training => training,
            Part::Validation => Purpose::ValidationMatrix,
            Part::Test => Purpose::TestMatrix,
        };
        let rows = self.rows;
        check_size(rows, self.design.columns)?;
        let mut random = self.stream(purpose);
        let mut a = self.normal_matrix(rows, &mut random);
        self.design.ensemble.redraw(&mut a, &mut random);
        if let Some(correlation) = self.design.correlation {
            correlate(&mut a, correlation, &mut random);
        }
        self.design.ensemble.reshape(&mut a)?;
        if self.design.unit_columns {
            for mut column in a.columns_mut() {
                column /= match purpose {
                    Purpose::TestMatrix | Purpose::ValidationMatrix => {
                        (self.design.rows as f64).sqrt()
                    }
                    _ => column.iter().map(|entry| entry * entry).sum::<f64>().sqrt(),
                };
            }
        }
        Ok(a)
    }

    /// It starts on a cache line, so that fewer vector loads straddle two.
    fn normal_matrix(&self, rows: usize, random: &mut ChaCha8Rng) -> Array2<f64> {
        let count = rows * self.design.columns;
        let mut entries = vec![0.0; count + 7];
        let start = entries.as_ptr().align_offset(64).min(7);
        fill_with_normals(&mut entries[start..start + count], random);
        let entries = Array1::from(entries).slice_move(s![start..start + count]);
        entries
            .into_shape_with_order(((rows, self.design.columns), Order::F))
            .expect("the count fits")
    }

    pub(super) fn stream(&self, purpose: Purpose) -> ChaCha8Rng {
        // Each count is under 2³², so two fit in a word.
        let shape = (self.design.rows as u64) << 32 | self.design.columns as u64;
        let words =
            [self.seed, purpose as u64, shape, self.design.nonzeros as u64].map(u64::to_le_bytes);
        let mut key = [0; 32];
        key.copy_from_slice(words.as_flattened());
        let mut random = ChaCha8Rng::from_seed(key);
        random.set_stream(self.number);
        random
    }
}

/// The stream seeds a Xoshiro generator, which draws normals three times as fast. Keeping every
/// draw in this one function lets the compiler inline it into the loop.
#[inline(never)]
pub(super) fn fill_with_normals(values: &mut [f64], stream: &mut ChaCha8Rng) {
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

pub(super) fn check_size(rows: usize, columns: usize) -> Result<()> {
    if (1..MAX_ENTRIES).contains(&rows.saturating_mul(columns)) {
        return Ok(());
    }
    Err(eht_linalg::Error::Shape {
        rows,
        columns,
        expected: "at least 1×1, with under 2³¹ entries",
    }
    .into())
}

/// Ax, in plain arithmetic and a fixed order, so that an instance has the same bits on every CPU.
pub(super) fn product(a: &Array2<f64>, x: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; a.nrows()];
    for (column, &x) in a.columns().into_iter().zip(x).filter(|(_, x)| **x != 0.0) {
        aview_mut1(&mut out).scaled_add(x, &column);
    }
    out
}
