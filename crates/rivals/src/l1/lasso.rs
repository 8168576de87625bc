//! The lasso (Tibshirani, 1996).
//!
//! > x(μ) minimises f(x) + μ‖x‖₁ over the box.

use eht_core::{Described, Description, Parameter};
use eht_problems::{Answer, Failure, Solver, Task};
use serde::Deserialize;

use super::path::Path;
use super::working_set;
use crate::run::{Run, run};

/// The lasso. It answers with the point of its path that has the least F.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Lasso {
    /// A weight μ, whose point is the answer instead.
    #[serde(rename = "l1")]
    pub weight: Option<f64>,
}

impl Described for Lasso {
    const DESCRIPTION: Description = Description {
        parameters: &[Parameter::number(
            "l1",
            "The weight on ‖x‖₁ at which it answers [default: that of the least F]",
        )],
        ..Description::with_matrix_copy("lasso", "The best point of the lasso's path")
    };
}

impl Solver for Lasso {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| match self.weight {
            Some(weight) => at_weight(run, weight),
            None => best_of_path(run),
        })
    }
}

/// x(μ). Under a limit on size its largest entries are kept, and not refitted.
pub(super) fn at_weight(run: &mut Run<'_, '_>, weight: f64) -> Result<Vec<f64>, Failure> {
    if !(weight.is_finite() && weight >= 0.0) {
        let expected = "finite and at least 0";
        return Err(eht_core::Error::Parameter { name: "l1", value: weight, expected }.into());
    }
    let suited = run.model.squares().filter(|squares| weight > 0.0 && squares.is_dense());
    let x = if let Some(squares) = suited
        && let Some(x) = working_set::solve(run, squares, weight)?
    {
        x
    } else {
        let mut path = Path::new(run, usize::MAX)?;
        path.go_to(run, weight)?;
        path.x().to_vec()
    };
    Ok(run.constraints.project(run.without_rounding(x)))
}

fn best_of_path(run: &mut Run<'_, '_>) -> Result<Vec<f64>, Failure> {
    Path::new(run, run.constraints.size())?.follow(run, |path, run| {
        // At the end of a path to an exact fit, the columns that it does not need reach 0.
        let x = run.without_rounding(path.x().to_vec());
        run.consider(&x, path.loss());
        run.task.offer(&x);
    })?;
    Ok(run.best())
}
