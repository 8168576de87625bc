//! The lasso (Tibshirani, 1996).
//!
//! > x(μ) minimises f(x) + μ‖x‖₁ over the box.

use eht_core::{Described, Description, Parameter};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::path::Path;
use super::working_set;
use crate::run::{Run, needs_least_squares, run};
use crate::squares::without_rounding;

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

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}

/// x(μ). Under a limit on size its largest entries are kept, and not refitted.
pub(super) fn at_weight(run: &mut Run<'_, '_>, weight: f64) -> Result<Vec<f64>, Failure> {
    if !(weight.is_finite() && weight >= 0.0) {
        let expected = "finite and at least 0";
        return Err(eht_core::Error::Parameter { name: "l1", value: weight, expected }.into());
    }
    let is_suited = weight > 0.0 && run.squares.is_dense();
    let x = if is_suited && let Some(x) = working_set::solve(run, weight)? {
        x
    } else {
        let mut path = Path::new(run, usize::MAX)?;
        path.go_to(run, weight)?;
        path.x().to_vec()
    };
    Ok(run.squares.project(without_rounding(run.squares, x)))
}

fn best_of_path(run: &mut Run<'_, '_>) -> Result<Vec<f64>, Failure> {
    Path::new(run, run.squares.size())?.follow(run, |path, run| {
        // At the end of a path to an exact fit, the columns that it does not need reach 0.
        let x = without_rounding(run.squares, path.x().to_vec());
        run.consider(&x, path.loss());
        run.task.offer(&x);
    })?;
    Ok(run.best())
}
