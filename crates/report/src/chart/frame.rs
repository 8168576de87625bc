//! A chart: its axes, its legend and its reference lines, and the lines, intervals or boxes on them.

use kuva::plot::{BandPlot, BoxPlot, LinePlot, LineStyle, ScatterPlot, StripPlot};
use kuva::render::layout::ComputedLayout;
use kuva::render::plots::Plot;
use kuva::render::render::Scene;

use super::axis::Axis;
use super::layout;
use super::scale::Scale;
use crate::canvas::Drawing;
use crate::format::Format;
use crate::legend::{LINE_WIDTH, add_legend, marker};
use crate::names::Names;
use crate::plotted::{Plotted, PlottedAxis, PlottedLine};
use crate::sheet::Cell;
use crate::style::{self, Legend, Style};

/// A line whose points are not marked has this many markers, to tell it from the others.
const SPARSE_MARKERS: usize = 4;

/// What all bands together may have, so that many do not hide their lines.
const BANDS_OPACITY: f64 = 0.6;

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

    format: Format,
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
    pub fn with_names(self, names: &'a Names) -> Self {
        Self { names: Some(names), ..self }
    }

    fn name<'s>(&'s self, label: &'s str) -> &'s str {
        self.names.map_or(label, |names| names.of(label))
    }

    /// Marks every point.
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

    /// Sets its width.
    pub fn with_format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    fn style(&self, label: &str) -> Style {
        style::of(label, self.palette)
    }

    /// The y axis for these values, the background and the reference line.
    fn y_scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let faint = self.background.1.iter().flatten().map(|point| point.1);
        Scale::new(&self.y, values.chain(faint).chain(self.reference.map(|it| it.1)), 0.04)
    }

    /// The scene of `plots`, which hold places on these scales, with the legend of these solvers.
    fn render<'s>(
        &'s self,
        plots: Vec<Plot>,
        solvers: impl Iterator<Item = &'s str>,
        axes: [Axis<'_>; 2],
        scales @ [x, y]: [Scale; 2],
    ) -> (Scene, ComputedLayout) {
        let mut legend: Vec<_> =
            solvers.map(|label| (self.name(label), self.style(label))).collect();
        let reference = self.reference.filter(|(label, _)| !label.is_empty());
        legend.extend(reference.map(|(label, _)| (label, style::REFERENCE)));
        let (faint_label, faint) = self.background;
        legend.extend(faint.first().map(|_| (faint_label, style::BACKGROUND)));
        legend.extend(self.vertical.map(|(label, _)| (label, style::REFERENCE)));
        let upright = |(_, at)| vec![(x.place(at), y.ends.0), (x.place(at), y.ends.1)];
        let vertical = self.vertical.map(|line| (upright(line), style::REFERENCE));
        let behind = faint.iter().map(|points| (placed(points, scales), style::BACKGROUND));
        let behind = behind.chain(vertical).map(|(points, style)| thin_line(points, style));
        let (mut scene, area) =
            layout::scene(behind.chain(plots).collect(), self.title, self.format, axes, scales);
        add_legend(&mut scene, &legend);
        (scene, area)
    }

    fn reference_line(&self, [x, y]: [Scale; 2]) -> Option<Plot> {
        let level = y.place(self.reference.map(|it| it.1).filter(|level| level.is_finite())?);
        Some(thin_line(vec![(x.ends.0, level), (x.ends.1, level)], style::REFERENCE))
    }

    /// A line for each label.
    pub fn lines(&self, series: &[Series<'_>]) -> Drawing {
        let rows =
            series.iter().flat_map(|(label, it)| it.iter().map(|&(x, y)| row(label, &[x, y])));
        let alone = |&(x, y): &(f64, f64)| (x, [y, f64::NAN, f64::NAN]);
        let series = Vec::from_iter(
            series.iter().map(|(label, it)| (*label, it.iter().map(alone).collect())),
        );
        self.draw_lines(&series, sheet(&[self.x.heading, self.y.heading], rows))
    }

    /// A line and a band for each label.
    pub fn bands(&self, series: &[Banded<'_>]) -> Drawing {
        let rows = series.iter().flat_map(|(label, points)| {
            points.iter().map(|&(x, [y, low, high])| row(label, &[x, y, low, high]))
        });
        self.draw_lines(series, sheet(&[self.x.heading, self.y.heading, "low", "high"], rows))
    }

    fn draw_lines<'s>(&self, series: &[Banded<'s>], data: Vec<Vec<Cell>>) -> Drawing {
        let middle =
            |points: &[(f64, [f64; 3])]| points.iter().map(|(x, ys)| (*x, ys[0])).collect();
        let lines: Vec<Series<'_>> =
            series.iter().map(|(label, points)| (*label, middle(points))).collect();
        let known = |(label, points): &Banded<'s>| {
            let is_known =
                |(x, ys): &(f64, [f64; 3])| x.is_finite() && ys.iter().all(|y| y.is_finite());
            (*label, points.iter().copied().filter(is_known).collect::<Vec<_>>())
        };
        let bands: Vec<_> = series.iter().map(known).filter(|band| band.1.len() > 1).collect();
        let points = lines.iter().flat_map(|(_, points)| points);
        let points = points.filter(|(x, y)| x.is_finite() && y.is_finite());
        let edges = bands.iter().flat_map(|(_, points)| points).flat_map(|(_, ys)| *ys);
        let x = Scale::new(&self.x, points.clone().map(|point| point.0), 0.02);
        let y = self.y_scale(points.map(|point| point.1).chain(edges));

        let band = |(label, points): &Banded<'_>| {
            let edge = |side: usize| points.iter().map(move |(_, ys)| y.place(ys[side]));
            let band = BandPlot::new(points.iter().map(|it| x.place(it.0)), edge(1), edge(2));
            Plot::Band(
                band.with_color(self.style(label).hex())
                    .with_opacity((BANDS_OPACITY / bands.len() as f64).min(0.13)),
            )
        };
        let mut plots: Vec<_> = bands.iter().map(band).chain(self.reference_line([x, y])).collect();
        let lines = Vec::from_iter(
            lines.iter().map(|(label, points)| (self.style(label), placed(points, [x, y]))),
        );
        for (style, points) in lines.iter().filter(|(_, points)| !points.is_empty()) {
            let dash = style.dash_array().map_or(LineStyle::Solid, LineStyle::Custom);
            let line = LinePlot::new().with_data(points.clone()).with_color(style.hex());
            plots.push(Plot::Line(line.with_line_style(dash).with_stroke_width(LINE_WIDTH)));
        }
        let labels = series.iter().map(|(label, _)| *label);
        let (mut scene, area) = self.render(plots, labels, [self.x, self.y], [x, y]);
        for (index, (style, points)) in lines.iter().enumerate() {
            let inside = points.iter().filter(|point| (y.ends.0..=y.ends.1).contains(&point.1));
            let mut marked =
                Vec::from_iter(inside.map(|point| (area.map_x(point.0), area.map_y(point.1))));
            if !self.markers {
                marked = spread_along(&marked, (index as f64 + 0.5) / lines.len() as f64);
            }
            scene.elements.extend(marked.into_iter().filter_map(|point| marker(point, *style)));
        }
        let mut drawing = Drawing::new(scene, data);
        drawing.plotted = Some(self.plotted(series));
        drawing
    }

    fn plotted(&self, series: &[Banded<'_>]) -> Plotted {
        let [x, y] = [self.x, self.y].map(|axis| PlottedAxis {
            label: axis.label.to_owned(),
            is_log: axis.log_floor.is_some(),
            floor: axis.log_floor,
            ceiling: axis.ceiling,
            categories: axis.categories.to_vec(),
        });
        let line = |(label, points): &Banded<'_>| {
            let style = self.style(label);
            PlottedLine {
                name: self.name(label).to_owned(),
                colour: style.hex(),
                dash: style.dash,
                marker: style.marker.map(|it| format!("{it:?}")),
                points: points.clone(),
            }
        };
        Plotted { x, y, marks_points: self.markers, lines: series.iter().map(line).collect() }
    }

    /// A row for each solver: a dot at its value, on a line from its low to its high. A line with an
    /// infinite end is dashed, and runs to the frame.
    pub fn intervals(&self, rows: &[(&str, [f64; 3])]) -> Drawing {
        let height = |index: usize| (rows.len() - index) as f64;
        let level = self.reference.map(|(_, level)| level);
        let x = Scale::new(&self.x, rows.iter().flat_map(|(_, values)| *values).chain(level), 0.04);
        let names = Vec::from_iter(rows.iter().rev().map(|(label, _)| self.name(label).to_owned()));
        let y_axis = Axis::of_categories("", &names);
        let y = Scale::new(&y_axis, std::iter::empty(), 0.0);
        let upright = |at| LinePlot::new().with_data([(at, y.ends.0), (at, y.ends.1)]);
        let vertical = level.map(|level| upright(x.place(level)));
        let vertical = vertical.map(|line| Plot::Line(line.with_color(style::REFERENCE.hex())));
        let mut plots = Vec::from_iter(vertical);
        for (index, &(label, [value, low, high])) in rows.iter().enumerate() {
            let (y, colour) = (height(index), &self.style(label).hex());
            if !low.is_nan() && !high.is_nan() {
                let end =
                    |at: f64, frame: f64| (if at.is_finite() { x.place(at) } else { frame }, y);
                let dash =
                    if (high - low).is_finite() { LineStyle::Solid } else { LineStyle::Dashed };
                let line = LinePlot::new()
                    .with_data([end(low, x.ends.0), end(high, x.ends.1)])
                    .with_line_style(dash);
                plots.push(Plot::Line(line.with_color(colour).with_stroke_width(LINE_WIDTH)));
            }
            if value.is_finite() {
                let dot = ScatterPlot::new().with_data([(x.place(value), y)]);
                plots.push(Plot::Scatter(dot.with_color(colour).with_size(3.5)));
            }
        }
        let (scene, _) = self.render(plots, std::iter::empty(), [self.x, y_axis], [x, y]);
        let rows = rows.iter().map(|(label, values)| row(label, values));
        Drawing::new(scene, sheet(&[self.x.heading, "low", "high"], rows))
    }

    /// One box for each solver, with its trials as dots.
    pub fn boxes(&self, groups: &[(&str, Vec<f64>)]) -> Drawing {
        let mut boxes = BoxPlot::new().with_width(0.6);
        let mut dots =
            StripPlot::new().with_jitter(0.4).with_point_size(1.8).with_marker_opacity(0.7);
        let y = self.y_scale(groups.iter().flat_map(|(_, values)| values).copied());
        for (_, values) in groups {
            let values: Vec<_> =
                values.iter().filter(|v| v.is_finite()).map(|&v| y.place(v)).collect();
            boxes = boxes.with_group("", values.clone());
            dots = dots.with_group("", values);
        }
        let colours = || groups.iter().map(|(label, _)| self.style(label).hex());
        let see_through = colours().map(|colour| format!("{colour}60"));
        let names = Vec::from_iter(groups.iter().map(|(label, _)| self.name(label).to_owned()));
        let x_axis = Axis::of_categories("", &names);
        let x = Scale::new(&x_axis, std::iter::empty(), 0.0);
        let mut plots = Vec::from_iter(self.reference_line([x, y]));
        plots.push(Plot::Strip(dots.with_group_colors(colours())));
        plots.push(Plot::Box(boxes.with_group_colors(see_through)));
        let rows = groups.iter().flat_map(|(label, it)| it.iter().map(|&y| row(label, &[y])));
        let data = sheet(&[self.y.label], rows);
        Drawing::new(self.render(plots, std::iter::empty(), [x_axis, self.y], [x, y]).0, data)
    }
}

/// The places of the points that are finite.
fn placed(points: &[(f64, f64)], [x, y]: [Scale; 2]) -> Vec<(f64, f64)> {
    let finite = points.iter().filter(|point| point.0.is_finite() && point.1.is_finite());
    finite.map(|point| (x.place(point.0), y.place(point.1))).collect()
}

/// A few points on a line, evenly from left to right. Each line has another `offset`, from 0 to 1.
fn spread_along(points: &[(f64, f64)], offset: f64) -> Vec<(f64, f64)> {
    let [(left, _), .., (right, _)] = *points else { return points.to_vec() };
    let at = |step: usize| {
        let x = left + (right - left) * (step as f64 + offset) / SPARSE_MARKERS as f64;
        let pair = points.windows(2).find(|pair| pair[0].0 <= x && x < pair[1].0)?;
        let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
        Some((x, y0 + (y1 - y0) * (x - x0) / (x1 - x0)))
    };
    (0..SPARSE_MARKERS).filter_map(at).collect()
}

fn thin_line(points: Vec<(f64, f64)>, style: Style) -> Plot {
    Plot::Line(LinePlot::new().with_data(points).with_color(style.hex()).with_stroke_width(1.0))
}

pub(crate) fn row(label: &str, numbers: &[f64]) -> Vec<Cell> {
    [label.into()].into_iter().chain(numbers.iter().map(|&number| number.into())).collect()
}

/// A figure's data, under the heading `solver` and these.
pub(crate) fn sheet(headings: &[&str], rows: impl Iterator<Item = Vec<Cell>>) -> Vec<Vec<Cell>> {
    let header = ["solver"].iter().chain(headings).map(|&heading| heading.into()).collect();
    [header].into_iter().chain(rows).collect()
}
