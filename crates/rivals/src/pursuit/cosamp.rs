//! Compressive sampling matching pursuit (Needell and Tropp, 2009).
//!
//! > Add the 2k columns of steepest descent to the support, refit, and keep the k largest entries.
//!
//! On another loss than least squares this is GraSP (Bahmani, Raj and Boufounos, 2013).

use eht_core::{Described, Description};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::iterate::{iterate, widened};
use crate::run::{needs_size, run};

/// CoSaMP. It needs 3k well under the number of rows.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct CoSaMp;

impl Described for CoSaMp {
    const DESCRIPTION: Description =
        Description::with_matrix_copy("cosamp", "Compressive sampling matching pursuit");
}

impl Solver for CoSaMp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        run(self, task, |run| {
            let (model, constraints) = (run.model, run.constraints);
            iterate(run, |x, correlations| {
                let columns = widened(constraints, x, correlations, 2 * constraints.size());
                constraints.project(model.refit(&columns, x))
            })
        })
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}
