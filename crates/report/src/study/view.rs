//! Some of a study's cases, and the solvers that their figures show.

use eht_io::plural;
use eht_results::statistics::{mean, median};
use eht_results::{CaseResults, Comparison, Cost, SETUP_SECONDS, StudyResults};

use crate::canvas::Drawing;
use crate::chart::{Axis, Chart};
use crate::machines;
use crate::names::{MARK_NOTE, Names};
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
    pub names: Names,
    /// The same, for a figure of costs.
    pub marked_names: Names,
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
        let (names, marked_names) =
            (Names::new(all.solvers()), Names::new(all.solvers()).marked(all.solvers()));
        Self { all, prefix, shown, names, marked_names, palette }
    }

    pub fn label(&self, solver: usize) -> &'a str {
        &self.all.id(solver).label
    }

    /// Each shown solver's label, with something about it.
    pub fn each<T>(&self, value: impl Fn(usize) -> T) -> Vec<(&'a str, T)> {
        self.shown.iter().map(|&solver| (self.label(solver), value(solver))).collect()
    }

    /// The same, without the solvers that gave answers but never this cost. Unknown is not unsolved.
    pub fn each_with<T>(&self, cost: Cost, value: impl Fn(usize) -> T) -> Vec<(&'a str, T)> {
        let has = |solver, name| self.all.column(solver, name).iter().any(|it| !it.is_nan());
        let told = self.shown.iter().filter(|&&it| has(it, cost.name()) || !has(it, "objective"));
        told.map(|&solver| (self.label(solver), value(solver))).collect()
    }

    pub fn chart<'c>(&'c self, title: &'c str, x: Axis<'c>, y: Axis<'c>) -> Chart<'c> {
        Chart::new(title, x, y).with_palette(&self.palette).with_names(&self.names)
    }

    /// A chart on which commands are marked. Its drawing must be [`noted`](Self::noted).
    pub fn cost_chart<'c>(&'c self, title: &'c str, x: Axis<'c>, y: Axis<'c>) -> Chart<'c> {
        self.chart(title, x, y).with_names(&self.marked_names)
    }

    /// A drawing that says what the mark means, if it has one.
    pub fn noted(&self, drawing: Drawing) -> Drawing {
        let has_command = self.shown.iter().any(|&solver| self.all.solvers()[solver].is_command);
        if has_command { drawing.with_note(MARK_NOTE) } else { drawing }
    }

    /// A flag for mixed timings is in the title, so that it goes wherever the figure's file does.
    pub fn title_by(&self, title: &str, cost: Cost) -> String {
        let is_mixed = cost == Cost::Seconds && machines::are_mixed(&self.all);
        format!("{title}{}", if is_mixed { " (mixed CPUs)" } else { "" })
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
        format!(" † The counts and seconds of {labels} are self-reported, and are not checked.")
    }

    /// What a reader needs to know before the figures.
    pub fn rules(&self) -> Vec<String> {
        let size = format!("{} in {}.", self.problems(), plural(self.all.cases.len(), "case"));
        let mut rules = vec![
            format!("{size} {}", self.rule_of_success()),
            self.rule_of_set_up() + &self.self_timed_note(),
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

    fn rule_of_success(&self) -> String {
        if self.all.is_validated() {
            return "Rows for validation chose the point of each path, so F does not judge the answers.".into();
        }
        let solved = match self.all.criteria.objective_tolerance {
            f64::INFINITY => {
                "it ends stationary, and not at an empty model that is known to be worse".into()
            }
            tolerance => format!(
                "its F is within {} of the best that is known there, or it has recovered an x* that fits exactly",
                percent(tolerance)
            ),
        };
        let recovered = format!(" It has recovered x* if {}.", self.rule_of_recovery());
        format!(
            "A run has solved its problem if {solved}.{}",
            if self.all.has("rel_err_true") { &recovered } else { "" }
        )
    }

    pub fn rule_of_recovery(&self) -> String {
        let (least, usual) =
            (self.all.criteria.recovery_tolerance, median(self.all.recovery_tolerances()));
        let noise = format!(" and what the noise adds, {} in the median", percent(usual));
        format!(
            "‖x − x*‖/‖x*‖ is within {}{}",
            percent(least),
            if percent(usual) == percent(least) { "" } else { &noise }
        )
    }

    fn rule_of_set_up(&self) -> String {
        let time = short(1e3 * mean(self.all.of_instances(SETUP_SECONDS)));
        let rule = match self.all.has(SETUP_SECONDS) {
            true => {
                "L_f is offered to every solver, free. The Gram matrix is charged to each solver that uses it."
            }
            false => {
                "It is in no solver's time. Only the thresholding methods get the Gram matrix, and others pay for their own."
            }
        };
        format!(
            "The shared set-up, L_f and any Gram matrix, takes {time} ms a problem on average. {rule}"
        )
    }
}

/// The share that is true.
pub(super) fn share(flags: &[bool]) -> f64 {
    mean(flags.iter().map(|&flag| f64::from(flag)))
}
