//! Forward stepwise regression.
//!
//! > Add the column that lowers f most once all are refitted: that of the largest gⱼ²/dⱼ.
//!
//! g holds the correlations, and dⱼ the curvature of column j outside the span of the support.

use eht_core::{Described, Description};
use eht_linalg::{DEPENDENT, count_nonzeros};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::selection::Selection;
use crate::run::{Run, needs_least_squares, run};
use crate::squares::without_rounding;

/// Forward stepwise. It answers with the point of its path that has the least F.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Stepwise;

impl Described for Stepwise {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("stepwise", "Forward stepwise regression");
}

impl Solver for Stepwise {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, follow_path)
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}

fn follow_path(run: &mut Run<'_, '_>) -> Result<Vec<f64>, Failure> {
    let (squares, size) = (run.squares, run.squares.size());
    let norms = squares.squared_norms();
    let diagonal: Vec<f64> = norms.iter().zip(squares.ridge).map(|(a, b)| a + b).collect();
    let mut outside = diagonal.clone();
    let mut selection = Selection::new(squares, size.min(squares.shape().0));
    run.task.offer(&selection.x);
    while count_nonzeros(&selection.x) < size && run.may_go_on() && !run.is_priced_out(&selection.x)
    {
        let gain = |j: usize, g: f64| {
            let (lower, upper) = squares.bounds(j);
            let step = (g / outside[j]).clamp(lower, upper);
            f64::from(outside[j] > DEPENDENT * diagonal[j]) * step * (g - 0.5 * outside[j] * step)
        };
        if !selection.add_best(gain) {
            break;
        }
        outside.iter_mut().zip(&selection.product).for_each(|(d, inside)| *d -= inside * inside);
        run.consider(&selection.x, selection.loss());
        run.task.offer(&selection.x);
        run.count_step(&selection.x)?;
    }
    Ok(without_rounding(squares, run.best()))
}
