//! Lines and markers as they are drawn, and the legend that names them under a figure.

use kuva::render::render::{Primitive, Scene};

use crate::style::{Legend, Marker, Style};
use crate::text::{LINE_HEIGHT, Label, fitted, widest};

pub(crate) const LINE_WIDTH: f64 = 1.5;
const MARKER_RADIUS: f64 = 3.2;
/// kuva's own legend has lines too short to show a dash pattern.
const SWATCH: f64 = 30.0;
const GAP: f64 = 5.0;

pub(crate) fn line(points: Vec<(f64, f64)>, style: Style) -> Primitive {
    let stroke = style.hex().as_str().into();
    Primitive::PolyLine {
        points,
        stroke,
        stroke_width: LINE_WIDTH,
        stroke_dasharray: style.dash_array(),
    }
}

/// It is hollow, so that it hides no other.
pub(crate) fn marker((x, y): (f64, f64), style: Style) -> Option<Primitive> {
    let stroke = style.hex().as_str().into();
    // An outline goes on past its first corner, which is then joined as the others are.
    let polygon = |corners: u32, radius: f64, first: f64| {
        let corner =
            |k: u32| (first + 360.0 * f64::from(k) / f64::from(corners)).to_radians().sin_cos();
        (0..corners + 2)
            .map(corner)
            .map(|(sine, cosine)| (radius * sine, -radius * cosine))
            .collect()
    };
    let outline: Vec<(f64, f64)> = match style.marker? {
        Marker::Circle => polygon(12, 1.0, 0.0),
        Marker::Square => polygon(4, 1.25, 45.0),
        Marker::Diamond => polygon(4, 1.25, 0.0),
        Marker::Up => polygon(3, 1.25, 0.0),
        Marker::Down => polygon(3, 1.25, 180.0),
        Marker::Cross => vec![(-1.0, -1.0), (1.0, 1.0), (0.0, 0.0), (1.0, -1.0), (-1.0, 1.0)],
        Marker::Plus => vec![(-1.3, 0.0), (1.3, 0.0), (0.0, 0.0), (0.0, -1.3), (0.0, 1.3)],
    };
    let points = outline
        .into_iter()
        .map(|(dx, dy)| (x + MARKER_RADIUS * dx, y + MARKER_RADIUS * dy))
        .collect();
    Some(Primitive::PolyLine { points, stroke, stroke_width: 1.2, stroke_dasharray: None })
}

/// Makes the scene taller by a legend, in as few rows as fit.
pub(crate) fn add_legend(scene: &mut Scene, legend: &Legend<'_>) {
    if legend.is_empty() {
        return;
    }
    let (room, beside_name) = (scene.width - 2.0 * GAP, SWATCH + 3.0 * GAP);
    let entries = Vec::from_iter(
        legend.iter().map(|&(name, style)| (fitted(name, room - beside_name), style)),
    );
    let width_of = |column: &[(String, Style)]| beside_name + widest(column.iter().map(|it| &it.0));
    let whole_width = |rows: usize| entries.chunks(rows).map(width_of).sum::<f64>() - 2.0 * GAP;
    let rows = (1..entries.len()).find(|&rows| whole_width(rows) <= room).unwrap_or(entries.len());
    let mut left = (scene.width - whole_width(rows)) / 2.0;
    for column in entries.chunks(rows) {
        for (row, (name, style)) in column.iter().enumerate() {
            let y = scene.height + LINE_HEIGHT * (row as f64 + 0.6);
            scene.add(line(vec![(left, y), (left + SWATCH, y)], *style));
            scene.elements.extend(marker((left + SWATCH / 2.0, y), *style));
            scene.add(Label::starting(name).at(left + SWATCH + GAP, y));
        }
        left += width_of(column);
    }
    scene.height += LINE_HEIGHT * rows as f64 + GAP;
}
