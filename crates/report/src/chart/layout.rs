//! Where a chart's parts go: its title, the labels of its axes, and the area between them.

use std::sync::Arc;

use kuva::render::layout::{ComputedLayout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::{Scene, render_multiple};

use super::axis::Axis;
use super::scale::Scale;
use crate::canvas::{self, Margins, Title};
use crate::format::Format;
use crate::text::{Categories, LINE_HEIGHT, Label, fitted, widest, wrapped};

/// What the numbers beside the y axis take at least, and those under the x axis.
const TICKS_WIDTH: f64 = 48.0;
const TICKS_HEIGHT: f64 = 23.0;
const RIGHT_MARGIN: f64 = 16.0;
const ROW_HEIGHT: f64 = 19.0;

/// Draws `plots`, which hold places on the scales. The second result maps such a place to the page.
pub(super) fn scene(
    plots: Vec<Plot>,
    title: &str,
    format: Format,
    [x_axis, y_axis]: [Axis<'_>; 2],
    [x, y]: [Scale; 2],
) -> (Scene, ComputedLayout) {
    let rows =
        Vec::from_iter(y_axis.categories.iter().map(|name| fitted(name, 0.45 * format.width)));
    let height =
        if rows.is_empty() { format.plot_height() } else { ROW_HEIGHT * rows.len().max(2) as f64 };
    let (title, y_label) = (Title::new(title, format), wrapped(y_axis.label, height + 16.0));
    let beside = match rows.is_empty() {
        // A wide figure can spare the room for any number, so that two of them line up.
        true => (y.ticks_width() + 12.0).max(TICKS_WIDTH).max(0.1 * format.width).ceil(),
        false => (widest(&rows) + 12.0).ceil(),
    };
    let left = LINE_HEIGHT * y_label.len() as f64 + beside;
    let width = format.width - left - RIGHT_MARGIN;
    let spacing = width / x_axis.categories.len().max(1) as f64;
    let columns = Categories::new(x_axis.categories, spacing, left + spacing / 2.0);
    let (x_label, under) =
        (wrapped(x_axis.label, width + RIGHT_MARGIN), columns.height().max(TICKS_HEIGHT));
    let bottom = under + LINE_HEIGHT * x_label.len() as f64 + 3.0;
    let margins = Margins { left, right: RIGHT_MARGIN, top: title.bottom(), bottom };

    let ticks = |axis: Axis<'_>, scale: Scale| match axis.categories {
        [] => (scale.ticks(), scale.tick_step),
        _ => (TickFormat::Custom(Arc::new(|_| String::new())), Some(1.0)),
    };
    let [(x_ticks, x_step), (y_ticks, y_step)] = [ticks(x_axis, x), ticks(y_axis, y)];
    let mut layout = canvas::layout(&plots, format, height, margins)
        .with_x_tick_format(x_ticks)
        .with_y_tick_format(y_ticks)
        .with_x_axis_min(x.ends.0)
        .with_x_axis_max(x.ends.1)
        .with_y_axis_min(y.ends.0)
        .with_y_axis_max(y.ends.1);
    // Where every run has failed there is nothing else to take these from.
    (layout.data_x_range, layout.data_y_range) = (Some(x.ends), Some(y.ends));
    (layout.x_tick_step, layout.y_tick_step) = (x_step, y_step);
    (layout.log_x, layout.log_y) = (x.is_log(), y.is_log());

    let area = ComputedLayout::from_layout(&layout);
    let (mut scene, floor) = (render_multiple(plots, layout), margins.top + height);
    title.add_to(&mut scene);
    scene.elements.extend(columns.drawn(|place| area.map_x(place as f64 + 1.0), floor));
    for (place, name) in rows.iter().enumerate() {
        scene.add(Label::ending(name).at(left - 8.0, area.map_y(place as f64 + 1.0)));
    }
    for (row, line) in x_label.iter().enumerate() {
        scene.add(
            Label::large(line)
                .at(left + width / 2.0, floor + under + LINE_HEIGHT * (row as f64 + 0.5)),
        );
    }
    for (row, line) in y_label.iter().enumerate() {
        scene.add(
            Label::upright(line).at(LINE_HEIGHT * (row as f64 + 0.55), margins.top + height / 2.0),
        );
    }
    (scene, area)
}
