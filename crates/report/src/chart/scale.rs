//! An axis fitted to its values: its ends, its ticks, and the place of each value.
//!
//! kuva draws nothing under 10⁻¹⁰ on a log axis, and its ticks overflow near the largest numbers.
//! So values of an extreme size reach it as exponents or in larger units, and the ticks undo that.

use std::ops::RangeInclusive;
use std::sync::Arc;

use kuva::render::layout::TickFormat;

use super::axis::Axis;
use crate::number::{decimal_tick, power_of_ten, power_tick, short};
use crate::text::widest;

/// The values that kuva gets as they are, on a log axis and by their size on a linear one.
const ORDINARY_ON_LOG: RangeInclusive<f64> = 1e-10..=1e16;
const ORDINARY_SIZES: RangeInclusive<f64> = 1e-12..=1e100;
/// Values that differ by less than this share of their size are drawn as one.
const LEAST_SPAN: f64 = 1e-9;
const NARROW: f64 = 6.0;
const EXPONENT_STEPS: [f64; 7] = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0];
/// An axis has room for this many steps between its ticks.
const MOST_STEPS: f64 = 7.0;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Linear,
    /// Linear, with each value divided by this power of ten.
    InUnitsOf(f64),
    Log,
    /// Logarithmic, as a linear axis of exponents.
    Exponents,
}

#[derive(Clone, Copy)]
pub(super) struct Scale {
    form: Form,
    floor: f64,
    ceiling: f64,
    /// The least and the largest place.
    pub ends: (f64, f64),
    pub tick_step: Option<f64>,
}

impl Scale {
    /// Holds the finite values, with `padding` as a share of their span at each open end.
    pub fn new(axis: &Axis<'_>, values: impl Iterator<Item = f64>, padding: f64) -> Self {
        let floor = axis.log_floor.unwrap_or(f64::NEG_INFINITY);
        let (ceiling, mut are_whole) = (axis.ceiling.unwrap_or(f64::INFINITY), axis.max.is_none());
        let drawn =
            values.filter(|value| value.is_finite()).map(|value| value.clamp(floor, ceiling));
        let drawn = drawn.inspect(|value| are_whole &= value.fract() == 0.0);
        let (low, high) = drawn
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or(if axis.log_floor.is_some() { (1.0, 10.0) } else { (0.0, 1.0) });
        let size = low.abs().max(high.abs());
        // Over so narrow a range, a log axis would have hardly any ticks.
        let form =
            match axis.log_floor.filter(|_| high > NARROW * low || !ORDINARY_ON_LOG.contains(&low))
            {
                Some(_) if [low, high].iter().all(|it| ORDINARY_ON_LOG.contains(it)) => Form::Log,
                Some(_) => Form::Exponents,
                None if size == 0.0 || ORDINARY_SIZES.contains(&size) => Form::Linear,
                None => Form::InUnitsOf(10_f64.powf(size.log10().floor()).max(f64::MIN_POSITIVE)),
            };
        let mut scale = Self { form, floor, ceiling, ends: (0.0, 1.0), tick_step: None };
        let (low, high) = (scale.place(low), scale.place(high));
        let padded = match form {
            Form::Log => {
                let (low, high) = pad(low.ln(), high.ln(), padding);
                (low.exp(), high.exp())
            }
            // A count that is always 0 gets no ticks under 0.
            Form::Linear if size == 0.0 => (-padding, 1.0),
            _ => pad(low, high, padding),
        };
        let fixed = |end: Option<f64>| end.map(|it| scale.place(it)).filter(|it| it.is_finite());
        let ends = (fixed(axis.min).unwrap_or(padded.0), fixed(axis.max).unwrap_or(padded.1));
        scale.ends = if ends.0 < ends.1 { ends } else { padded };
        let span = scale.ends.1 - scale.ends.0;
        scale.tick_step = match form {
            Form::Linear => {
                let chosen = axis.tick_step.filter(|step| span / step <= 2.0 * MOST_STEPS);
                Some(chosen.unwrap_or_else(|| round_step(span).max(f64::from(are_whole))))
            }
            Form::Exponents => EXPONENT_STEPS.into_iter().find(|step| span <= 8.0 * step),
            _ => None,
        };
        scale
    }

    pub fn place(&self, value: f64) -> f64 {
        let value = value.clamp(self.floor, self.ceiling);
        match self.form {
            Form::Linear | Form::Log => value,
            Form::InUnitsOf(unit) => value / unit,
            Form::Exponents => value.log10(),
        }
    }

    /// About the width of the widest label of a tick.
    pub fn ticks_width(&self) -> f64 {
        let (Form::Linear, Some(step)) = (self.form, self.tick_step) else { return 0.0 };
        let outer = [(self.ends.0 / step).ceil(), (self.ends.1 / step).floor()];
        widest(
            [outer[0], outer[0] + 1.0, outer[1] - 1.0, outer[1]].map(|it| decimal_tick(it * step)),
        )
    }

    pub fn is_log(&self) -> bool {
        self.form == Form::Log
    }

    pub fn ticks(&self) -> TickFormat {
        let (low, high) = self.ends;
        TickFormat::Custom(match self.form {
            Form::Log if high / low > 1e4 || (high / low > 10.0 && (low < 1e-4 || high > 1e6)) => {
                let stride = ((high / low).log10() / (MOST_STEPS + 1.0)).ceil();
                let is_named = move |place: f64| place.log10().round() % stride == 0.0;
                Arc::new(
                    move |place| if is_named(place) { power_tick(place) } else { String::new() },
                )
            }
            // Between the powers of ten there is no room for labels.
            Form::Log if high / low > 150.0 => {
                Arc::new(|place| match power_tick(place).is_empty() {
                    true => String::new(),
                    false => decimal_tick(place),
                })
            }
            Form::Linear | Form::Log => Arc::new(decimal_tick),
            Form::Exponents => Arc::new(power_of_ten),
            Form::InUnitsOf(unit) => Arc::new(move |place: f64| {
                let value = (place / LEAST_SPAN).round() * LEAST_SPAN * unit;
                if value.is_finite() { short(value) } else { String::new() }
            }),
        })
    }
}

/// The least of 1, 2 and 5 times a power of ten that leaves few enough steps.
fn round_step(span: f64) -> f64 {
    let unit = 10_f64.powf((span / MOST_STEPS).log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| span <= MOST_STEPS * factor * unit);
    unit * factor.unwrap_or(10.0)
}

fn pad(low: f64, high: f64, padding: f64) -> (f64, f64) {
    let size = low.abs().max(high.abs());
    let is_spread = high - low > LEAST_SPAN * size;
    let room = if is_spread { padding * (high - low) } else { (padding * size).max(1.0) };
    (low - room, high + room)
}

#[cfg(test)]
mod tests {
    use crate::canvas::Drawing;
    use crate::chart::{Axis, Chart};

    const SIZES: [f64; 9] = [0.0, 5e-324, 1e-200, 1e-11, 1.0, 1e17, 1e153, 1e306, f64::MAX];

    fn assert_is_drawn(drawing: &Drawing, values: [f64; 2]) {
        let svg = &drawing.svg;
        assert!(svg.len() < 30_000, "{values:?} take {} bytes", svg.len());
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{values:?}: {svg}");
        assert!(svg.matches("<text").count() >= 4, "{values:?} have no ticks: {svg}");
    }

    #[test]
    fn every_pair_of_numbers_is_drawn_on_every_axis() {
        let signed = || SIZES.into_iter().flat_map(|size| [size, -size]).chain([f64::NAN]);
        for (a, b) in signed().flat_map(|a| SIZES.map(|b| (a, b))).chain([(1.0, 1.0 + 1e-15)]) {
            let axes =
                [Axis::linear("v").ticks_every(1.0), Axis::from_zero("v"), Axis::log("v", 0.0)];
            for axis in axes {
                let chart = Chart::new("title", axis, axis).with_reference("level", b);
                let points = vec![(a, [b, a, b]), (b, [a, a, f64::INFINITY]), (b, [a, a, b])];
                assert_is_drawn(&chart.bands(&[("one", points)]), [a, b]);
                assert_is_drawn(&chart.intervals(&[("one", [a, a, b])]), [a, b]);
                assert_is_drawn(&chart.boxes(&[("one", vec![a, b, b])]), [a, b]);
            }
        }
    }

    #[test]
    fn a_count_has_whole_ticks() {
        let chart = Chart::new("title", Axis::linear("k"), Axis::linear("v"));
        for last in [2.0, 7.0, 20.0, 25.0] {
            let svg = chart.lines(&[("one", vec![(1.0, 3.0), (last, 4.0)])]).svg;
            assert!(!svg.contains(".5<") && svg.contains(">3<"), "{svg}");
        }
    }

    #[test]
    fn the_ticks_of_extreme_values_say_what_they_are() {
        let svg = |axis, low, high| {
            let chart = Chart::new("title", Axis::linear("k"), axis);
            chart.lines(&[("one", vec![(0.0, low), (1.0, high)])]).svg
        };
        assert!(svg(Axis::linear("v"), 0.0, 1e200).contains(">1.0e200<"));
        assert!(svg(Axis::linear("v"), 0.0, 1e-200).contains(">1.0e-200<"));
        assert!(svg(Axis::log("v", 1e-300), 1e-20, 1e-16).contains(">10⁻¹⁸<"));
    }
}
