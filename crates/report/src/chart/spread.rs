//! One measure's spread for each solver, as an interval or a box.

use kuva::plot::{BoxPlot, LinePlot, ScatterPlot, StripPlot};
use kuva::render::layout::{ComputedLayout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::render_multiple;

use super::axis::Axis;
use super::frame::{Chart, row, sheet};
use super::scale::Scale;
use crate::canvas::{self, Drawing, LINE_WIDTH, Label, shortened, widest};
use crate::style;

impl Chart<'_> {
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

/// An axis with the places 1 to `count`, and `room` at each end.
fn by_position(count: usize, room: f64) -> Scale {
    Scale::new(&Axis::linear("").between(1.0 - room, count as f64 + room), std::iter::empty(), 0.0)
}
