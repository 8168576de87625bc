//! A run's outcome, from its point or from its failure.

use std::any::Any;
use std::fmt::Display;

use eht_io::hdf_text::MAX_MESSAGE_BYTES;
use eht_problems::{Answer, Effort};
use eht_results::{LOWER_BOUND, PANICKED};

use super::instance::Instance;
use super::quality;
use crate::entry::{Outcome, Record};

pub(super) fn of_answer(instance: &Instance<'_>, answer: &Answer) -> Outcome {
    let Answer { ref x, effort, objective, residual, .. } = *answer;
    let mut record = measures(instance, x, effort, objective, residual);
    answer.lower_bound.into_iter().for_each(|bound| record.number(LOWER_BOUND, bound));
    Outcome { status: answer.status.name().to_owned(), message: one_line(&answer.note), record }
}

/// It has every measure of the others, as NaN.
pub(super) fn without_point(status: &str, instance: &Instance<'_>, cause: impl Display) -> Outcome {
    let zero = vec![0.0; instance.case.source.dim()];
    let mut record = measures(instance, &zero, Effort::default(), 0.0, 0.0);
    record.blank();
    Outcome { status: status.to_owned(), message: one_line(cause), record }
}

pub(super) fn of_panic(instance: &Instance<'_>, payload: &(dyn Any + Send)) -> Outcome {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let text = formatted.or(payload.downcast_ref().copied());
    without_point(PANICKED, instance, text.unwrap_or("a panic"))
}

fn one_line(text: impl Display) -> String {
    let mut message = text.to_string().replace(char::is_control, " ");
    message.truncate(message.floor_char_boundary(MAX_MESSAGE_BYTES));
    message
}

fn measures(
    instance: &Instance,
    x: &[f64],
    effort: Effort,
    objective: f64,
    residual: f64,
) -> Record {
    let mut record = Record::default();
    record.number("iterations", effort.iterations.unwrap_or(f64::NAN));
    record.number("gradients", effort.gradients.unwrap_or(f64::NAN));
    record.number("values", effort.values.unwrap_or(f64::NAN));
    record.number("work", effort.work.unwrap_or(f64::NAN));
    record.number("seconds", effort.seconds.unwrap_or(f64::NAN));
    if let Some(seconds) = effort.wall_seconds {
        record.number("wall_seconds", seconds);
    }
    record.number("objective", objective);
    record.number("residual", residual);
    quality::measure(instance, x, &mut record);
    record
}
