//! Line charts and box plots of solvers, drawn by kuva in one house style.

use std::sync::Arc;

use kuva::plot::{BoxPlot, LinePlot, LineStyle, ScatterPlot, StripPlot};
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::render_multiple;

use crate::canvas::{self, LINE_WIDTH};
use crate::number::{decimal_tick, power_tick};
use crate::style;

/// A solver's label and its points.
pub(crate) type Series<'a> = (&'a str, Vec<(f64, f64)>);

#[derive(Clone, Copy)]
pub(crate) struct Axis<'a> {
    label: &'a str,
    /// On a log axis, where smaller values are drawn.
    log_floor: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    tick_step: Option<f64>,
}

impl<'a> Axis<'a> {
    pub fn linear(label: &'a str) -> Self {
        Self { label, log_floor: None, min: None, max: None, tick_step: None }
    }

    pub fn from_zero(label: &'a str) -> Self {
        Self { min: Some(0.0), ..Self::linear(label) }
    }

    /// kuva draws nothing under 10⁻¹⁰, so `floor` must be above that.
    pub fn log(label: &'a str, floor: f64) -> Self {
        Self { log_floor: Some(floor), ..Self::linear(label) }
    }

    pub fn between(self, min: f64, max: f64) -> Self {
        Self { min: Some(min), max: Some(max), ..self }
    }

    pub fn ticks_every(self, step: f64) -> Self {
        Self { tick_step: Some(step), ..self }
    }

    fn place(&self, value: f64) -> f64 {
        self.log_floor.map_or(value, |floor| value.max(floor))
    }

    /// The ends for these values, with `padding` as a share of their span at each open end.
    fn range(&self, values: impl Iterator<Item = f64>, padding: f64) -> (f64, f64) {
        let is_log = self.log_floor.is_some();
        let warp = |v: f64| if is_log { v.ln() } else { v };
        let unwarp = |v: f64| if is_log { v.exp() } else { v };
        let ends = values.map(warp).map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let pad = if high > low { padding * (high - low) } else { 1.0 };
        (self.min.unwrap_or(unwarp(low - pad)), self.max.unwrap_or(unwarp(high + pad)))
    }

    fn ticks(&self, (low, high): (f64, f64)) -> TickFormat {
        let in_powers = self.log_floor.is_some() && high / low > 1e4;
        TickFormat::Custom(Arc::new(if in_powers { power_tick } else { decimal_tick }))
    }
}

pub(crate) struct Chart<'a> {
    title: &'a str,
    x: Axis<'a>,
    y: Axis<'a>,
    markers: bool,
    reference: Option<(&'a str, f64)>,
}

impl<'a> Chart<'a> {
    pub fn new(title: &'a str, x: Axis<'a>, y: Axis<'a>) -> Self {
        Self { title, x, y, markers: false, reference: None }
    }

    pub fn with_markers(self) -> Self {
        Self { markers: true, ..self }
    }

    /// Adds a level line, such as the true value.
    pub fn with_reference(self, label: &'a str, level: f64) -> Self {
        Self { reference: Some((label, level)), ..self }
    }

    pub fn lines(&self, series: &[Series<'_>]) -> String {
        let drawable = |points: &[(f64, f64)]| -> Vec<_> {
            let finite = points.iter().filter(|(x, y)| x.is_finite() && y.is_finite());
            finite.map(|&(x, y)| (self.x.place(x), self.y.place(y))).collect()
        };
        let placed: Vec<_> =
            series.iter().map(|(label, points)| (*label, drawable(points))).collect();
        let points = || placed.iter().flat_map(|(_, points)| points);
        let x_range = self.x.range(points().map(|point| point.0), 0.02);

        let mut plots = Vec::from_iter(self.reference_line(x_range));
        for (label, points) in placed.iter().filter(|(_, points)| !points.is_empty()) {
            let style = style::of(label);
            let dash =
                style.dash.map_or(LineStyle::Solid, |dash| LineStyle::Custom(dash.to_owned()));
            let line = LinePlot::new().with_data(points.clone()).with_color(style.colour);
            plots.push(Plot::Line(line.with_line_style(dash).with_stroke_width(LINE_WIDTH)));
            if self.markers {
                let dots = ScatterPlot::new().with_data(points.clone()).with_color(style.colour);
                plots.push(Plot::Scatter(dots.with_size(2.8)));
            }
        }
        let ys = points().map(|point| point.1);
        self.render(plots, series.iter().map(|(label, _)| *label), x_range, ys)
    }

    /// One box for each solver, with its trials as dots.
    pub fn boxes(&self, groups: &[(&str, Vec<f64>)]) -> String {
        let mut boxes = BoxPlot::new().with_width(0.6);
        let mut dots =
            StripPlot::new().with_jitter(0.4).with_point_size(1.8).with_marker_opacity(0.7);
        let mut drawn = Vec::new();
        for (label, values) in groups {
            let values: Vec<_> =
                values.iter().filter(|v| v.is_finite()).map(|&v| self.y.place(v)).collect();
            drawn.extend_from_slice(&values);
            boxes = boxes.with_group(*label, values.clone());
            dots = dots.with_group(*label, values);
        }
        let colours = || groups.iter().map(|(label, _)| style::of(label).colour);
        let see_through = colours().map(|colour| format!("{colour}60"));
        let x_range = (0.5, groups.len() as f64 + 0.5);
        let mut plots = Vec::from_iter(self.reference_line(x_range));
        plots.push(Plot::Strip(dots.with_group_colors(colours())));
        plots.push(Plot::Box(boxes.with_group_colors(see_through)));
        self.render(plots, std::iter::empty(), x_range, drawn.into_iter())
    }

    fn render<'s>(
        &'s self,
        plots: Vec<Plot>,
        solvers: impl Iterator<Item = &'s str>,
        x_range: (f64, f64),
        ys: impl Iterator<Item = f64>,
    ) -> String {
        let mut legend: Vec<_> = solvers.map(|label| (label, style::of(label))).collect();
        legend.extend(self.reference.map(|(label, _)| (label, style::REFERENCE)));
        let y_range = self.y.range(ys.chain(self.reference.map(|(_, level)| level)), 0.04);
        let layout = self.with_axes(canvas::layout(&plots, self.title, &legend), x_range, y_range);
        canvas::svg(render_multiple(plots, layout), &legend)
    }

    fn reference_line(&self, (left, right): (f64, f64)) -> Option<Plot> {
        let (_, level) = self.reference?;
        let line = LinePlot::new().with_data([(left, level), (right, level)]);
        Some(Plot::Line(line.with_color(style::REFERENCE.colour).with_stroke_width(1.2)))
    }

    fn with_axes(&self, layout: Layout, x_range: (f64, f64), y_range: (f64, f64)) -> Layout {
        let mut layout = layout
            .with_y_label(self.y.label)
            .with_x_tick_format(self.x.ticks(x_range))
            .with_y_tick_format(self.y.ticks(y_range))
            .with_x_axis_min(x_range.0)
            .with_x_axis_max(x_range.1)
            .with_y_axis_min(y_range.0)
            .with_y_axis_max(y_range.1);
        layout.x_label = Some(self.x.label.to_owned()).filter(|label| !label.is_empty());
        layout.x_tick_step = self.x.tick_step;
        layout.y_tick_step = self.y.tick_step;
        layout.log_x = self.x.log_floor.is_some();
        layout.log_y = self.y.log_floor.is_some();
        layout
    }
}

/// The staircase that rises by 1/n at each of n values, from `left` to `right`. Values that are
/// not finite stay in the count and never add a step.
pub(crate) fn staircase(values: &[f64], left: f64, right: f64) -> Vec<(f64, f64)> {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let mut points = vec![(left, 0.0)];
    let mut reached = 0;
    for ties in sorted.chunk_by(|a, b| a == b) {
        let before = reached as f64 / values.len() as f64;
        reached += ties.len();
        points.extend([(ties[0], before), (ties[0], reached as f64 / values.len() as f64)]);
    }
    points.push((right, reached as f64 / values.len() as f64));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_staircase_keeps_failures_in_the_denominator() {
        let points = staircase(&[2.0, f64::INFINITY, 1.0, 1.0], 1.0, 3.0);
        assert_eq!(
            points,
            [(1.0, 0.0), (1.0, 0.0), (1.0, 0.5), (2.0, 0.5), (2.0, 0.75), (3.0, 0.75)]
        );
    }
}
