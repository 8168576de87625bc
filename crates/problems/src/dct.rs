//! Some rows of the discrete cosine transform, as a matrix-free operator.
//!
//! > Aᵢⱼ = √(2/m)·cos(πkᵢ(2j + 1)/2n) for the frequency kᵢ of row i, or √(1/m) where kᵢ = 0.

use std::cell::RefCell;
use std::f64::consts::{SQRT_2, TAU};
use std::sync::{Arc, OnceLock};

use eht_core::{Operator, Result};
use rustdct::{DctPlanner, TransformType2And3};

/// Chosen rows of the orthonormal DCT-II of length n, times √(n/m), so that a column's norm is
/// about 1. A product takes O(n log n) time, and the operator O(n) memory.
#[derive(Clone)]
pub struct PartialDct {
    /// The frequency of each row, and the factor on its cosines.
    rows: Vec<(usize, f64)>,
    transform: Arc<dyn TransformType2And3<f64>>,
    /// A whole turn in 4n steps, once a column has been asked for.
    cosines: OnceLock<Vec<f64>>,
}

thread_local! {
    /// A whole signal, and then the transform's scratch.
    static BUFFER: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

impl PartialDct {
    /// The operator with one row for each frequency, counted from 0 and under `columns`.
    pub fn new(frequencies: &[usize], columns: usize) -> Result<Self> {
        if frequencies.is_empty() || frequencies.iter().any(|&frequency| frequency >= columns) {
            let expected = "at least one row, each a frequency under the number of columns";
            return Err(
                eht_linalg::Error::Shape { rows: frequencies.len(), columns, expected }.into()
            );
        }
        let scale = (frequencies.len() as f64).sqrt().recip();
        let row =
            |&frequency: &usize| (frequency, if frequency == 0 { scale } else { SQRT_2 * scale });
        let transform = DctPlanner::new().plan_dct2(columns);
        let rows = frequencies.iter().map(row).collect();
        Ok(Self { rows, transform, cosines: OnceLock::new() })
    }

    fn with_buffer(&self, work: impl FnOnce(&mut [f64], &mut [f64])) {
        BUFFER.with_borrow_mut(|buffer| {
            buffer.resize(self.transform.len() + self.transform.get_scratch_len(), 0.0);
            let (signal, scratch) = buffer.split_at_mut(self.transform.len());
            work(signal, scratch);
        });
    }
}

impl Operator for PartialDct {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.transform.len())
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        eht_linalg::work::count_transform(x.len());
        self.with_buffer(|signal, scratch| {
            signal.copy_from_slice(x);
            self.transform.process_dct2_with_scratch(signal, scratch);
            out.iter_mut().zip(&self.rows).for_each(|(out, &(k, scale))| *out = scale * signal[k]);
        });
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        eht_linalg::work::count_transform(out.len());
        out.fill(0.0);
        self.rows.iter().zip(r).for_each(|(&(k, scale), r)| out[k] += scale * r);
        // The DCT-III halves its first term.
        out[0] *= 2.0;
        self.with_buffer(|_, scratch| self.transform.process_dct3_with_scratch(out, scratch));
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        let turn = 4 * self.transform.len();
        let cosine = |step| (TAU * step as f64 / turn as f64).cos();
        let cosines = self.cosines.get_or_init(|| (0..turn).map(cosine).collect());
        for (entry, &(k, scale)) in scratch.iter_mut().zip(&self.rows) {
            *entry = scale * cosines[(k as u64 * (2 * j as u64 + 1) % turn as u64) as usize];
        }
        scratch
    }
}
