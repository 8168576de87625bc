//! Some of a study's cases, and the solvers that their figures show.

use eht_io::plural;
use eht_results::statistics::{mean, median};
use eht_results::{CaseResults, Comparison, Cost, ReportChoices};

use super::chosen::ChosenStudy;
use crate::canvas::Drawing;
use crate::chart::{Axis, Chart};
use crate::format::Format;
use crate::machines;
use crate::names::{MARK_NOTE, Names};
use crate::section::Figure;
use crate::style::{self, MOST_LINES, Style};

pub(super) struct StudyView<'a> {
    pub all: Comparison<'a>,
    pub choices: &'a ReportChoices,
    /// What starts the name of each figure.
    pub prefix: String,
    /// The solvers that get a line, in the study's order. Each has taken some of the cases.
    pub shown: Vec<usize>,
    pub names: Names,
    /// The same, for a figure of costs.
    pub marked_names: Names,
    palette: Vec<(&'a str, Style)>,
}

impl<'a> StudyView<'a> {
    pub fn new(chosen: &'a ChosenStudy<'_>, cases: &'a [CaseResults], prefix: String) -> Self {
        let (all, choices) = (chosen.problems(cases), &chosen.choices);
        let rank_key =
            |solver| (-share(&all.solved(solver)), median(all.column(solver, "gradients")));
        let mut ranked: Vec<_> =
            (0..all.solvers().len()).map(|solver| (rank_key(solver), solver)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut shown: Vec<usize> =
            ranked.into_iter().take(MOST_LINES).map(|(_, solver)| solver).collect();
        shown.sort_unstable();
        let palette =
            style::palette(shown.iter().map(|&it| all.id(it).label.as_str()), &choices.colours);
        shown.retain(|&solver| cases.iter().any(|case| !case.solvers[solver].has_sat_out()));
        Self {
            all,
            choices,
            prefix,
            shown,
            names: chosen.names(),
            marked_names: chosen.marked_names(),
            palette,
        }
    }

    pub fn label(&self, solver: usize) -> &'a str {
        &self.all.id(solver).label
    }

    /// The shown solvers that took every case, and so can be compared on all of them.
    pub fn compared(&self) -> Vec<usize> {
        self.shown.iter().copied().filter(|&solver| self.all.takes_all(solver)).collect()
    }

    /// Each of those by its label, with something about it.
    pub fn each<T>(&self, value: impl Fn(usize) -> T) -> Vec<(&'a str, T)> {
        self.compared().into_iter().map(|solver| (self.label(solver), value(solver))).collect()
    }

    /// The same, without the solvers that gave answers but never this cost. Unknown is not unsolved.
    pub fn each_with<T>(&self, cost: Cost, value: impl Fn(usize) -> T) -> Vec<(&'a str, T)> {
        let has = |solver, name| self.all.column(solver, name).iter().any(|it| !it.is_nan());
        let told =
            self.compared().into_iter().filter(|&it| has(it, cost.name()) || !has(it, "objective"));
        told.map(|solver| (self.label(solver), value(solver))).collect()
    }

    pub fn format(&self) -> Format {
        Format::of(self.choices)
    }

    pub fn chart<'c>(&'c self, title: &'c str, x: Axis<'c>, y: Axis<'c>) -> Chart<'c> {
        Chart::new(title, x, y)
            .with_palette(&self.palette)
            .with_names(&self.names)
            .with_format(self.format())
    }

    /// A chart on which the solvers with their own products are marked. Its drawing must be [`noted`](Self::noted).
    pub fn cost_chart<'c>(&'c self, title: &'c str, x: Axis<'c>, y: Axis<'c>) -> Chart<'c> {
        self.chart(title, x, y).with_names(&self.marked_names)
    }

    /// A drawing that says what the mark means, if it has one. A flag for mixed timings is part of the
    /// drawing too, so that it goes wherever the figure's file does.
    pub fn noted(&self, mut drawing: Drawing, is_of_time: bool) -> Drawing {
        if drawing.svg.contains('†') {
            drawing = drawing.with_note(MARK_NOTE);
        }
        if is_of_time && machines::are_mixed(&self.all) {
            drawing = drawing.with_note("timed on mixed CPUs");
        }
        drawing
    }

    pub fn figure(&self, name: &str, caption: String, drawing: Drawing) -> Figure {
        Figure { name: format!("{}{name}", self.prefix), caption, drawing }
    }

    pub fn problems(&self) -> String {
        plural(self.all.problems(), "problem")
    }

    /// For a caption about costs: which solvers did not use our products.
    pub fn self_timed_note(&self) -> String {
        let commands = self.all.solvers().iter().filter(|solver| solver.is_command);
        let labels: Vec<&str> = commands.map(|solver| solver.id.label.as_str()).collect();
        if labels.is_empty() {
            return String::new();
        }
        format!(
            " † The products of {} are not the suite's, so the counts are self-reported.",
            labels.join(", ")
        )
    }
}

/// The share that is true.
pub(super) fn share(flags: &[bool]) -> f64 {
    mean(flags.iter().map(|&flag| f64::from(flag)))
}
