//! Some of a study's cases, and the solvers that their figures show.

use eht_io::plural;
use eht_results::statistics::{mean, median};
use eht_results::{CaseResults, Comparison, StudyResults};

use crate::canvas::Drawing;
use crate::chart::{Axis, Chart};
use crate::number::{percent, short};
use crate::section::Figure;
use crate::style::{self, MOST_LINES, Style};

/// Smaller relative gaps and errors are drawn here.
pub(super) const FLOOR: f64 = 1e-9;

pub(super) struct StudyView<'a> {
    pub all: Comparison<'a>,
    /// What starts the name of each figure.
    pub prefix: String,
    /// The solvers that get a line, in the study's order.
    pub shown: Vec<usize>,
    palette: Vec<(&'a str, Style)>,
}

impl<'a> StudyView<'a> {
    pub fn new(study: &StudyResults, cases: &'a [CaseResults], prefix: String) -> Self {
        let all = Comparison::new(cases.iter().collect(), study.criteria);
        let rank_key =
            |solver| (-share(&all.solved(solver)), median(all.column(solver, "gradients")));
        let mut ranked: Vec<_> =
            (0..all.solvers().len()).map(|solver| (rank_key(solver), solver)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut shown: Vec<usize> =
            ranked.into_iter().take(MOST_LINES).map(|(_, solver)| solver).collect();
        shown.sort_unstable();
        let labels = shown.iter().map(|&solver| all.id(solver).label.as_str());
        let palette = labels.zip(style::by_position()).collect();
        Self { all, prefix, shown, palette }
    }

    pub fn label(&self, solver: usize) -> &'a str {
        &self.all.id(solver).label
    }

    /// Each shown solver's label, with something about it.
    pub fn each<T>(&self, value: impl Fn(usize) -> T) -> Vec<(&'a str, T)> {
        self.shown.iter().map(|&solver| (self.label(solver), value(solver))).collect()
    }

    pub fn chart<'c>(&'c self, title: &'c str, x: Axis<'c>, y: Axis<'c>) -> Chart<'c> {
        Chart::new(title, x, y).with_palette(&self.palette)
    }

    pub fn figure(&self, name: &str, caption: String, drawing: Drawing) -> Figure {
        Figure { name: format!("{}{name}", self.prefix), caption, drawing }
    }

    pub fn problems(&self) -> String {
        plural(self.all.problems(), "problem")
    }

    /// For a caption about time: which solvers timed themselves.
    pub fn self_timed_note(&self) -> String {
        let commands = self.all.solvers().iter().filter(|solver| solver.is_command);
        let labels: Vec<&str> = commands.map(|solver| solver.id.label.as_str()).collect();
        if labels.is_empty() {
            return String::new();
        }
        let labels = labels.join(", ");
        format!(" † The counts and seconds of {labels} are the command's own, and are not checked.")
    }

    /// What a reader needs to know before the figures.
    pub fn rules(&self) -> Vec<String> {
        let tolerance = self.all.criteria.objective_tolerance;
        let near = if tolerance.is_finite() {
            let tolerance = percent(tolerance);
            format!("and its F is within {tolerance} of the best that any solver reached there")
        } else {
            "whatever its F".to_owned()
        };
        let mut rules = vec![
            format!(
                "{} in {}. A run has solved its problem if it ends stationary, {near}.",
                self.problems(),
                plural(self.all.cases.len(), "case"),
            ),
            format!(
                "The set-up that solvers share, the Lipschitz constant and any Gram matrix, takes {} ms a problem on \
                 average, and is in no solver's time.{}",
                short(1e3 * mean(self.all.of_instances("setup_seconds"))),
                self.self_timed_note(),
            ),
        ];
        if self.shown.len() < self.all.solvers().len() {
            rules.push(format!(
                "Charts and pairs show the {MOST_LINES} of {} solvers that solve most, and then take \
                 fewest gradients. Ratios and the best F are among all.",
                self.all.solvers().len()
            ));
        }
        rules
    }
}

/// The share that is true.
pub(super) fn share(flags: &[bool]) -> f64 {
    mean(flags.iter().map(|&flag| f64::from(flag)))
}
