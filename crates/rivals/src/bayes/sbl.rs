//! Sparse Bayesian learning (Tipping, 2001; Wipf and Rao, 2004).
//!
//! Each xⱼ is normal with a variance γⱼ of its own, so b has the covariance C = σ²I + A·diag(γ)·Aᵀ. The γ
//! that make b likeliest are sparse. With qⱼ = aⱼᵀC⁻¹b and sⱼ = aⱼᵀC⁻¹aⱼ, the posterior mean is xⱼ = γⱼqⱼ.
//! It first holds σ² near 0, which is right for an exact fit, and takes Wipf and Rao's steps of EM:
//!
//! > γⱼ⁺ = xⱼ² + γⱼ(1 − γⱼsⱼ).
//!
//! Unless that finds an exact fit, it starts again and learns σ² too, by Tipping's form of the update:
//!
//! > γⱼ⁺ = xⱼ²/(γⱼsⱼ), and σ²⁺ = ‖Ax − b‖²/(m − Σ γⱼsⱼ).
//!
//! That form takes fewer steps, but with no noise it recovers far fewer signals.

use eht_core::{Described, Description};
use eht_linalg::lapack::whiten;
use eht_linalg::{add_scaled, dot, lower_gram, max_abs};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::attempts::best_of;
use super::spectrum::Spectrum;
use crate::run::{Run, needs_least_squares, run};
use crate::squares::Squares;

const MOST_STEPS: usize = 300;
/// It ends at a step that changes no γ by this share of the largest.
const SETTLED: f64 = 1e-4;
/// A column is dropped once its γ is this share of the largest.
const PRUNED: f64 = 1e-8;
/// σ² as a share of the mean square of b: its least value, and where learning starts.
const LEAST_NOISE: f64 = 1e-10;
const FIRST_NOISE: f64 = 1e-2;

/// Sparse Bayesian learning.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Sbl;

impl Described for Sbl {
    const DESCRIPTION: Description =
        Description { matrix_copies: 4.0, ..Description::new("sbl", "Sparse Bayesian learning") };
}

impl Solver for Sbl {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            best_of(run, [false, true], |run, shared, learns_noise| {
                learn(run, shared.squares, &shared.spectrum, learns_noise)
            })
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}

/// The posterior mean, for columns of norm 1.
fn learn(run: &Run, squares: &Squares, spectrum: &Spectrum, learns_noise: bool) -> Vec<f64> {
    let ((rows, columns), rank) = (squares.shape(), spectrum.values.len());
    let mean_square = 2.0 * squares.loss_at_zero / rows as f64;
    let mut noise = mean_square * if learns_noise { FIRST_NOISE } else { LEAST_NOISE };
    let mut variances = vec![mean_square * rows as f64 / columns as f64; columns];
    let mut x = squares.zeros();
    for _ in (0..MOST_STEPS).take_while(|_| !run.task.is_over()) {
        // The columns that are left, each times √γⱼ, and then the response.
        let mut block = Vec::new();
        for (column, gamma) in spectrum.columns().zip(&variances).filter(|(_, gamma)| **gamma > 0.0)
        {
            block.extend(column.iter().zip(&spectrum.values).map(|(v, s)| v * s * gamma.sqrt()));
        }
        let mut covariance = lower_gram(&block, (block.len() / rank, rank), false);
        covariance.iter_mut().step_by(rank + 1).for_each(|entry| *entry += noise);
        block.extend(&spectrum.response);
        if !whiten(covariance, rank, &mut block) {
            break;
        }
        squares.count_gradient();

        let (whitened, response) = block.split_at(block.len() - rank);
        let (before, mut used_rows) = (variances.clone(), 0.0);
        x.fill(0.0);
        for (j, column) in (0..columns).filter(|&j| before[j] > 0.0).zip(whitened.chunks(rank)) {
            let share = dot(column, column);
            x[j] = before[j].sqrt() * dot(column, response);
            variances[j] = match learns_noise {
                true if share > 0.0 => x[j] * x[j] / share,
                true => 0.0,
                false => x[j] * x[j] + before[j] * (1.0 - share).max(0.0),
            };
            used_rows += share;
        }
        if learns_noise {
            let left = squared_residual(spectrum, &x) / (rows as f64 - used_rows).max(f64::EPSILON);
            noise = left.max(LEAST_NOISE * mean_square);
        }
        let largest = max_abs(&variances);
        variances.iter_mut().filter(|it| **it < PRUNED * largest).for_each(|it| *it = 0.0);
        let has_moved = |(new, old): (&f64, &f64)| (new - old).abs() > SETTLED * largest;
        if largest == 0.0 || !variances.iter().zip(&before).any(has_moved) {
            break;
        }
    }
    x
}

fn squared_residual(spectrum: &Spectrum, x: &[f64]) -> f64 {
    let mut fitted = vec![0.0; spectrum.values.len()];
    spectrum.columns().zip(x).for_each(|(column, &x)| add_scaled(&mut fitted, x, column));
    let parts = fitted.iter().zip(&spectrum.values).zip(&spectrum.response);
    spectrum.rest + parts.map(|((fitted, s), y)| (y - s * fitted).powi(2)).sum::<f64>()
}
