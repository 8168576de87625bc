//! The relaxed lasso (Meinshausen, 2007), as Hastie, Tibshirani and Tibshirani (2020) simplify it.
//!
//! > x(μ, γ) = γ·x(μ) + (1 − γ)·the refit on the support of x(μ), for γ from 0 to 1.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Solver, Task};
use serde::Deserialize;

use super::path::Path;
use crate::run::{Run, run};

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
            Path::new(run, run.constraints.size())?.follow(run, relax)?;
            Ok(run.best())
        })
    }
}

fn relax(path: &Path<'_>, run: &mut Run<'_, '_>) {
    let x = run.without_rounding(path.x().to_vec());
    if run.constraints.nonzeros(&x) > run.constraints.size() {
        return;
    }
    let refit = run.without_rounding(path.refit());
    run.consider(&refit, run.model.loss(&refit));
    for step in 0..if run.task.wants_path() { MIXTURES } else { 0 } {
        let gamma = step as f64 / (MIXTURES - 1) as f64;
        let mixed: Vec<f64> = x.iter().zip(&refit).map(|(x, to)| to + gamma * (x - to)).collect();
        run.task.offer(&mixed);
    }
}
