//! The observer that records a run's curves.

use std::ops::ControlFlow;

use eht_core::{Iterate, Observer};
use eht_linalg::count_nonzeros;
use eht_results::TRACE;

use super::instance::Instance;
use super::own_measures::stored_name;
use super::quality::{comparable, distance, positives, relative_error};
use crate::entry::Record;
use crate::study::{Curve, Definition};

pub(super) struct Tracer<'a> {
    instance: &'a Instance<'a>,
    curves: Vec<(Curve, Vec<f64>)>,
    last_iteration: usize,
}

impl<'a> Tracer<'a> {
    pub fn new(study: &Definition, instance: &'a Instance<'a>) -> Self {
        let curves = study.trace.iter().map(|&curve| (curve, Vec::new())).collect();
        Self { instance, curves, last_iteration: study.trace_iterations }
    }

    /// `own` are the solver's curves, of which the last of a name counts. It knows its costs and its F
    /// better than we do. `to_charged` turns its seconds into those that it is charged.
    pub fn add_to(
        self,
        record: &mut Record,
        own: &[(String, Vec<f64>)],
        to_charged: impl Fn(f64) -> f64,
    ) {
        let kept = |values: &[f64]| {
            values[..values.len().min(self.last_iteration.saturating_add(1))].to_vec()
        };
        let known = [Curve::Objective, Curve::Gradients, Curve::Seconds];
        for (name, values) in own.iter().filter(|it| !self.curves.is_empty() && !it.1.is_empty()) {
            if known.iter().all(|curve| curve.to_string() != *name) {
                let name = stored_name(name, |name| {
                    name.parse::<Curve>().is_ok() || record.has(&format!("{TRACE}/{name}"))
                });
                record.vector(&format!("{TRACE}/{name}"), &kept(values));
            }
        }
        for (curve, mut values) in self.curves {
            if let Some((_, given)) =
                own.iter().rfind(|it| known.contains(&curve) && it.0 == curve.to_string())
            {
                values = kept(given);
            }
            if curve == Curve::Seconds {
                values.iter_mut().for_each(|seconds| *seconds = to_charged(*seconds));
            }
            let dim = self.instance.case.source.dim();
            let shape =
                if curve == Curve::X { vec![values.len() / dim, dim] } else { vec![values.len()] };
            // A solver need not trace.
            if values.iter().any(|value| !value.is_nan()) {
                record.array(&format!("{TRACE}/{curve}"), shape, values);
            }
        }
    }
}

impl Observer for Tracer<'_> {
    fn observe(&mut self, iterate: &mut Iterate<'_, '_>) -> eht_core::Result<ControlFlow<()>> {
        if iterate.iteration() > self.last_iteration {
            return Ok(ControlFlow::Continue(()));
        }
        let instance = self.instance;
        for (curve, values) in &mut self.curves {
            let x = iterate.x();
            match curve {
                Curve::Loss => values.push(iterate.loss()?),
                Curve::Objective => values.push(iterate.objective()?),
                Curve::Nonzeros => values.push(count_nonzeros(&x[..instance.columns()]) as f64),
                Curve::Positives => values.push(positives(instance, x) as f64),
                Curve::Residual => values.push(iterate.residual()),
                Curve::Length => {
                    let so_far = values.last().copied().unwrap_or(0.0);
                    values.push(so_far + distance(x, iterate.previous_x()));
                }
                Curve::X => values.extend_from_slice(x),
                Curve::Error => {
                    let truth = instance.data.truth.as_ref();
                    values
                        .extend(truth.map(|truth| relative_error(&comparable(instance, x), truth)));
                }
                Curve::Gradients => values.push(iterate.gradients() as f64),
                Curve::Seconds => values.push(iterate.seconds()),
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
