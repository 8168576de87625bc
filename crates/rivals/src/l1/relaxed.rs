//! The relaxed lasso (Meinshausen, 2007), as Hastie, Tibshirani and Tibshirani (2020) simplify it.
//!
//! > x(μ, γ) = γ·x(μ) + (1 − γ)·the refit on the support of x(μ), for γ from 0 to 1.

use eht_core::{Described, Description};
use eht_linalg::count_nonzeros;
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::path::Path;
use crate::run::{Run, needs_least_squares, run};
use crate::squares::without_rounding;

/// The values of γ that rows for validation choose from.
const MIXTURES: usize = 10;

/// The relaxed lasso. By F, its best point is always a refit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct RelaxedLasso;

impl Described for RelaxedLasso {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("relaxed_lasso", "The lasso's supports, refitted");
}

impl Solver for RelaxedLasso {
    fn solve(&self, mut task: Task<'_>) -> Result<Answer, Failure> {
        // Each weight gives ten points, so its authors never take more than the usual weights.
        task.grid.points = task.grid.points.min(eht_problems::Grid::default().points);
        run(self, task, |run| {
            Path::new(run, run.squares.size())?.follow(run, relax)?;
            Ok(run.best())
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}

fn relax(path: &mut Path<'_>, run: &mut Run<'_, '_>) {
    let squares = run.squares;
    let x = without_rounding(squares, path.x().to_vec());
    if count_nonzeros(&x) > squares.size() {
        return;
    }
    let refit = without_rounding(squares, path.refit());
    run.consider(&refit, squares.loss(&refit));
    for step in 0..if run.task.wants_path() { MIXTURES } else { 0 } {
        let gamma = step as f64 / (MIXTURES - 1) as f64;
        let mixed: Vec<f64> = x.iter().zip(&refit).map(|(x, to)| to + gamma * (x - to)).collect();
        run.task.offer(&mixed);
    }
}
