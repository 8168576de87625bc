//! A run's outcome, from its point or from its failure.

use std::any::Any;
use std::fmt::Display;

use super::instance::Instance;
use super::quality;
use crate::entry::{Outcome, PANICKED, Record};
use crate::store::MAX_MESSAGE_BYTES;

/// What every run stores beside its point's measures.
#[derive(Default)]
pub(super) struct Totals {
    pub iterations: f64,
    pub gradients: f64,
    pub values: f64,
    pub seconds: f64,
    pub objective: f64,
    pub residual: f64,
}

impl Outcome {
    pub(super) fn at_point(
        status: &'static str,
        instance: &Instance<'_>,
        x: &[f64],
        totals: Totals,
    ) -> Self {
        let mut record = Record::default();
        record.number("iterations", totals.iterations);
        record.number("gradients", totals.gradients);
        record.number("values", totals.values);
        record.number("seconds", totals.seconds);
        record.number("objective", totals.objective);
        record.number("residual", totals.residual);
        quality::measure(instance, x, &mut record);
        Self { status: status.into(), message: String::new(), record }
    }

    /// It has every measure of the others, as NaN.
    pub(super) fn without_point(
        status: &'static str,
        instance: &Instance<'_>,
        cause: impl Display,
    ) -> Self {
        let mut outcome = Self::at_point(
            status,
            instance,
            &vec![0.0; instance.case.source.dim()],
            Totals::default(),
        );
        outcome.record.blank();
        outcome.message = cause.to_string().replace(char::is_control, " ");
        outcome.message.truncate(outcome.message.floor_char_boundary(MAX_MESSAGE_BYTES));
        outcome
    }

    pub(super) fn of_panic(instance: &Instance<'_>, payload: &(dyn Any + Send)) -> Self {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref().copied());
        Self::without_point(PANICKED, instance, text.unwrap_or("a panic"))
    }
}
