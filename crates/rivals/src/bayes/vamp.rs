//! Vector approximate message passing (Rangan, Schniter and Fletcher, 2019), with its prior and its
//! noise learnt on the way (Fletcher and Schniter, 2017).
//!
//! Two steps take turns. Each is given the true x plus normal noise, and hands on only what it adds:
//!
//! > The linear step has r₂ with the variance τ₂, and z = y − diag(s)·Vᵀr₂. With ρ = σ²/τ₂ and
//! > γ = Σ s²/(s² + ρ)/n, it gives r₁ = r₂ + V·diag(s/(s² + ρ))·z/γ, with τ₁ = τ₂(1 − γ)/γ.
//! >
//! > The denoiser takes the posterior mean x₁ under a [`Mixture`]. With α = Σ var(xⱼ)/(nτ₁), it gives
//! > r₂ = (x₁ − αr₁)/(1 − α).
//!
//! z has the variances τ₂(s² + ρ), so τ₂ and ρ are found from it by maximum likelihood.

use eht_core::{Described, Description};
use eht_linalg::{add_scaled, dot, work};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::attempts::{Shared, best_of};
use super::mixture::Mixture;
use super::spectrum::Spectrum;

use crate::run::{Run, needs_least_squares, run};
use crate::squares::Squares;

/// It starts from nonzeros of many sizes, and then from nonzeros of about one size.
const SPREADS: [f64; 3] = [1.0, 0.5, 0.05];
const MOST_STEPS: usize = 300;
/// It gives up after this many steps in which τ₂ has not reached a new low, by this share.
const PATIENCE: usize = 40;
const PROGRESS: f64 = 0.02;
/// It has arrived once τ₂ is this share of its first value, or a step changes x by this share.
const EXACT: f64 = 1e-10;
const SETTLED: f64 = 1e-4;
/// The share of each step that is taken. Whole steps oscillate on a small matrix.
const DAMPING: f64 = 0.7;
/// The prior's variance stays above this share of its first mean square, and each sign above this share.
const LEAST_VARIANCE: f64 = 1e-4;
const LEAST_SHARE: f64 = 1e-3;
/// ρ is the mean of s² times one of these powers of √10.
const NOISE_EXPONENTS: std::ops::RangeInclusive<i32> = -28..=8;
/// The least ρ is taken whose deviance is within this of the best, since most spectra say little of it.
const DEVIANCE_MARGIN: f64 = 2.0;

/// Vector approximate message passing.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Vamp;

impl Described for Vamp {
    const DESCRIPTION: Description = Description {
        matrix_copies: 4.0,
        ..Description::new("vamp", "Vector approximate message passing, with a learnt prior")
    };
}

impl Solver for Vamp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let mut levels = None;
            best_of(run, SPREADS, |run, Shared { squares, spectrum, size }, spread| {
                let levels = levels.get_or_insert_with(|| noise_levels(spectrum));
                pass_messages(run, squares, spectrum, levels, Mixture::new(squares, *size, spread))
            })
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}

/// One value of ρ.
struct NoiseLevel {
    ratio: f64,
    /// 1/(s² + ρ).
    weights: Vec<f64>,
    /// Σ ln(s² + ρ), over all rows.
    log_determinant: f64,
}

fn noise_levels(spectrum: &Spectrum) -> Vec<NoiseLevel> {
    let values = &spectrum.values;
    let level = |exponent| {
        let ratio = dot(values, values) / values.len() as f64 * 10_f64.sqrt().powi(exponent);
        let weights = Vec::from_iter(values.iter().map(|s| (s * s + ratio).recip()));
        let inside: f64 = weights.iter().map(|weight| -weight.ln()).sum();
        NoiseLevel {
            ratio,
            weights,
            log_determinant: inside + spectrum.spare_rows as f64 * ratio.ln(),
        }
    };
    NOISE_EXPONENTS.map(level).collect()
}

/// ρ and τ₂, for the residual z.
fn likeliest<'l>(
    spectrum: &Spectrum,
    levels: &'l [NoiseLevel],
    z: &[f64],
) -> (&'l NoiseLevel, f64) {
    let (rows, squares) =
        ((z.len() + spectrum.spare_rows) as f64, Vec::from_iter(z.iter().map(|z| z * z)));
    let variance = |it: &NoiseLevel| (dot(&squares, &it.weights) + spectrum.rest / it.ratio) / rows;
    let deviances =
        Vec::from_iter(levels.iter().map(|it| rows * variance(it).ln() + it.log_determinant));
    let least = deviances.iter().copied().fold(f64::INFINITY, f64::min);
    let level =
        &levels[deviances.iter().position(|&it| it <= least + DEVIANCE_MARGIN).unwrap_or(0)];
    (level, variance(level))
}

/// The last posterior mean, for columns of norm 1.
fn pass_messages(
    run: &Run<'_, '_>,
    squares: &Squares<'_>,
    spectrum: &Spectrum,
    levels: &[NoiseLevel],
    mut prior: Mixture,
) -> Vec<f64> {
    let (columns, values) = (squares.shape().1 as f64, &spectrum.values);
    let density = prior.density.min(0.5);
    let least_variance = LEAST_VARIANCE * (prior.mean * prior.mean + prior.variance);
    let (no_shifts, mut r2, mut x) = (squares.zeros(), squares.zeros(), squares.zeros());
    let (mut lowest, mut lowest_step) = (f64::INFINITY, 0);
    prior.density = density;
    for step in 0..MOST_STEPS {
        let mut z = vec![0.0; values.len()];
        spectrum.columns().zip(&r2).for_each(|(column, &r)| add_scaled(&mut z, r, column));
        z.iter_mut().zip(values).zip(&spectrum.response).for_each(|((z, s), y)| *z = y - s * *z);
        let (level, tau2) = likeliest(spectrum, levels, &z);
        if tau2 < (1.0 - PROGRESS) * lowest {
            (lowest, lowest_step) = (tau2, step);
        }
        let is_open = tau2 > EXACT * 2.0 * squares.loss_at_zero / columns;
        if !is_open || step > lowest_step + PATIENCE || run.task.is_over() {
            break;
        }

        let gain =
            values.iter().zip(&level.weights).map(|(s, it)| s * s * it).sum::<f64>() / columns;
        z.iter_mut().zip(values).zip(&level.weights).for_each(|((z, s), it)| *z *= s * it / gain);
        let r1 = Vec::from_iter(spectrum.columns().zip(&r2).map(|(column, r)| r + dot(column, &z)));
        let tau1 = tau2 * (1.0 - gain).max(f64::EPSILON) / gain;
        work::count(2 * spectrum.right.len());
        squares.count_gradient();

        let fitted = prior.posterior(&r1, tau1, &no_shifts, squares.penalty).fitted_prior;
        if fitted.mean.is_finite() {
            let positive_share = fitted.positive_share.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
            let variance = fitted.variance.max(least_variance);
            prior = Mixture { density, positive_share, variance, ..fitted };
        }
        let posterior = prior.posterior(&r1, tau1, &no_shifts, squares.penalty);
        let alpha = (posterior.total_variance / (columns * tau1)).clamp(1e-9, 0.99);
        for ((r2, r1), mean) in r2.iter_mut().zip(r1).zip(&posterior.means) {
            *r2 += DAMPING * ((mean - alpha * r1) / (1.0 - alpha) - *r2);
        }
        let change: f64 =
            x.iter().zip(&posterior.means).map(|(old, new)| (new - old).powi(2)).sum();
        x = posterior.means;
        if change < SETTLED * SETTLED * dot(&x, &x) {
            break;
        }
    }
    x
}
