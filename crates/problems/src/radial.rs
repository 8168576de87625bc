//! An image's Fourier transform on radial lines, as a matrix-free operator on its Haar coefficients.
//!
//! > Ax = the real and imaginary parts of F(Wᵀx) at the sampled frequencies,
//!
//! for the unitary 2-D transform F and the Haar transform W. A real image has the conjugate value
//! at the opposite frequency, so only one of each pair is kept, times √2. The rows are then
//! orthonormal.

use std::collections::BTreeSet;
use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use eht_core::{Error, Operator, Result};
use rustdct::rustfft::num_complex::Complex64;
use rustdct::rustfft::{Fft, FftPlanner};

use crate::haar;

/// 4096² coefficients take 128 MiB a vector.
const LARGEST_SIDE: usize = 4096;

/// The operator for one size of image, number of lines and depth of wavelets.
pub struct RadialWavelets {
    side: usize,
    levels: u32,
    /// One of each opposite pair, as a place in the spectrum. Frequency 0 has the first row, and
    /// each of these the next two.
    frequencies: Vec<usize>,
    transform: Arc<dyn Fft<f64>>,
}

impl RadialWavelets {
    /// For a square image, and lines through frequency 0 at equal angles.
    pub fn new(side: usize, lines: usize, levels: u32) -> Result<Self> {
        let refuse = |name, value: usize, expected| {
            Err(Error::Parameter { name, value: value as f64, expected })
        };
        if !side.is_power_of_two() || !(4..=LARGEST_SIDE).contains(&side) {
            return refuse("side", side, "a power of 2, from 4 to 4096");
        }
        if levels > side.ilog2() {
            return refuse("levels", levels as usize, "at most log₂ of the side");
        }
        if !(1..=4 * side).contains(&lines) {
            return refuse("lines", lines, "from 1 to four times the side");
        }
        let wrapped = |offset: f64| (offset.round() as isize).rem_euclid(side as isize) as usize;
        let mut frequencies = BTreeSet::new();
        for line in 0..lines {
            let (down, across) = (PI * line as f64 / lines as f64).sin_cos();
            // One frequency for each step along the axis that the line is nearer to.
            for reach in (1..side / 2).map(|step| step as f64 / down.abs().max(across.abs())) {
                let [one, opposite] =
                    [reach, -reach].map(|it| wrapped(it * down) * side + wrapped(it * across));
                frequencies.insert(one.min(opposite));
            }
        }
        let (frequencies, transform) =
            (frequencies.into_iter().collect(), FftPlanner::new().plan_fft_forward(side));
        Ok(Self { side, levels, frequencies, transform })
    }

    /// The image, by rows, that has these coefficients.
    pub fn image(&self, x: &[f64]) -> Vec<f64> {
        let mut image = x.to_vec();
        haar::synthesise(&mut image, self.side, self.levels);
        image
    }

    /// The coefficients of an image.
    pub fn coefficients(&self, mut image: Vec<f64>) -> Vec<f64> {
        haar::analyse(&mut image, self.side, self.levels);
        image
    }

    /// The 2-D transform, transposed. It is symmetric, so it serves the adjoint too.
    fn spectrum(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        let mut turned = vec![Complex64::ZERO; values.len()];
        self.transform.process(&mut values);
        transpose::transpose(&values, &mut turned, self.side, self.side);
        self.transform.process(&mut turned);
        turned
    }
}

impl Operator for RadialWavelets {
    fn shape(&self) -> (usize, usize) {
        (1 + 2 * self.frequencies.len(), self.side * self.side)
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        eht_linalg::work::count_transform(x.len());
        let spectrum = self.spectrum(self.image(x).into_iter().map(Complex64::from).collect());
        let scale = 1.0 / self.side as f64;
        out[0] = scale * spectrum[0].re;
        for (pair, &place) in out[1..].chunks_mut(2).zip(&self.frequencies) {
            let value = SQRT_2 * scale * spectrum[place];
            pair.copy_from_slice(&[value.re, value.im]);
        }
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        eht_linalg::work::count_transform(out.len());
        let (mut weights, scale) = (vec![Complex64::ZERO; out.len()], 1.0 / self.side as f64);
        weights[0] = (scale * r[0]).into();
        for (pair, &place) in r[1..].chunks(2).zip(&self.frequencies) {
            weights[place] = SQRT_2 * scale * Complex64::new(pair[0], -pair[1]);
        }
        out.iter_mut().zip(self.spectrum(weights)).for_each(|(out, value)| *out = value.re);
        haar::analyse(out, self.side, self.levels);
    }

    /// The wavelets of one band are shifts of each other, and a shift changes only phases.
    fn column_norms(&self) -> Option<Vec<f64>> {
        let (mut norms, mut scratch) = (vec![0.0; self.shape().1], vec![0.0; self.shape().0]);
        let coarsest = self.side >> self.levels;
        let widths = (1..=self.levels).map(|level| self.side >> level);
        let details = widths.flat_map(|it| [(0, it, it), (it, 0, it), (it, it, it)]);
        for (top, left, width) in details.chain([(0, 0, coarsest)]) {
            let column = self.column(top * self.side + left, &mut scratch);
            let norm = column.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
            (top..top + width).for_each(|i| norms[i * self.side + left..][..width].fill(norm));
        }
        Some(norms)
    }
}
