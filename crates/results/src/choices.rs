//! What a study's `[report]` table chooses, and the results that are left to show.

use std::borrow::Cow;
use std::collections::BTreeMap;

use eht_io::{Error, Result, bail, ensure};
use serde::Deserialize;

use crate::comparison::Comparison;
use crate::identity::Identity;
use crate::results::{CaseResults, REFERENCE_OBJECTIVE, StudyResults};

/// The widths of a figure that can be laid out, in cm.
const WIDTHS: std::ops::RangeInclusive<f64> = 6.0..=40.0;
const MOST_PLOTS: usize = 100;

/// The keys of `[report]`. None of them changes a run.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReportChoices {
    /// See [`Criteria`](crate::Criteria).
    pub objective_tolerance: Option<f64>,
    /// Likewise.
    pub recovery_tolerance: Option<f64>,
    /// The solvers to show, in their order. The label of a grid stands for all of its solvers.
    pub solvers: Vec<String>,
    /// By label, the name to print.
    pub names: BTreeMap<String, String>,
    /// By label, a colour as `#rrggbb`.
    pub colours: BTreeMap<String, String>,
    /// By the name of a key or of a measure, what its axis and its column read.
    pub headings: BTreeMap<String, String>,
    /// The columns of the tables, and what is drawn along the grid.
    pub measures: Vec<String>,
    /// What stands for a case's trials, if not each measure's usual average.
    pub average: Option<Average>,
    /// Whether tables give a spread beside the average, as they do by default.
    pub spread: Option<bool>,
    /// A figure's width on the page, in cm.
    pub width: Option<f64>,
    /// Whether figures have their titles, as they do by default.
    pub titles: Option<bool>,
    /// Further figures.
    pub plots: Vec<Plot>,
}

/// One number for many trials.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum Average {
    /// With the standard deviation, or in a figure the standard error.
    Mean,
    /// With the quartiles.
    Median,
}

/// A measure against a key of the cases or of the solvers.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plot {
    /// The key.
    pub x: String,
    /// The measure.
    pub y: String,
}

#[derive(Deserialize)]
struct Text {
    #[serde(default)]
    report: ReportChoices,
}

impl ReportChoices {
    /// Those in a study's text. Solvers that were joined to it later are shown after its own.
    pub fn of(study: &StudyResults) -> Result<Self> {
        let Text { mut report } = toml::from_str(&study.text).map_err(|cause| {
            Error::Input(format!(
                "the stored study {:?} cannot be read: {}",
                study.id.label,
                cause.message()
            ))
        })?;
        if !report.solvers.is_empty() {
            let joined = study.methods.iter().filter(|(_, origin)| !origin.program.is_empty());
            report.solvers.extend(joined.map(|(label, _)| label.clone()));
        }
        Ok(report)
    }

    /// Refuses values that no results could make right.
    pub fn check(&self) -> Result<()> {
        if let Some(width) = self.width.filter(|width| !WIDTHS.contains(width)) {
            bail!("width is {width}, but must be from {} to {} (cm)", WIDTHS.start(), WIDTHS.end());
        }
        ensure!(self.plots.len() <= MOST_PLOTS, "there may be at most {MOST_PLOTS} plots");
        for (label, colour) in &self.colours {
            let digits = colour.strip_prefix('#').filter(|digits| digits.len() == 6);
            let is_colour = digits.is_some_and(|it| it.chars().all(|c| c.is_ascii_hexdigit()));
            ensure!(
                is_colour,
                "the colour of {label:?} is {colour:?}, but must be such as \"#0072B2\""
            );
        }
        let mut texts = self.names.values().chain(self.headings.values());
        texts.try_for_each(|name| Identity::new(name, Vec::new()).map(drop))
    }

    /// These choices, where `later` makes none.
    #[must_use]
    pub fn overridden_by(mut self, later: &Self) -> Self {
        let later = later.clone();
        for (list, given) in
            [(&mut self.solvers, later.solvers), (&mut self.measures, later.measures)]
        {
            if !given.is_empty() {
                *list = given;
            }
        }
        self.names.extend(later.names);
        self.colours.extend(later.colours);
        self.headings.extend(later.headings);
        self.plots.extend(later.plots);
        Self {
            average: later.average.or(self.average),
            spread: later.spread.or(self.spread),
            width: later.width.or(self.width),
            titles: later.titles.or(self.titles),
            ..self
        }
    }

    /// Whether it chooses anything but the form of the figures.
    pub fn chooses_content(&self) -> bool {
        let lists = [self.solvers.len(), self.measures.len(), self.plots.len()];
        let maps = [&self.names, &self.colours, &self.headings];
        lists != [0; 3]
            || maps.iter().any(|it| !it.is_empty())
            || self.average.is_some()
            || self.spread.is_some()
    }

    /// Refuses a label that is none of these solvers'.
    pub fn check_labels(&self, solvers: &[&Identity]) -> Result<()> {
        for label in self.solvers.iter().chain(self.names.keys()).chain(self.colours.keys()) {
            if !solvers.iter().any(|id| id.is_called(label)) {
                let labels = Vec::from_iter(solvers.iter().map(|id| format!("{:?}", id.label)));
                bail!(
                    "the report names the solver {label:?}, but the solvers are {}",
                    labels.join(", ")
                );
            }
        }
        Ok(())
    }

    /// The study with only the chosen solvers, in their order. The best F stays the best of all, so that
    /// leaving out a solver makes no other look better.
    pub fn applied_to<'s>(&self, study: &'s StudyResults) -> Cow<'s, StudyResults> {
        let (all, mut places) = (&study.cases[0].solvers, Vec::new());
        for label in &self.solvers {
            let called =
                (0..all.len()).filter(|&it| all[it].id.is_called(label) && !places.contains(&it));
            places.extend(called.collect::<Vec<_>>());
        }
        if places.is_empty() {
            return Cow::Borrowed(study);
        }
        let narrowed = |case: &CaseResults| {
            let best = Comparison::new(vec![case], study.criteria).best_objectives();
            let mut instance = case.instance.clone();
            instance
                .0
                .insert(REFERENCE_OBJECTIVE.to_owned(), ndarray::Array1::from(best).into_dyn());
            CaseResults {
                id: case.id.clone(),
                trials: case.trials.clone(),
                parameters: case.parameters.clone(),
                instance,
                solvers: places.iter().map(|&it| case.solvers[it].clone()).collect(),
            }
        };
        Cow::Owned(study.with_cases(study.cases.iter().map(narrowed).collect()))
    }
}
