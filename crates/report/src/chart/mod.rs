//! Charts of solvers, drawn by kuva in one house style.

mod axis;
mod staircase;

use kuva::plot::{BandPlot, BoxPlot, LinePlot, LineStyle, ScatterPlot, StripPlot};
use kuva::render::layout::{ComputedLayout, Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::{TextAnchor, render_multiple};

use crate::canvas::{self, Drawing, LINE_WIDTH, Label, Legend, shortened, widest};
use crate::sheet::Cell;
use crate::style::{self, Style};
pub(crate) use axis::Axis;
pub(crate) use staircase::staircase;

/// A solver's label and its points.
pub(crate) type Series<'a> = (&'a str, Vec<(f64, f64)>);

/// A solver's label and, at each x, its value and the lower and upper edge of its band.
pub(crate) type Banded<'a> = (&'a str, Vec<(f64, [f64; 3])>);

pub(crate) struct Chart<'a> {
    title: &'a str,
    x: Axis<'a>,
    y: Axis<'a>,
    markers: bool,
    reference: Option<(&'a str, f64)>,
    upright: Option<(&'a str, f64)>,
    background: (&'a str, &'a [Vec<(f64, f64)>]),
    palette: &'a Legend<'a>,
    /// Labels that the legend leaves room for, beside its own.
    neighbours: &'a Legend<'a>,
}

impl<'a> Chart<'a> {
    pub fn new(title: &'a str, x: Axis<'a>, y: Axis<'a>) -> Self {
        Self {
            title,
            x,
            y,
            markers: false,
            reference: None,
            upright: None,
            background: ("", &[]),
            palette: &[],
            neighbours: &[],
        }
    }

    /// Replaces the styles of the paper's solvers.
    pub fn with_palette(self, palette: &'a Legend<'a>) -> Self {
        Self { palette, ..self }
    }

    pub fn with_markers(self) -> Self {
        Self { markers: true, ..self }
    }

    /// Adds a level line, such as the true value.
    pub fn with_reference(self, label: &'a str, level: f64) -> Self {
        Self { reference: Some((label, level)), ..self }
    }

    /// Marks a place on the x axis of a chart of lines.
    pub fn with_upright(self, label: &'a str, x: f64) -> Self {
        Self { upright: Some((label, x)), ..self }
    }

    /// Adds faint lines that share one label.
    pub fn with_background(self, label: &'a str, lines: &'a [Vec<(f64, f64)>]) -> Self {
        Self { background: (label, lines), ..self }
    }

    /// Gives it the margins of a chart with this legend.
    pub fn aligned_with(self, neighbours: &'a Legend<'a>) -> Self {
        Self { neighbours, ..self }
    }

    pub fn lines(&self, series: &[Series<'_>]) -> Drawing {
        let rows = series
            .iter()
            .flat_map(|(label, points)| points.iter().map(|&(x, y)| row(label, &[x, y])));
        self.draw_lines(series, Vec::new(), sheet(&[self.x.label, self.y.label], rows))
    }

    pub fn bands(&self, series: &[Banded<'_>]) -> Drawing {
        let rows = series.iter().flat_map(|(label, points)| {
            points.iter().map(|&(x, [y, low, high])| row(label, &[x, y, low, high]))
        });
        let data = sheet(&[self.x.label, self.y.label, "low", "high"], rows);
        let band = |(label, points): &Banded<'_>| {
            let known = || points.iter().filter(|(_, ys)| ys.iter().all(|y| y.is_finite()));
            let edge = |side: usize| known().map(move |(_, ys)| self.y.place(ys[side]));
            let band = BandPlot::new(known().map(|(x, _)| self.x.place(*x)), edge(1), edge(2));
            band.with_color(self.style(label).colour).with_opacity(0.13)
        };
        let middle =
            |points: &[(f64, [f64; 3])]| points.iter().map(|(x, ys)| (*x, ys[0])).collect();
        let lines: Vec<_> = series.iter().map(|(label, points)| (*label, middle(points))).collect();
        self.draw_lines(
            &lines,
            series.iter().map(band).filter(|band| band.x.len() > 1).collect(),
            data,
        )
    }

    /// A row for each solver: a dot at its value, on a line from its low to its high.
    pub fn intervals(&self, rows: &[(&str, [f64; 3])]) -> Drawing {
        let height = |index: usize| (rows.len() - index) as f64;
        let y_range = (0.4, rows.len() as f64 + 0.6);
        let level = self.reference.map(|(_, level)| level);
        let upright = level.map(|x| LinePlot::new().with_data([(x, y_range.0), (x, y_range.1)]));
        let mut plots = Vec::from_iter(
            upright.map(|line| Plot::Line(line.with_color(style::REFERENCE.colour))),
        );
        for (index, &(label, [value, low, high])) in rows.iter().enumerate() {
            let (y, colour) = (height(index), self.style(label).colour);
            if (low + high).is_finite() {
                let line = LinePlot::new().with_data([(low, y), (high, y)]);
                plots.push(Plot::Line(line.with_color(colour).with_stroke_width(LINE_WIDTH)));
            }
            if value.is_finite() {
                plots.push(Plot::Scatter(
                    ScatterPlot::new().with_data([(value, y)]).with_color(colour).with_size(4.5),
                ));
            }
        }
        let xs = rows.iter().flat_map(|(_, values)| *values).chain(level).filter(|x| x.is_finite());
        let left = 24.0 + widest(rows.iter().map(|(label, _)| label));
        let layout = self.with_axes(
            canvas::layout(&plots, self.title, &[]),
            self.x.range(xs, 0.04),
            y_range,
        );
        let mut layout = layout
            .with_force_margins(left, 24.0)
            .with_y_tick_format(TickFormat::Custom(std::sync::Arc::new(|_| String::new())));
        layout.y_tick_step = Some(1.0);
        let area = ComputedLayout::from_layout(&layout);
        let mut scene = render_multiple(plots, layout);
        for (index, (label, _)) in rows.iter().enumerate() {
            let label = shortened(label);
            scene.add(
                Label { anchor: TextAnchor::End, ..Label::centred(&label) }
                    .at(left - 10.0, area.map_y(height(index))),
            );
        }
        Drawing::new(
            scene,
            sheet(
                &[self.x.label, "low", "high"],
                rows.iter().map(|(label, values)| row(label, values)),
            ),
        )
    }

    fn style(&self, label: &str) -> Style {
        self.palette
            .iter()
            .find(|(known, _)| *known == label)
            .map_or_else(|| style::of(label), |(_, style)| *style)
    }

    fn draw_lines(
        &self,
        series: &[Series<'_>],
        bands: Vec<BandPlot>,
        data: Vec<Vec<Cell>>,
    ) -> Drawing {
        let drawable = |points: &[(f64, f64)]| -> Vec<_> {
            let finite = points.iter().filter(|(x, y)| x.is_finite() && y.is_finite());
            finite.map(|&(x, y)| (self.x.place(x), self.y.place(y))).collect()
        };
        let placed: Vec<_> =
            series.iter().map(|(label, points)| (*label, drawable(points))).collect();
        let points = || placed.iter().flat_map(|(_, points)| points);
        let x_range = self.x.range(points().map(|point| point.0), 0.02);

        let edges: Vec<f64> = bands
            .iter()
            .flat_map(|band| band.y_lower.iter().chain(&band.y_upper))
            .copied()
            .collect();
        let mut plots: Vec<_> =
            bands.into_iter().map(Plot::Band).chain(self.reference_line(x_range)).collect();
        for (label, points) in placed.iter().filter(|(_, points)| !points.is_empty()) {
            let style = self.style(label);
            let dash =
                style.dash.map_or(LineStyle::Solid, |dash| LineStyle::Custom(dash.to_owned()));
            let line = LinePlot::new().with_data(points.clone()).with_color(style.colour);
            plots.push(Plot::Line(line.with_line_style(dash).with_stroke_width(LINE_WIDTH)));
            if self.markers {
                let dots = ScatterPlot::new().with_data(points.clone()).with_color(style.colour);
                plots.push(Plot::Scatter(dots.with_size(2.8)));
            }
        }
        let ys = points().map(|point| point.1).chain(edges);
        self.render(plots, series.iter().map(|(label, _)| *label), x_range, ys, data)
    }

    /// One box for each solver, with its trials as dots.
    pub fn boxes(&self, groups: &[(&str, Vec<f64>)]) -> Drawing {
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
        let colours = || groups.iter().map(|(label, _)| self.style(label).colour);
        let see_through = colours().map(|colour| format!("{colour}60"));
        let x_range = (0.5, groups.len() as f64 + 0.5);
        let mut plots = Vec::from_iter(self.reference_line(x_range));
        plots.push(Plot::Strip(dots.with_group_colors(colours())));
        plots.push(Plot::Box(boxes.with_group_colors(see_through)));
        let rows = groups
            .iter()
            .flat_map(|(label, values)| values.iter().map(|&value| row(label, &[value])));
        self.render(
            plots,
            std::iter::empty(),
            x_range,
            drawn.into_iter(),
            sheet(&[self.y.label], rows),
        )
    }

    fn render<'s>(
        &'s self,
        plots: Vec<Plot>,
        solvers: impl Iterator<Item = &'s str>,
        x_range: (f64, f64),
        ys: impl Iterator<Item = f64>,
        data: Vec<Vec<Cell>>,
    ) -> Drawing {
        let mut legend: Vec<_> = solvers.map(|label| (label, self.style(label))).collect();
        legend.extend(self.reference.map(|(label, _)| (label, style::REFERENCE)));
        let (faint_label, faint) = self.background;
        legend.extend(faint.first().map(|_| (faint_label, style::BACKGROUND)));
        legend.extend(self.upright.map(|(label, _)| (label, style::REFERENCE)));
        let ys = ys.chain(faint.iter().flatten().map(|point| point.1));
        let y_range = self.y.range(ys.chain(self.reference.map(|(_, level)| level)), 0.04);
        let upright =
            self.upright.map(|(_, x)| (vec![(x, y_range.0), (x, y_range.1)], style::REFERENCE));
        let behind = faint.iter().map(|points| (points.clone(), style::BACKGROUND)).chain(upright);
        let plots: Vec<_> =
            behind.map(|(points, style)| thin_line(points, style)).chain(plots).collect();
        let room = [&legend[..], self.neighbours].concat();
        let layout = self.with_axes(canvas::layout(&plots, self.title, &room), x_range, y_range);
        Drawing::with_legend(render_multiple(plots, layout), &legend, &room, data)
    }

    fn reference_line(&self, (left, right): (f64, f64)) -> Option<Plot> {
        let (_, level) = self.reference?;
        Some(thin_line(vec![(left, level), (right, level)], style::REFERENCE))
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
        // Where every run has failed there is nothing else to take these from.
        (layout.data_x_range, layout.data_y_range) = (Some(x_range), Some(y_range));
        layout.x_tick_step = self.x.tick_step;
        layout.y_tick_step = self.y.tick_step;
        layout.log_x = self.x.log_floor.is_some();
        layout.log_y = self.y.log_floor.is_some();
        layout
    }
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
