//! A line for each solver, with or without a band.

use kuva::plot::{BandPlot, LinePlot, LineStyle, ScatterPlot};
use kuva::render::plots::Plot;

use super::frame::{Banded, Chart, Series, row, sheet};
use crate::canvas::{Drawing, LINE_WIDTH};
use crate::sheet::Cell;

impl Chart<'_> {
    /// A line for each label.
    pub fn lines(&self, series: &[Series<'_>]) -> Drawing {
        let rows =
            series.iter().flat_map(|(label, it)| it.iter().map(|&(x, y)| row(label, &[x, y])));
        self.draw_lines(series, Vec::new(), sheet(&[self.x.label, self.y.label], rows))
    }

    /// A line and a band for each label.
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
        let bands = series.iter().map(band).filter(|band| band.x.len() > 1);
        self.draw_lines(&lines, bands.collect(), data)
    }

    fn draw_lines(&self, series: &[Series], bands: Vec<BandPlot>, data: Vec<Vec<Cell>>) -> Drawing {
        let drawable = |points: &[(f64, f64)]| -> Vec<_> {
            let finite = points.iter().filter(|(x, y)| x.is_finite() && y.is_finite());
            finite.map(|&(x, y)| (self.x.place(x), self.y.place(y))).collect()
        };
        let placed: Vec<_> =
            series.iter().map(|(label, points)| (*label, drawable(points))).collect();
        let points = || placed.iter().flat_map(|(_, points)| points);
        let x_range = self.x.range(points().map(|point| point.0), 0.02);

        let edges = bands.iter().flat_map(|band| band.y_lower.iter().chain(&band.y_upper));
        let edges: Vec<f64> = edges.copied().collect();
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
}
