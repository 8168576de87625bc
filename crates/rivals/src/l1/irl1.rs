//! [Reweighted ℓ₁](super::reweighted) as a solver. It answers with the best refit of any round.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::homotopy::LARGEST_EXACT_SUPPORT;
use super::reweighted::Reweighted;
use crate::debias::{consider_refits, expected_size};
use crate::run::{Run, needs_least_squares, run};

/// With noise a path has no exact fit worth reaching, so it ends at this many times k nonzeros.
const SIZE_MULTIPLE: usize = 3;
/// The rounds in a row that may pass with no lower F.
const PATIENCE: usize = 6;

/// Iteratively reweighted ℓ₁.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Irl1;

impl Described for Irl1 {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("irl1", "Iteratively reweighted ℓ₁");
}

impl Solver for Irl1 {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, reweigh)
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_least_squares(form)
    }
}

fn reweigh(run: &mut Run<'_, '_>) -> Result<Vec<f64>, Failure> {
    let squares = run.model.squares().expect("it takes only least squares");
    let (size, (rows, columns)) = (expected_size(run, squares), squares.shape());
    let most = (SIZE_MULTIPLE * size).min(rows).min(columns);
    let mut rounds = match most {
        0..=LARGEST_EXACT_SUPPORT => Reweighted::exact(squares, most),
        _ => Reweighted::by_soft_steps(squares, run.task.problem.lipschitz()?),
    };
    let mut idle = 0;
    while idle < PATIENCE && run.may_go_on() && rounds.next_round(run.task.deadline()) {
        let before = run.least_objective();
        if consider_refits(run, squares, rounds.x(), size)? {
            break;
        }
        idle = if run.least_objective() < before { 0 } else { idle + 1 };
    }
    Ok(run.best())
}
