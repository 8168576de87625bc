//! A line for each solver, with or without a band.

use kuva::plot::{BandPlot, LinePlot, LineStyle, ScatterPlot};
use kuva::render::plots::Plot;

use super::frame::{Banded, Chart, Series, placed, row, sheet};
use super::scale::Scale;
use crate::canvas::{Drawing, LINE_WIDTH};
use crate::sheet::Cell;

impl Chart<'_> {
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
}
