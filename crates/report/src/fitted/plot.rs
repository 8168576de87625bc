//! The loss, the criterion and the coefficients along a path, and then the selected model's intervals and
//! calibration.

use super::calibration::calibration_figure;
use super::path::{FittedModel, FittedPath, printable};
use crate::canvas::Drawing;
use crate::chart::{Axis, Banded, Chart, Series};
use crate::format::Format;
use crate::style::{self, MOST_LINES};

const SELECTED: &str = "selected";
/// The legend also has the selected size and the unnamed columns.
const MOST_NAMED: usize = MOST_LINES - 2;
/// The frame holds coefficients up to this multiple of the largest up to the selected size.
const ROOM_PAST_SELECTED: f64 = 2.0;

const INTERVALS_A_PANEL: usize = 16;
const MOST_PANELS: usize = 4;

/// The figure of a path.
pub fn figure(path: &FittedPath) -> Drawing {
    let names = names_by_importance(path);
    let labels: Vec<String> = names.iter().map(|name| printable(name)).collect();
    let along = |name: &str| {
        let point =
            |it: &FittedModel| (size(it), it.term(name).map_or(0.0, |term| term.standardised));
        path.models.iter().map(point).collect::<Vec<_>>()
    };
    let mut series: Vec<Series<'_>> =
        labels.iter().zip(&names).map(|(label, name)| (&label[..], along(name))).collect();
    let others: Vec<_> =
        series.drain(MOST_NAMED.min(series.len())..).map(|(_, points)| points).collect();
    let losses = losses(path);
    let palette = |labels: Vec<_>| labels.into_iter().zip(style::by_position()).collect::<Vec<_>>();
    let loss_styles = palette(losses.iter().map(|it| it.0).collect());
    let styles = palette(series.iter().map(|it| it.0).collect());

    let chart = |title, y| {
        let selected = size(&path.models[path.selected]);
        Chart::new(title, size_axis(path), y)
            .with_markers()
            .with_vertical_line(SELECTED, selected)
            .with_format(Format::WIDE)
    };
    let upper = chart("Loss by size", Axis::linear(&path.loss_axis.0)).with_palette(&loss_styles);
    let lower = chart("Coefficients along the path", coefficient_axis(path)).with_palette(&styles);
    let mut figure = upper.bands(&losses);
    if let Some(label) = path.criterion_label.as_deref().filter(|_| path.is_by_criterion) {
        let points = path.models.iter().filter_map(|model| Some((size(model), model.criterion?)));
        let styles = palette(vec![label]);
        let middle = chart("The criterion that selects", Axis::linear(label)).with_palette(&styles);
        figure = figure.over(middle.lines(&[(label, points.collect())]));
    }
    figure = figure.over(lower.with_background("other columns", &others).lines(&series));
    let panels = path.intervals.chunks(INTERVALS_A_PANEL).take(MOST_PANELS).map(intervals);
    panels.chain(path.calibration.as_ref().map(calibration_figure)).fold(figure, Drawing::over)
}

fn intervals(rows: &[(String, [f64; 3])]) -> Drawing {
    let names = Vec::from_iter(rows.iter().map(|(name, _)| printable(name)));
    let rows =
        Vec::from_iter(names.iter().zip(rows).map(|(name, (_, values))| (name.as_str(), *values)));
    let first = style::by_position().next();
    let palette = Vec::from_iter(rows.iter().filter_map(|(name, _)| Some((*name, first?))));
    Chart::new(
        "95% intervals that hold after the selection",
        Axis::linear("standardised coefficient"),
        Axis::linear(""),
    )
    .with_reference("", 0.0)
    .with_palette(&palette)
    .with_format(Format::WIDE)
    .intervals(&rows)
}

fn size_axis(path: &FittedPath) -> Axis<'static> {
    let largest = path.models.last().map_or(0.0, size).max(1.0);
    let step = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0].into_iter().find(|step| largest <= 12.0 * step);
    let axis = Axis::linear("size").between(-0.02 * largest, 1.02 * largest);
    axis.ticks_every(step.unwrap_or(100.0))
}

/// Collinear columns or separated classes can blow up late on the path. Such lines leave the
/// frame.
fn coefficient_axis(path: &FittedPath) -> Axis<'static> {
    let values = |models: &[FittedModel]| -> Vec<f64> {
        models.iter().flat_map(|model| &model.terms).map(|term| term.standardised).collect()
    };
    let early = values(&path.models[..path.models.len().min(path.selected.max(1) + 1)]);
    let limit = ROOM_PAST_SELECTED * early.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
    let widen = |(low, high), it: f64| (it.min(low), it.max(high));
    let (low, high) = values(&path.models).into_iter().fold((0.0, 0.0), widen);
    let label = if path.is_by_class {
        "standardised coefficients' norm"
    } else {
        "standardised coefficient"
    };
    let (axis, margin) = (Axis::linear(label), 0.05 * limit);
    let clipped = axis.between(low.max(-limit) - margin, high.min(limit) + margin);
    if high.max(-low) <= limit { axis } else { clipped }
}

fn losses(path: &FittedPath) -> Vec<Banded<'static>> {
    let fitted =
        path.models.iter().map(|it| (size(it), [it.loss * path.loss_axis.1, f64::NAN, f64::NAN]));
    let held_out = path.models.iter().filter_map(|model| {
        let (error, spread) = model.validation?;
        Some((size(model), [error, error - spread, error + spread]))
    });
    let validated = path.is_validated().then(|| ("cross-validated, ± 1 SE", held_out.collect()));
    [("fitted rows", fitted.collect())].into_iter().chain(validated).collect()
}

/// The selected model's columns by their effect, and then the others as they enter.
fn names_by_importance(path: &FittedPath) -> Vec<&str> {
    let mut selected: Vec<_> = path.models[path.selected].terms.iter().collect();
    selected.sort_by(|a, b| b.standardised.abs().total_cmp(&a.standardised.abs()));
    let mut seen = std::collections::HashSet::new();
    let terms = selected.into_iter().chain(path.models.iter().flat_map(|model| &model.terms));
    terms.map(|term| &term.name[..]).filter(|name| seen.insert(*name)).collect()
}

fn size(model: &FittedModel) -> f64 {
    model.groups.len() as f64
}
