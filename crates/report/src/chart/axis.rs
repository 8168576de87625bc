//! An axis: its scale, its ends and its ticks.

use std::sync::Arc;

use kuva::render::layout::TickFormat;

use crate::number::{decimal_tick, power_tick};

/// An axis with its label.
#[derive(Clone, Copy, Default)]
pub struct Axis<'a> {
    pub(super) label: &'a str,
    /// On a log axis, where smaller values are drawn.
    pub(super) log_floor: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    pub(super) tick_step: Option<f64>,
}

impl<'a> Axis<'a> {
    /// A linear axis that fits its values.
    pub fn linear(label: &'a str) -> Self {
        Self { label, ..Self::default() }
    }

    /// A linear axis that starts at 0.
    pub fn from_zero(label: &'a str) -> Self {
        Self { min: Some(0.0), ..Self::linear(label) }
    }

    /// A log axis, with smaller values drawn at `floor`.
    ///
    /// kuva draws nothing under 10⁻¹⁰, so `floor` must be above that.
    pub fn log(label: &'a str, floor: f64) -> Self {
        Self { log_floor: Some(floor), ..Self::linear(label) }
    }

    /// Fixes both ends.
    pub fn between(self, min: f64, max: f64) -> Self {
        Self { min: Some(min), max: Some(max), ..self }
    }

    /// Fixes the step between ticks.
    pub fn ticks_every(self, step: f64) -> Self {
        Self { tick_step: Some(step), ..self }
    }

    pub(super) fn place(&self, value: f64) -> f64 {
        self.log_floor.map_or(value, |floor| value.max(floor))
    }

    /// The ends for these values, with `padding` as a share of their span at each open end.
    pub(super) fn range(&self, values: impl Iterator<Item = f64>, padding: f64) -> (f64, f64) {
        let is_log = self.log_floor.is_some();
        let to_scale = |v: f64| if is_log { v.ln() } else { v };
        let from_scale = |v: f64| if is_log { v.exp() } else { v };
        let ends = values.map(to_scale).map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let pad = if high > low { padding * (high - low) } else { 1.0 };
        // A count that is always 0 gets no ticks under 0.
        let below = if low == 0.0 && high == 0.0 && !is_log { padding } else { pad };
        (self.min.unwrap_or(from_scale(low - below)), self.max.unwrap_or(from_scale(high + pad)))
    }

    pub(super) fn ticks(&self, (low, high): (f64, f64)) -> TickFormat {
        let in_powers = self.log_floor.is_some() && (high / low > 1e4 || low < 1e-5);
        TickFormat::Custom(Arc::new(if in_powers { power_tick } else { decimal_tick }))
    }
}
