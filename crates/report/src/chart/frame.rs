//! A chart: its axes, its legend and its reference lines, and the lines, intervals or boxes on them.

use kuva::plot::{BandPlot, BoxPlot, LinePlot, LineStyle, ScatterPlot, StripPlot};
use kuva::render::layout::{ComputedLayout, Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::render_multiple;

use super::axis::Axis;
use super::scale::Scale;
use crate::canvas::{self, Drawing, LINE_WIDTH, Label, shortened, widest};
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
    title: &'a str,
    x: Axis<'a>,
    y: Axis<'a>,
    markers: bool,
    reference: Option<(&'a str, f64)>,
    vertical: Option<(&'a str, f64)>,
    background: (&'a str, &'a [Vec<(f64, f64)>]),
    palette: &'a Legend<'a>,
    names: Option<&'a Names>,
    /// The label of a line that is not measured, and so has no dots.
    theory: &'a str,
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

    fn name<'s>(&'s self, label: &'s str) -> &'s str {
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

    fn style(&self, label: &str) -> Style {
        style::of(label, self.palette)
    }

    /// The y axis for these values, the background and the reference line.
    fn y_scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let faint = self.background.1.iter().flatten().map(|point| point.1);
        Scale::new(&self.y, values.chain(faint).chain(self.reference.map(|it| it.1)), 0.04)
    }

    /// `plots` hold places on these scales.
    fn render<'s>(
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

    fn reference_line(&self, [x, y]: [Scale; 2]) -> Option<Plot> {
        let level = y.place(self.reference.map(|it| it.1).filter(|level| level.is_finite())?);
        Some(thin_line(vec![(x.ends.0, level), (x.ends.1, level)], style::REFERENCE))
    }

    fn with_axes(&self, layout: Layout, [x, y]: [Scale; 2]) -> Layout {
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

    /// A line for each label.
    pub fn lines(&self, series: &[Series<'_>]) -> Drawing {
        let rows =
            series.iter().flat_map(|(label, it)| it.iter().map(|&(x, y)| row(label, &[x, y])));
        self.draw_lines(series, &[], sheet(&[self.x.heading, self.y.heading], rows))
    }

    /// A line and a band for each label.
    pub fn bands<'s>(&self, series: &[Banded<'s>]) -> Drawing {
        let rows = series.iter().flat_map(|(label, points)| {
            points.iter().map(|&(x, [y, low, high])| row(label, &[x, y, low, high]))
        });
        let data = sheet(&[self.x.heading, self.y.heading, "low", "high"], rows);
        let middle =
            |points: &[(f64, [f64; 3])]| points.iter().map(|(x, ys)| (*x, ys[0])).collect();
        let lines: Vec<_> = series.iter().map(|(label, points)| (*label, middle(points))).collect();
        let known = |(label, points): &Banded<'s>| {
            let is_known =
                |(x, ys): &(f64, [f64; 3])| x.is_finite() && ys.iter().all(|y| y.is_finite());
            (*label, points.iter().copied().filter(is_known).collect::<Vec<_>>())
        };
        let bands: Vec<_> = series.iter().map(known).filter(|band| band.1.len() > 1).collect();
        self.draw_lines(&lines, &bands, data)
    }

    fn draw_lines(&self, series: &[Series], bands: &[Banded], data: Vec<Vec<Cell>>) -> Drawing {
        let points = series.iter().flat_map(|(_, points)| points);
        let points = points.filter(|(x, y)| x.is_finite() && y.is_finite());
        let edges = bands.iter().flat_map(|(_, points)| points).flat_map(|(_, ys)| *ys);
        let x = Scale::new(&self.x, points.clone().map(|point| point.0), 0.02);
        let y = self.y_scale(points.map(|point| point.1).chain(edges));

        let band = |(label, points): &Banded<'_>| {
            let edge = |side: usize| points.iter().map(move |(_, ys)| y.place(ys[side]));
            let band = BandPlot::new(points.iter().map(|it| x.place(it.0)), edge(1), edge(2));
            Plot::Band(band.with_color(self.style(label).colour).with_opacity(0.13))
        };
        let mut plots: Vec<_> = bands.iter().map(band).chain(self.reference_line([x, y])).collect();
        let lines = series.iter().map(|(label, points)| (label, placed(points, [x, y])));
        for (label, points) in lines.filter(|(_, points)| !points.is_empty()) {
            let style = self.style(label);
            let dash =
                style.dash.map_or(LineStyle::Solid, |dash| LineStyle::Custom(dash.to_owned()));
            let line = LinePlot::new().with_data(points.clone()).with_color(style.colour);
            plots.push(Plot::Line(line.with_line_style(dash).with_stroke_width(LINE_WIDTH)));
            if self.markers && *label != self.theory {
                let dots = ScatterPlot::new().with_data(points.clone()).with_color(style.colour);
                plots.push(Plot::Scatter(dots.with_size(2.8)));
            }
        }
        self.render(plots, series.iter().map(|(label, _)| *label), [x, y], data)
    }

    /// A row for each solver: a dot at its value, on a line from its low to its high.
    pub fn intervals(&self, rows: &[(&str, [f64; 3])]) -> Drawing {
        let height = |index: usize| (rows.len() - index) as f64;
        let level = self.reference.map(|(_, level)| level);
        let x = Scale::new(&self.x, rows.iter().flat_map(|(_, values)| *values).chain(level), 0.04);
        let y = by_position(rows.len(), 0.6);
        let upright = |at| LinePlot::new().with_data([(at, y.ends.0), (at, y.ends.1)]);
        let vertical = level.map(|level| upright(x.place(level)));
        let vertical = vertical.map(|line| Plot::Line(line.with_color(style::REFERENCE.colour)));
        let mut plots = Vec::from_iter(vertical);
        for (index, &(label, [value, low, high])) in rows.iter().enumerate() {
            let (y, colour) = (height(index), self.style(label).colour);
            if low.is_finite() && high.is_finite() {
                let line = LinePlot::new().with_data([(x.place(low), y), (x.place(high), y)]);
                plots.push(Plot::Line(line.with_color(colour).with_stroke_width(LINE_WIDTH)));
            }
            if value.is_finite() {
                let dot = ScatterPlot::new().with_data([(x.place(value), y)]);
                plots.push(Plot::Scatter(dot.with_color(colour).with_size(4.5)));
            }
        }
        let names: Vec<&str> = rows.iter().map(|(label, _)| self.name(label)).collect();
        let left = 24.0 + widest(&names);
        let layout = canvas::layout(&plots, self.title, &[]);
        let layout = self.with_axes(layout, [x, y]);
        let mut layout = layout
            .with_force_margins(left, 24.0)
            .with_y_tick_format(TickFormat::Custom(std::sync::Arc::new(|_| String::new())));
        layout.y_tick_step = Some(1.0);
        let area = ComputedLayout::from_layout(&layout);
        let mut scene = render_multiple(plots, layout);
        for (index, name) in names.iter().enumerate() {
            scene.add(Label::ending(&shortened(name)).at(left - 10.0, area.map_y(height(index))));
        }
        let rows = rows.iter().map(|(label, values)| row(label, values));
        Drawing::new(scene, sheet(&[self.x.heading, "low", "high"], rows))
    }

    /// One box for each solver, with its trials as dots.
    pub fn boxes(&self, groups: &[(&str, Vec<f64>)]) -> Drawing {
        let mut boxes = BoxPlot::new().with_width(0.6);
        let mut dots =
            StripPlot::new().with_jitter(0.4).with_point_size(1.8).with_marker_opacity(0.7);
        let y = self.y_scale(groups.iter().flat_map(|(_, values)| values).copied());
        for (label, values) in groups {
            let values: Vec<_> =
                values.iter().filter(|v| v.is_finite()).map(|&v| y.place(v)).collect();
            boxes = boxes.with_group(*label, values.clone());
            dots = dots.with_group(*label, values);
        }
        let colours = || groups.iter().map(|(label, _)| self.style(label).colour);
        let see_through = colours().map(|colour| format!("{colour}60"));
        let x = by_position(groups.len(), 0.5);
        let mut plots = Vec::from_iter(self.reference_line([x, y]));
        plots.push(Plot::Strip(dots.with_group_colors(colours())));
        plots.push(Plot::Box(boxes.with_group_colors(see_through)));
        let rows = groups.iter().flat_map(|(label, it)| it.iter().map(|&y| row(label, &[y])));
        let data = sheet(&[self.y.label], rows);
        self.render(plots, std::iter::empty(), [x, y], data)
    }
}

/// The places of the points that are finite.
fn placed(points: &[(f64, f64)], [x, y]: [Scale; 2]) -> Vec<(f64, f64)> {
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

/// An axis with the places 1 to `count`, and `room` at each end.
fn by_position(count: usize, room: f64) -> Scale {
    Scale::new(&Axis::linear("").between(1.0 - room, count as f64 + room), std::iter::empty(), 0.0)
}
