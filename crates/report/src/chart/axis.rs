//! What is asked of an axis.

/// An axis with its label.
#[derive(Clone, Copy, Default)]
pub struct Axis<'a> {
    pub(super) label: &'a str,
    /// Its heading in the figure's data, which is the label unless that is set apart.
    pub(super) heading: &'a str,
    /// On a log axis, where smaller values are drawn.
    pub(super) log_floor: Option<f64>,
    /// Where larger values are drawn.
    pub(super) ceiling: Option<f64>,
    /// The names of the places 1, 2 and so on.
    pub(super) categories: &'a [String],
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) tick_step: Option<f64>,
}

impl<'a> Axis<'a> {
    /// A linear axis that fits its values.
    pub fn linear(label: &'a str) -> Self {
        Self { label, heading: label, ..Self::default() }
    }

    /// A linear axis that starts at 0.
    pub fn from_zero(label: &'a str) -> Self {
        Self { min: Some(0.0), ..Self::linear(label) }
    }

    /// A log axis, with smaller values drawn at `floor`.
    pub fn log(label: &'a str, floor: f64) -> Self {
        Self { log_floor: Some(floor.max(f64::MIN_POSITIVE)), ..Self::linear(label) }
    }

    /// An axis whose places 1, 2 and so on have names.
    pub fn of_categories(label: &'a str, categories: &'a [String]) -> Self {
        Self { categories, ..Self::linear(label).between(0.5, categories.len() as f64 + 0.5) }
    }

    /// Draws larger values at `ceiling`.
    pub(crate) fn capped_at(self, ceiling: f64) -> Self {
        Self { ceiling: Some(ceiling), ..self }
    }

    /// Draws another label, and keeps the heading of the data.
    pub(crate) fn shown_as(self, label: &'a str) -> Self {
        Self { label, ..self }
    }

    /// Fixes both ends.
    pub fn between(self, min: f64, max: f64) -> Self {
        Self { min: Some(min), max: Some(max), ..self }
    }

    /// Fixes the step between ticks.
    pub fn ticks_every(self, step: f64) -> Self {
        Self { tick_step: Some(step), ..self }
    }
}
