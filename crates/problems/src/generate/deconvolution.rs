//! Spikes that a seismic wavelet has blurred: problem 903 of Sparco (van den Berg and Friedlander).
//!
//! > bᵢ = Σ over j ≤ i of K(t₀ + (i − j)Δ)·xⱼ, with K(t) = (t² − s²)·exp(−t²/2s²).
//!
//! Δ is the spacing of n points in [−1, 1], and t₀ is the 468th of 1024 such points.

use eht_core::Result;
use ndarray::{Array2, ShapeBuilder};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::draws::{Purpose, Trial, check_size, product, sign};
use super::sample::Sample;

const WIDTH: f64 = 0.05;
const FIRST_TIME: f64 = -1.0 + 2.0 * 467.0 / 1023.0;
/// The wavelet's tail is cut here, since its products would be subnormal, and so very slow.
const LEAST_ENTRY: f64 = 1e-100;

/// B = Ax with no noise, for a square A. Its own spikes are ±(0.1 + |z|), for a
/// normal z.
pub fn deconvolution(trial: Trial) -> Result<Sample> {
    let n = trial.design.columns;
    check_size(n, n)?;
    let wavelet = |lag: usize| {
        let t = FIRST_TIME + 2.0 * lag as f64 / (n.max(2) - 1) as f64;
        let value = (t * t - WIDTH * WIDTH) * (-t * t / (2.0 * WIDTH * WIDTH)).exp();
        if value.abs() < LEAST_ENTRY { 0.0 } else { value }
    };
    let kernel: Vec<f64> = (0..n).map(wavelet).collect();
    let mut a = Array2::zeros((n, n).f());
    for (j, mut column) in a.columns_mut().into_iter().enumerate() {
        let entries = &kernel[..n - j];
        let norm = entries.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let scale = if trial.design.unit_columns { norm } else { 1.0 };
        column.iter_mut().skip(j).zip(entries).for_each(|(to, entry)| *to = entry / scale);
    }
    let mut random = trial.stream(Purpose::RegressionTruth);
    let truth = trial.sparse_vector(&mut random, |random| {
        sign(random) * (0.1 + random.sample::<f64, _>(StandardNormal).abs())
    });
    Ok(Sample { response: product(&a, &truth), a, truth })
}
