//! Paths in three dimensions. kuva draws the axes and the points, but has no 3-D line, so the
//! lines are added through the projection that it used.

use kuva::plot::plot3d::View3D;
use kuva::plot::scatter3d::Scatter3DPlot;
use kuva::render::layout::{ComputedLayout, Layout};
use kuva::render::plots::Plot;
use kuva::render::projection::Projection3D;
use kuva::render::render::{Primitive, Scene, render_multiple};

use crate::canvas::{self, Drawing, Margins, Title};
use crate::chart::{row, sheet};
use crate::format::Format;
use crate::legend::{add_legend, line};
use crate::names::Names;
use crate::style::{self, Legend, Style};
use crate::text::{Label, TEXT_SIZE};

const VIEW: View3D = View3D { azimuth: -70.0, elevation: 18.0 };
/// Points past this would overflow the projection, and are left out.
const FARTHEST: f64 = 1e100;

/// A label and its points.
pub type Path<'a> = (&'a str, Vec<[f64; 3]>);

/// The paths in a box with these axes.
pub fn draw<'p>(
    title: &str,
    axes: [&str; 3],
    paths: &[Path<'p>],
    palette: &Legend<'_>,
    names: &Names,
    format: Format,
) -> Drawing {
    let styles = paths
        .iter()
        .map(|(label, _)| (names.of(label), Style { marker: None, ..style::of(label, palette) }));
    let rows =
        paths.iter().flat_map(|(label, points)| points.iter().map(|point| row(label, point)));
    let within_reach = |(label, points): &Path<'p>| {
        let is_near = |point: &[f64; 3]| point.iter().all(|it| it.abs() <= FARTHEST);
        (*label, points.iter().copied().filter(is_near).collect())
    };
    let drawn: Vec<Path<'_>> = paths.iter().map(within_reach).collect();
    let mut scene = scene(title, axes, &drawn, palette, format);
    add_legend(&mut scene, &Vec::from_iter(styles));
    Drawing::new(scene, sheet(&axes, rows))
}

fn scene(
    title: &str,
    [x, y, z]: [&str; 3],
    paths: &[Path<'_>],
    legend: &Legend<'_>,
    format: Format,
) -> Scene {
    let dots = |(label, points): &Path<'_>| {
        let dots = Scatter3DPlot::new().with_data(points.iter().map(|&[x, y, z]| (x, y, z)));
        let dots = dots.with_color(style::of(label, legend).hex()).with_size(2.2).with_view(VIEW);
        Plot::Scatter3D(dots.with_x_label(x).with_y_label(y).with_z_label(z))
    };
    let plots: Vec<Plot> = paths.iter().map(dots).collect();
    let title = Title::new(title, format);
    let margins = Margins { left: 20.0, right: 20.0, top: title.bottom(), bottom: 20.0 };
    let layout = canvas::layout(&plots, format, format.plot_height() + 80.0, margins);
    let projection = projection(&layout, paths);
    let on_page = |&[x, y, z]: &[f64; 3]| {
        let (x, y, _depth) = projection.project(x, y, z);
        (x, y)
    };
    let mut scene = render_multiple(plots, layout);
    for element in &mut scene.elements {
        // kuva sets the ticks of a box smaller than it is told to.
        if let Primitive::Text { size, .. } = element {
            *size = TEXT_SIZE.max(*size);
        }
    }
    title.add_to(&mut scene);
    for (label, points) in paths {
        scene.add(line(points.iter().map(on_page).collect(), style::of(label, legend)));
    }
    // The paths share their ends, so the first one's are named for all.
    if let Some((_, [start, .., end])) = paths.first().map(|(label, points)| (label, &points[..])) {
        for (point, name) in [(start, "start"), (end, "end")] {
            let (x, y) = on_page(point);
            let pointer = line(vec![(x, y), (x - 60.0, y - 20.0)], style::REFERENCE);
            scene.elements.extend([pointer, Label::ending(name).at(x - 63.0, y - 22.0)]);
        }
    }
    scene
}

fn projection(layout: &Layout, paths: &[Path<'_>]) -> Projection3D {
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let values = paths.iter().flat_map(|(_, points)| points).map(|point| point[axis]);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)))
    });
    let (front_x, front_y) = VIEW.front_bottom_corner();
    let x = if front_x > 0.0 { (x.1, x.0) } else { x };
    let y = if front_y < 0.0 { (y.1, y.0) } else { y };
    let area = ComputedLayout::from_layout(layout);
    let (width, height) = (area.plot_width(), area.plot_height());
    let centre = (area.margin_left + width / 2.0, area.margin_top + height / 2.0);
    Projection3D::new(VIEW, x, y, z, centre.0, centre.1, width.min(height))
}

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn lines_pass_through_the_points_that_kuva_drew() {
        let path = vec![[3.0, -1.0, 2.0], [-4.0, 5.0, 0.5], [0.0, 0.0, -6.0]];
        let scene = scene("paths", ["x", "y", "z"], &[("alg1", path)], &[], Format::default());
        let (mut dots, mut corners) = (Vec::new(), Vec::new());
        for element in scene.elements {
            match element {
                Primitive::Circle { cx, cy, .. } => dots.push((cx, cy)),
                Primitive::CircleBatch { cx, cy, .. } => dots.extend(cx.into_iter().zip(cy)),
                Primitive::PolyLine { points, .. } if corners.is_empty() => corners = points,
                _ => {}
            }
        }
        assert_eq!(corners.len(), 3);
        for (x, y) in corners {
            let is_on_a_dot = dots.iter().any(|dot| (dot.0 - x).hypot(dot.1 - y) < 0.1);
            assert!(is_on_a_dot, "{x}, {y}: {dots:?}");
        }
    }
}
