//! The observer that records a run's curves.

use std::ops::ControlFlow;

use eht_core::{Iterate, Observer};
use eht_results::TRACE;

use super::quality::{count, distance};
use crate::entry::Record;
use crate::study::{Curve, Study};

pub(super) struct Tracer {
    curves: Vec<(Curve, Vec<f64>)>,
    iterates: usize,
    last_iteration: usize,
    /// How many coordinates are weights, which an intercept is not.
    columns: usize,
}

impl Tracer {
    pub fn new(study: &Study, columns: usize) -> Self {
        let curves = study.trace.iter().map(|&curve| (curve, Vec::new())).collect();
        Self { curves, iterates: 0, last_iteration: study.trace_iterations, columns }
    }

    pub fn add_to(self, record: &mut Record) {
        // A solver need not trace.
        for (curve, values) in self.curves.into_iter().filter(|_| self.iterates > 0) {
            let mut shape = vec![self.iterates];
            shape.extend((curve == Curve::X).then_some(values.len() / self.iterates));
            record.array(&format!("{TRACE}/{curve}"), shape, values);
        }
    }
}

impl Observer for Tracer {
    fn observe(&mut self, iterate: &mut Iterate<'_, '_>) -> eht_core::Result<ControlFlow<()>> {
        if iterate.iteration() > self.last_iteration {
            return Ok(ControlFlow::Continue(()));
        }
        self.iterates += 1;
        for (curve, values) in &mut self.curves {
            let x = iterate.x();
            match curve {
                Curve::Loss => values.push(iterate.loss()?),
                Curve::Objective => values.push(iterate.objective()?),
                Curve::Nonzeros => values.push(count(x, |x| x != 0.0) as f64),
                Curve::Positives => values.push(count(&x[..self.columns], |w| w > 0.0) as f64),
                Curve::Length => {
                    let so_far = values.last().copied().unwrap_or(0.0);
                    values.push(so_far + distance(x, iterate.previous_x()));
                }
                Curve::X => values.extend_from_slice(x),
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
