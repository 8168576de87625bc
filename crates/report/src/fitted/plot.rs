//! The loss against size, over the coefficients along the path.

use super::path::{FittedModel, FittedPath, printable};
use crate::canvas::Drawing;
use crate::chart::{Axis, Banded, Chart, Series};
use crate::style::{self, MOST_LINES};

const SELECTED: &str = "selected";
/// The legend also has the selected size and the unnamed columns.
const MOST_NAMED: usize = MOST_LINES - 2;
/// The frame holds coefficients up to this multiple of the largest up to the selected size.
const ROOM_PAST_SELECTED: f64 = 2.0;

impl FittedPath {
    /// The figure as SVG.
    pub fn svg(&self) -> String {
        self.figure().svg
    }

    /// The figure as PDF.
    pub fn pdf(&self) -> Result<Vec<u8>, String> {
        self.figure().pdf()
    }

    fn figure(&self) -> Drawing {
        let names = self.names_by_importance();
        let labels: Vec<String> = names.iter().map(|name| printable(name)).collect();
        let along = |name: &str| {
            let point =
                |it: &FittedModel| (size(it), it.term(name).map_or(0.0, |term| term.standardised));
            self.models.iter().map(point).collect::<Vec<_>>()
        };
        let mut series: Vec<Series<'_>> =
            labels.iter().zip(&names).map(|(label, name)| (&label[..], along(name))).collect();
        let others: Vec<_> =
            series.drain(MOST_NAMED.min(series.len())..).map(|(_, points)| points).collect();
        let losses = self.losses();
        let palette =
            |labels: Vec<_>| labels.into_iter().zip(style::by_position()).collect::<Vec<_>>();
        let loss_styles = palette(losses.iter().map(|it| it.0).collect());
        let styles = palette(series.iter().map(|it| it.0).collect());
        // Each makes room for the other's legend, so that their sizes line up.
        let all_styles = [&loss_styles[..], &styles].concat();

        let chart = |title, y| {
            let selected = size(&self.models[self.selected]);
            Chart::new(title, self.size_axis(), y)
                .with_markers()
                .with_vertical_line(SELECTED, selected)
                .aligned_with(&all_styles)
        };
        let upper =
            chart("Loss by size", Axis::linear(&self.loss_axis.0)).with_palette(&loss_styles);
        let lower =
            chart("Coefficients along the path", self.coefficient_axis()).with_palette(&styles);
        upper.bands(&losses).over(lower.with_background("other columns", &others).lines(&series))
    }

    fn size_axis(&self) -> Axis<'static> {
        let largest = self.models.last().map_or(0.0, size).max(1.0);
        let step =
            [1.0, 2.0, 5.0, 10.0, 20.0, 50.0].into_iter().find(|step| largest <= 12.0 * step);
        let axis = Axis::linear("size").between(-0.02 * largest, 1.02 * largest);
        axis.ticks_every(step.unwrap_or(100.0))
    }

    /// Collinear columns or separated classes can blow up late on the path. Such lines leave the
    /// frame.
    fn coefficient_axis(&self) -> Axis<'static> {
        let values = |models: &[FittedModel]| -> Vec<f64> {
            models.iter().flat_map(|model| &model.terms).map(|term| term.standardised).collect()
        };
        let early = values(&self.models[..self.models.len().min(self.selected.max(1) + 1)]);
        let limit = ROOM_PAST_SELECTED * early.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
        let widen = |(low, high), it: f64| (it.min(low), it.max(high));
        let (low, high) = values(&self.models).into_iter().fold((0.0, 0.0), widen);
        let label = if self.is_by_class {
            "standardised coefficients' norm"
        } else {
            "standardised coefficient"
        };
        let (axis, margin) = (Axis::linear(label), 0.05 * limit);
        let clipped = axis.between(low.max(-limit) - margin, high.min(limit) + margin);
        if high.max(-low) <= limit { axis } else { clipped }
    }

    fn losses(&self) -> Vec<Banded<'static>> {
        let fitted = self
            .models
            .iter()
            .map(|it| (size(it), [it.loss * self.loss_axis.1, f64::NAN, f64::NAN]));
        let held_out = self.models.iter().filter_map(|model| {
            let (error, spread) = model.validation?;
            Some((size(model), [error, error - spread, error + spread]))
        });
        let validated = self.is_validated().then(|| ("held out, ± 1 SE", held_out.collect()));
        [("fitted rows", fitted.collect())].into_iter().chain(validated).collect()
    }

    /// The selected model's columns by their effect, and then the others as they enter.
    fn names_by_importance(&self) -> Vec<&str> {
        let mut selected: Vec<_> = self.models[self.selected].terms.iter().collect();
        selected.sort_by(|a, b| b.standardised.abs().total_cmp(&a.standardised.abs()));
        let mut seen = std::collections::HashSet::new();
        let terms = selected.into_iter().chain(self.models.iter().flat_map(|model| &model.terms));
        terms.map(|term| &term.name[..]).filter(|name| seen.insert(*name)).collect()
    }
}

fn size(model: &FittedModel) -> f64 {
    model.groups.len() as f64
}
