//! What every kind of chart has: its axes, its legend and its reference lines.

use kuva::plot::LinePlot;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::render_multiple;

use super::axis::Axis;
use super::scale::Scale;
use crate::canvas::{self, Drawing};
use crate::names::Names;
use crate::sheet::Cell;
use crate::style::{self, Legend, Style};

/// A solver's label and its points.
pub type Series<'a> = (&'a str, Vec<(f64, f64)>);

/// A solver's label and, at each x, its value and the lower and upper edge of its band.
pub type Banded<'a> = (&'a str, Vec<(f64, [f64; 3])>);

/// A title, two axes and their options, from which a figure is drawn.
#[derive(Default)]
pub struct Chart<'a> {
    pub(super) title: &'a str,
    pub(super) x: Axis<'a>,
    pub(super) y: Axis<'a>,
    pub(super) markers: bool,
    pub(super) reference: Option<(&'a str, f64)>,
    pub(super) vertical: Option<(&'a str, f64)>,
    background: (&'a str, &'a [Vec<(f64, f64)>]),
    palette: &'a Legend<'a>,
    names: Option<&'a Names>,
    /// The label of a line that is not measured, and so has no dots.
    pub(super) theory: &'a str,
    /// Labels that the legend leaves room for, beside its own.
    neighbours: &'a Legend<'a>,
}

impl<'a> Chart<'a> {
    /// A chart with no options.
    pub fn new(title: &'a str, x: Axis<'a>, y: Axis<'a>) -> Self {
        Self { title, x, y, ..Self::default() }
    }

    /// Sets the style of each label.
    pub fn with_palette(self, palette: &'a Legend<'a>) -> Self {
        Self { palette, ..self }
    }

    /// Draws the solvers' names in place of their labels.
    pub(crate) fn with_names(self, names: &'a Names) -> Self {
        Self { names: Some(names), ..self }
    }

    pub(crate) fn with_theory(self, theory: &'a str) -> Self {
        Self { theory, ..self }
    }

    pub(super) fn name<'s>(&'s self, label: &'s str) -> &'s str {
        self.names.map_or(label, |names| names.of(label))
    }

    /// Adds a dot at each point.
    pub fn with_markers(self) -> Self {
        Self { markers: true, ..self }
    }

    /// Adds a level line, such as the true value.
    pub fn with_reference(self, label: &'a str, level: f64) -> Self {
        Self { reference: Some((label, level)), ..self }
    }

    /// Marks a place on the x axis of a chart of lines.
    pub fn with_vertical_line(self, label: &'a str, x: f64) -> Self {
        Self { vertical: Some((label, x)), ..self }
    }

    /// Adds faint lines that share one label.
    pub fn with_background(self, label: &'a str, lines: &'a [Vec<(f64, f64)>]) -> Self {
        Self { background: (label, lines), ..self }
    }

    /// Gives it the margins of a chart with this legend.
    pub fn aligned_with(self, neighbours: &'a Legend<'a>) -> Self {
        Self { neighbours, ..self }
    }

    pub(super) fn style(&self, label: &str) -> Style {
        style::of(label, self.palette)
    }

    /// The y axis for these values, the background and the reference line.
    pub(super) fn y_scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let faint = self.background.1.iter().flatten().map(|point| point.1);
        Scale::new(&self.y, values.chain(faint).chain(self.reference.map(|it| it.1)), 0.04)
    }

    /// `plots` hold places on these scales.
    pub(super) fn render<'s>(
        &'s self,
        plots: Vec<Plot>,
        solvers: impl Iterator<Item = &'s str>,
        scales @ [x, y]: [Scale; 2],
        data: Vec<Vec<Cell>>,
    ) -> Drawing {
        let mut legend: Vec<_> =
            solvers.map(|label| (self.name(label), self.style(label))).collect();
        legend.extend(self.reference.map(|(label, _)| (label, style::REFERENCE)));
        let (faint_label, faint) = self.background;
        legend.extend(faint.first().map(|_| (faint_label, style::BACKGROUND)));
        legend.extend(self.vertical.map(|(label, _)| (label, style::REFERENCE)));
        let upright = |(_, at)| vec![(x.place(at), y.ends.0), (x.place(at), y.ends.1)];
        let vertical = self.vertical.map(|line| (upright(line), style::REFERENCE));
        let behind = faint.iter().map(|points| (placed(points, scales), style::BACKGROUND));
        let behind = behind.chain(vertical);
        let plots: Vec<_> =
            behind.map(|(points, style)| thin_line(points, style)).chain(plots).collect();
        let room = [&legend[..], self.neighbours].concat();
        let mut layout = self.with_axes(canvas::layout(&plots, self.title, &room), scales);
        if let Some(names) = &layout.x_categories {
            let widest = names.iter().map(|name| canvas::text_width(name)).fold(0.0, f64::max);
            layout.x_tick_rotate = (widest * names.len() as f64 > canvas::WIDTH).then_some(-20.0);
        }
        Drawing::with_legend(render_multiple(plots, layout), &legend, &room, data)
    }

    pub(super) fn reference_line(&self, [x, y]: [Scale; 2]) -> Option<Plot> {
        let level = y.place(self.reference.map(|it| it.1).filter(|level| level.is_finite())?);
        Some(thin_line(vec![(x.ends.0, level), (x.ends.1, level)], style::REFERENCE))
    }

    pub(super) fn with_axes(&self, layout: Layout, [x, y]: [Scale; 2]) -> Layout {
        let mut layout = layout
            .with_y_label(self.y.label)
            .with_x_tick_format(x.ticks())
            .with_y_tick_format(y.ticks())
            .with_x_axis_min(x.ends.0)
            .with_x_axis_max(x.ends.1)
            .with_y_axis_min(y.ends.0)
            .with_y_axis_max(y.ends.1);
        layout.x_label = Some(self.x.label.to_owned()).filter(|label| !label.is_empty());
        // Where every run has failed there is nothing else to take these from.
        (layout.data_x_range, layout.data_y_range) = (Some(x.ends), Some(y.ends));
        (layout.x_tick_step, layout.y_tick_step) = (x.tick_step, y.tick_step);
        (layout.log_x, layout.log_y) = (x.is_log(), y.is_log());
        layout
    }
}

/// The places of the points that are finite.
pub(super) fn placed(points: &[(f64, f64)], [x, y]: [Scale; 2]) -> Vec<(f64, f64)> {
    let finite = points.iter().filter(|point| point.0.is_finite() && point.1.is_finite());
    finite.map(|point| (x.place(point.0), y.place(point.1))).collect()
}

fn thin_line(points: Vec<(f64, f64)>, style: Style) -> Plot {
    Plot::Line(LinePlot::new().with_data(points).with_color(style.colour).with_stroke_width(1.2))
}

pub(crate) fn row(label: &str, numbers: &[f64]) -> Vec<Cell> {
    [label.into()].into_iter().chain(numbers.iter().map(|&number| number.into())).collect()
}

/// A figure's data, under the heading `solver` and these.
pub(crate) fn sheet(headings: &[&str], rows: impl Iterator<Item = Vec<Cell>>) -> Vec<Vec<Cell>> {
    let header = ["solver"].iter().chain(headings).map(|&heading| heading.into()).collect();
    [header].into_iter().chain(rows).collect()
}
