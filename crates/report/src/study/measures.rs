//! The measures that tables and figures show, how each is averaged, and which way it is better.

use eht_results::statistics::{mean, quantiles, standard_deviation};
use eht_results::{Average, Comparison, OPTIMUM, ReportChoices};

use crate::number::{all_digits, digits};

/// Smaller relative gaps and errors are rounding.
pub(super) const FLOOR: f64 = 1e-9;
/// A larger gap says only that the run has failed, and is shown as this.
pub(super) const LARGEST_GAP: f64 = 10.0;
/// A run has reached the optimum within this share of it. A proof for the logistic loss goes no further.
pub(super) const REACHED: f64 = 1e-6;
/// A table has room for this many of the solvers' own measures, unless the user names them.
const MOST_OWN: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Whether a run has succeeded.
    Count,
    /// What a run spent.
    Cost,
    Lower,
    Higher,
    /// Neither way is better.
    Plain,
}

#[derive(Clone, Copy)]
pub(super) struct Measure<'a> {
    /// As `eht export` has it.
    pub name: &'a str,
    pub heading: &'a str,
    pub axis: &'a str,
    pub kind: Kind,
    pub digits: usize,
    /// The average in a table, and that in a figure.
    pub averages: [Average; 2],
    /// Whether it is in the units of its data, so that no average over different cases means anything.
    pub has_units: bool,
}

impl PartialEq for Measure<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

const fn measure<'a>(name: &'a str, heading: &'a str, kind: Kind) -> Measure<'a> {
    let in_figures = if matches!(kind, Kind::Cost) { Average::Median } else { Average::Mean };
    Measure {
        name,
        heading,
        axis: heading,
        kind,
        digits: 3,
        averages: [Average::Mean, in_figures],
        has_units: false,
    }
}

const fn in_units<'a>(name: &'a str, heading: &'a str, kind: Kind) -> Measure<'a> {
    Measure { has_units: true, ..measure(name, heading, kind) }
}

const MEDIANS: [Average; 2] = [Average::Median; 2];

pub(super) const SOLVED: Measure =
    Measure { axis: "solved (%)", ..measure("solved", "solved", Kind::Count) };
pub(super) const RECOVERED: Measure =
    Measure { axis: "recovered (%)", ..measure("recovered", "recovered", Kind::Count) };
const OPTIMAL: Measure =
    Measure { axis: "at the optimum (%)", ..measure("optimal", "at the optimum", Kind::Count) };
pub(super) const GRADIENTS: Measure = measure("gradients", "gradients", Kind::Cost);
pub(super) const SECONDS: Measure =
    Measure { axis: "time (s)", averages: MEDIANS, ..measure("seconds", "ms", Kind::Cost) };
pub(super) const OBJECTIVE: Measure =
    Measure { digits: 5, ..in_units("objective", "F", Kind::Lower) };
pub(super) const GAP: Measure = Measure {
    axis: "F over the best (%)",
    averages: MEDIANS,
    ..measure("objective_gap", "gap (%)", Kind::Lower)
};
const NONZEROS: Measure = measure("nonzeros", "nonzeros", Kind::Plain);
const ERROR: Measure = Measure {
    axis: "‖x − x*‖/‖x*‖",
    ..measure("rel_err_true", "error in x", Kind::Lower)
};
pub(super) const TEST_ERROR: Measure = in_units("test_error", "test error", Kind::Lower);

/// Where F is what the solvers minimise.
const OF_SOLVERS: [Measure; 10] = [
    SOLVED,
    RECOVERED,
    measure("iterations", "iterations", Kind::Cost),
    GRADIENTS,
    Measure { axis: "work (products with A)", ..measure("work", "work", Kind::Cost) },
    SECONDS,
    OBJECTIVE,
    NONZEROS,
    ERROR,
    TEST_ERROR,
];
/// What only one kind of data has.
pub(super) const OF_DATA: [Measure; 3] = [
    measure("psnr", "PSNR (dB)", Kind::Higher),
    measure("reconstruction_db", "direction (dB)", Kind::Higher),
    measure("wrong_signs", "wrong signs", Kind::Lower),
];
/// Where rows for validation chose the answers.
pub(super) const OF_MODELS: [Measure; 6] = [
    Measure { digits: 4, ..measure("relative_test_error", "relative test error", Kind::Lower) },
    TEST_ERROR,
    in_units("validation_error", "validation error", Kind::Lower),
    measure("variance_explained", "variance explained", Kind::Higher),
    measure("f_score", "F-score", Kind::Higher),
    NONZEROS,
];
/// Those that are shown only if they are asked for.
const OTHERS: [Measure; 19] = [
    GAP,
    OPTIMAL,
    measure("values", "values of f", Kind::Cost),
    measure("wall_seconds", "wall seconds", Kind::Cost),
    measure("setup_seconds", "set-up seconds", Kind::Plain),
    in_units("residual", "residual", Kind::Lower),
    in_units("infimum", "infimum of F", Kind::Lower),
    in_units("lower_bound", "lower bound", Kind::Higher),
    measure("rel_err", "rel-err", Kind::Lower),
    measure("spa_rat", "support in common", Kind::Higher),
    measure("true_positives", "true positives", Kind::Higher),
    measure("false_positives", "false positives", Kind::Lower),
    measure("positives", "positive weights", Kind::Plain),
    measure("relative_risk", "relative risk", Kind::Lower),
    in_units("train_error", "training error", Kind::Lower),
    measure("train_error_signed", "training error, signed", Kind::Lower),
    measure("validation_error_signed", "validation error, signed", Kind::Lower),
    measure("test_error_signed", "test error, signed", Kind::Lower),
    measure("machine", "machine", Kind::Plain),
];

fn standard() -> impl Iterator<Item = Measure<'static>> {
    OF_SOLVERS.into_iter().chain(OF_DATA).chain(OF_MODELS).chain(OTHERS)
}

impl<'a> Measure<'a> {
    /// Those that the solvers have returned themselves.
    pub fn own(problems: &Comparison<'a>) -> Vec<Self> {
        let arrays =
            problems.cases.iter().flat_map(|case| &case.solvers).flat_map(|it| &it.measures.0);
        let mut names =
            Vec::from_iter(arrays.filter(|(_, it)| it.ndim() == 1).map(|(name, _)| name.as_str()));
        names.sort_unstable();
        names.dedup();
        names.retain(|name| standard().all(|it| it.name != *name));
        names.into_iter().map(|name| in_units(name, name, Kind::Plain)).collect()
    }

    /// Every one that these problems have.
    pub fn available(problems: &Comparison<'a>) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for measure in standard().filter(|it| it.is_known(problems)) {
            if !all.contains(&measure) {
                all.push(measure);
            }
        }
        [all, Self::own(problems)].concat()
    }

    /// The one of this name, with the user's heading and average.
    pub fn named(
        name: &str,
        problems: &Comparison<'a>,
        choices: &'a ReportChoices,
    ) -> Option<Self> {
        Self::available(problems)
            .into_iter()
            .find(|it| it.name == name)
            .map(|it| it.as_chosen(choices))
    }

    pub fn as_chosen(mut self, choices: &'a ReportChoices) -> Self {
        if let Some(heading) = choices.headings.get(self.name) {
            (self.heading, self.axis) = (heading, heading);
        }
        Self { averages: choices.average.map_or(self.averages, |it| [it; 2]), ..self }
    }

    /// Those that the user has chosen, or else the `usual` ones, as far as these problems have them.
    pub fn chosen_or(
        usual: Vec<Self>,
        problems: &Comparison<'a>,
        choices: &'a ReportChoices,
    ) -> Vec<Self> {
        if !choices.measures.is_empty() {
            return choices
                .measures
                .iter()
                .filter_map(|name| Self::named(name, problems, choices))
                .collect();
        }
        let known = usual.into_iter().filter(|it| it.is_known(problems));
        known
            .chain(Self::own(problems).into_iter().take(MOST_OWN))
            .map(|it| it.as_chosen(choices))
            .collect()
    }

    /// The columns of a table on these problems. Over several cases, the gap takes the place of F.
    pub fn columns(problems: &Comparison<'a>, choices: &'a ReportChoices) -> Vec<Self> {
        let usual = match problems.is_validated() {
            true => [&OF_MODELS[..], &[ERROR, SECONDS]].concat(),
            false => [&OF_SOLVERS[..], &OF_DATA].concat(),
        };
        let mut columns = Self::chosen_or(usual, problems, choices);
        if problems.cases.len() > 1 {
            let place = columns.iter().position(|it| *it == OBJECTIVE);
            if let Some(place) =
                place.filter(|_| !problems.fits_exactly() && !columns.contains(&GAP))
            {
                columns[place] = GAP.as_chosen(choices);
            }
            columns.retain(|it| !it.has_units);
        }
        columns
    }

    /// The one that says most about these problems.
    pub fn leading(problems: &Comparison<'_>) -> Self {
        let own: &[Self] = if problems.is_validated() { &OF_MODELS } else { &OF_DATA };
        own.iter().copied().find(|it| it.is_known(problems)).unwrap_or(SOLVED)
    }

    pub fn is_known(self, problems: &Comparison<'_>) -> bool {
        match self {
            _ if self == SOLVED || self == GAP => true,
            _ if self == RECOVERED => problems.has(ERROR.name),
            _ if self == OPTIMAL => problems.of_instances(OPTIMUM).iter().any(|it| it.is_finite()),
            _ => problems.has(self.name),
        }
    }

    /// Its value on each problem. A success is 1, and a solver that sat out has NaN.
    pub fn values(self, problems: &Comparison<'_>, solver: usize) -> Vec<f64> {
        let numbers = |flags: Vec<bool>| flags.into_iter().map(f64::from).collect();
        match self {
            _ if !problems.takes_all(solver) => vec![f64::NAN; problems.problems()],
            _ if self == SOLVED => numbers(problems.solved(solver)),
            _ if self == RECOVERED => numbers(problems.recovered(solver)),
            _ if self == OPTIMAL => numbers(is_within(problems, solver, REACHED)),
            _ if self == GAP => problems.gaps(solver).into_iter().map(without_rounding).collect(),
            _ => problems.column(solver, self.name),
        }
    }

    /// Whether a figure shows it in percent.
    pub fn is_percent(self) -> bool {
        self.kind == Kind::Count || self == GAP
    }

    /// What a figure shows: a median and the quartiles, or a mean and its standard error to either side.
    pub fn band(self, problems: &Comparison<'_>, solver: usize) -> [f64; 3] {
        let mut values = self.values(problems, solver);
        values.retain(|it| !it.is_nan());
        let (centre, count) = (mean(values.iter().copied()), values.len() as f64);
        let around = |error: f64| [centre, centre - error, centre + error];
        let band = match self.averages[1] {
            _ if self.kind == Kind::Count => around((centre * (1.0 - centre) / count).sqrt()),
            Average::Mean => around((standard_deviation(&values) / count.sqrt()).max(0.0)),
            Average::Median => quantiles(values, [0.5, 0.25, 0.75]),
        };
        band.map(|it| if self.is_percent() { 100.0 * it } else { it })
    }

    /// The average that a table shows. That of successes is their share.
    pub fn average(self, values: &[f64]) -> f64 {
        match self.averages[0] {
            Average::Median if self.kind != Kind::Count => quantiles(values.to_vec(), [0.5])[0],
            _ => mean(values.iter().copied()),
        }
    }

    /// A count, or an average with any spread in brackets.
    pub fn cell(self, values: &[f64], with_spread: bool) -> String {
        let factor = if self == SECONDS {
            1e3
        } else if self == GAP {
            100.0
        } else {
            1.0
        };
        let centre = factor * self.average(values);
        let spread = match self.averages[0] {
            Average::Mean => standard_deviation(values),
            Average::Median => {
                let [low, high] = quantiles(values.to_vec(), [0.25, 0.75]);
                high - low
            }
        };
        let spread = if spread < FLOOR * self.average(values).abs() { 0.0 } else { spread };
        match self.kind {
            _ if centre.is_nan() => "–".to_owned(),
            Kind::Count => values.iter().sum::<f64>().to_string(),
            _ if self == GAP && centre > factor * LARGEST_GAP => {
                format!(">{}", factor * LARGEST_GAP)
            }
            _ if !with_spread => all_digits(centre, self.digits),
            _ if values.len() < 2 || spread.is_nan() => digits(centre, self.digits),
            _ => format!("{} ({})", digits(centre, self.digits), digits(factor * spread, 2)),
        }
    }

    /// A number that is least for the best solver, or NaN if this one cannot be the best.
    pub fn rank(self, problems: &Comparison<'_>, solver: usize) -> f64 {
        let average = self.average(&self.values(problems, solver));
        // Differences that are only rounding make no winner.
        let is_best = || problems.gaps(solver).iter().all(|&gap| gap < FLOOR);
        match self.kind {
            Kind::Plain => f64::NAN,
            Kind::Count if average == 0.0 => f64::NAN,
            Kind::Count | Kind::Higher => -average,
            _ if self == OBJECTIVE && is_best() => f64::NEG_INFINITY,
            _ if self == ERROR => without_rounding(average),
            Kind::Cost | Kind::Lower => average,
        }
    }
}

fn without_rounding(share: f64) -> f64 {
    if share < FLOOR { 0.0 } else { share }
}

/// Whether each problem is proved, and the solver's gap there is at most this.
pub(super) fn is_within(problems: &Comparison<'_>, solver: usize, most: f64) -> Vec<bool> {
    let runs = problems.gaps(solver).into_iter().zip(problems.of_instances(OPTIMUM));
    runs.map(|(gap, optimum)| optimum.is_finite() && gap <= most).collect()
}
