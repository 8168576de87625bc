//! Subspace pursuit (Dai and Milenkovic, 2009).
//!
//! > Add the k columns of steepest descent to the support, refit, keep the k largest entries, and
//! > refit those.

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::{iterate, widened};
use crate::model::Model;
use crate::run::{needs_size, run};

/// Subspace pursuit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct SubspacePursuit;

impl Described for SubspacePursuit {
    const DESCRIPTION: Description = Description::with_matrix_copy("sp", "Subspace pursuit");
}

impl SubspacePursuit {
    /// One step from x, which has these correlations.
    pub fn step(model: &dyn Model, x: &[f64], correlations: &[f64]) -> Vec<f64> {
        let constraints = model.constraints();
        let wide = model.refit(&widened(constraints, x, correlations, constraints.size()), x);
        model.refit(&constraints.largest(&wide, constraints.size()), &wide)
    }
}

impl Solver for SubspacePursuit {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let model = run.model;
            iterate(run, |x, correlations| Self::step(model, x, correlations))
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
