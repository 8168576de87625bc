//! What all figures share: their size and type, the legend, and the SVG itself.

use kuva::backend::svg::SvgBackend;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::{Primitive, Scene, TextAnchor};

use crate::style::Style;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 400.0;
const LEFT_MARGIN: f64 = 76.0;
const TEXT_SIZE: u32 = 13;
pub(crate) const LINE_WIDTH: f64 = 2.2;

/// kuva's own legend has lines too short to show a dash pattern.
const SWATCH: f64 = 34.0;
const GAP: f64 = 7.0;

/// Labels and their styles, from the top down.
pub(crate) type Legend<'a> = [(&'a str, Style)];

fn legend_width(legend: &Legend<'_>) -> f64 {
    let longest = legend.iter().map(|(label, _)| label.chars().count()).max();
    longest.map_or(0.0, |letters| SWATCH + GAP + 0.56 * f64::from(TEXT_SIZE) * letters as f64)
}

/// A layout with room for the legend on its right.
pub(crate) fn layout(plots: &[Plot], title: &str, legend: &Legend<'_>) -> Layout {
    let mut layout = Layout::auto_from_plots(plots)
        .with_width(WIDTH)
        .with_height(HEIGHT)
        .with_force_margins(LEFT_MARGIN, 3.0 * GAP + legend_width(legend))
        .with_title(title)
        .with_font_family("Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif")
        .with_title_size(16)
        .with_label_size(15)
        .with_tick_size(TEXT_SIZE)
        .with_body_size(TEXT_SIZE)
        .with_ticks(6);
    layout.theme.grid_color = "#e6e6e6".to_owned();
    layout.theme.box_median = "#000000".to_owned();
    layout
}

pub(crate) fn line(points: Vec<(f64, f64)>, style: Style) -> Primitive {
    Primitive::PolyLine {
        points,
        stroke: style.colour.into(),
        stroke_width: LINE_WIDTH,
        stroke_dasharray: style.dash.map(str::to_owned),
    }
}

/// Text that starts at `x` and is centred on `y`.
pub(crate) fn text(x: f64, y: f64, content: &str) -> Primitive {
    Primitive::Text {
        x,
        y: y + 0.35 * f64::from(TEXT_SIZE),
        content: content.to_owned(),
        size: TEXT_SIZE,
        anchor: TextAnchor::Start,
        rotate: None,
        bold: false,
        color: None,
    }
}

pub(crate) fn svg(mut scene: Scene, legend: &Legend<'_>) -> String {
    let left = WIDTH - GAP - legend_width(legend);
    for (row, &(label, style)) in legend.iter().enumerate() {
        let y = 56.0 + 22.0 * row as f64;
        scene.elements.extend([
            line(vec![(left, y), (left + SWATCH, y)], style),
            text(left + SWATCH + GAP, y, label),
        ]);
    }
    // Without a viewBox, a page crops the figure where it should scale it.
    let scalable = format!(r#"<svg viewBox="0 0 {} {}" "#, scene.width, scene.height);
    SvgBackend::new().render_scene(&scene).replacen("<svg ", &scalable, 1)
}
