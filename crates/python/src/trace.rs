//! The observer of a solve, which keeps its curves and calls the user's callback.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Arc;

use eht_core::{Iterate, Observer, Result};
use eht_linalg::count_nonzeros;
use eht_problems::Answer;
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::call::Caller;

const CURVES: [&str; 5] = ["objective", "residual", "nonzeros", "gradients", "seconds"];

pub struct Tracer {
    /// For each iterate, if they are kept, its value of each curve.
    rows: Option<Vec<[f64; CURVES.len()]>>,
    /// It takes the iteration, x, F and the residual, and says whether to stop.
    callback: Option<Arc<Py<PyAny>>>,
    caller: Caller,
}

impl Tracer {
    pub fn new(keeps_curves: bool, callback: Option<Py<PyAny>>, caller: Caller) -> Self {
        Self { rows: keeps_curves.then(Vec::new), callback: callback.map(Arc::new), caller }
    }

    pub fn is_wanted(&self) -> bool {
        self.rows.is_some() || self.callback.is_some()
    }

    /// A solver that is not under the driver knows its own costs, and the answer has them.
    pub fn into_curves(self, answer: &Answer) -> BTreeMap<String, Vec<f64>> {
        let Some(rows) = self.rows else { return BTreeMap::new() };
        let observed = (0..)
            .zip(CURVES)
            .map(|(k, name)| (name.to_owned(), rows.iter().map(|row| row[k]).collect()));
        observed.chain(answer.curves.iter().cloned()).collect()
    }
}

impl Observer for Tracer {
    fn observe(&mut self, iterate: &mut Iterate<'_, '_>) -> Result<ControlFlow<()>> {
        let (objective, residual) = (iterate.objective()?, iterate.residual());
        if let Some(rows) = &mut self.rows {
            let (nonzeros, gradients) =
                (count_nonzeros(iterate.x()) as f64, iterate.gradients() as f64);
            rows.push([objective, residual, nonzeros, gradients, iterate.seconds()]);
        }
        let Some(callback) = self.callback.clone() else { return Ok(ControlFlow::Continue(())) };
        let (iteration, x) = (iterate.iteration(), iterate.x().to_vec());
        let stops = self.caller.run(move |py| {
            callback
                .bind(py)
                .call1((iteration, x.into_pyarray(py), objective, residual))?
                .is_truthy()
        });
        Ok(if stops == Some(false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    }
}
