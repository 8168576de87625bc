//! The measures that tables show, and which way each is better.

use eht_results::Comparison;
use eht_results::statistics::{mean, standard_deviation};

use super::view::FLOOR;
use crate::number::{all_digits, digits};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A count of the runs that succeed.
    Count,
    /// What a run spent. Less is better only among the solvers that succeed most.
    Cost,
    Lower,
    Higher,
    /// Neither way is better.
    Plain,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Measure {
    pub heading: &'static str,
    /// Its stored name.
    pub name: &'static str,
    pub kind: Kind,
    digits: usize,
}

const fn measure(heading: &'static str, name: &'static str, kind: Kind, digits: usize) -> Measure {
    Measure { heading, name, kind, digits }
}

pub(super) const SOLVED: Measure = measure("solved", "solved", Kind::Count, 3);
pub(super) const RECOVERED: Measure = measure("recovered", "recovered", Kind::Count, 3);
pub(super) const MILLISECONDS: Measure = measure("ms", "seconds", Kind::Cost, 3);
pub(super) const NONZEROS: Measure = measure("nonzeros", "nonzeros", Kind::Plain, 3);
pub(super) const ERROR: Measure = measure("error in x", "rel_err_true", Kind::Lower, 3);
const OBJECTIVE: Measure = measure("F", "objective", Kind::Lower, 5);
const TEST_ERROR: Measure = measure("test error", "test_error", Kind::Lower, 3);

/// Where F is what the solvers minimise.
const OF_SOLVERS: [Measure; 9] = [
    SOLVED,
    RECOVERED,
    measure("iterations", "iterations", Kind::Cost, 3),
    measure("gradients", "gradients", Kind::Cost, 3),
    MILLISECONDS,
    OBJECTIVE,
    NONZEROS,
    ERROR,
    TEST_ERROR,
];
/// What only one kind of data has.
pub(super) const OF_DATA: [Measure; 3] = [
    measure("PSNR (dB)", "psnr", Kind::Higher, 3),
    measure("direction (dB)", "reconstruction_db", Kind::Higher, 3),
    measure("wrong signs", "wrong_signs", Kind::Lower, 3),
];
/// Where rows for validation chose the answers.
pub(super) const OF_MODELS: [Measure; 6] = [
    measure("relative test error", "relative_test_error", Kind::Lower, 4),
    TEST_ERROR,
    measure("validation error", "validation_error", Kind::Lower, 3),
    measure("variance explained", "variance_explained", Kind::Higher, 3),
    measure("F-score", "f_score", Kind::Higher, 3),
    NONZEROS,
];

impl Measure {
    /// The columns of a table on these problems.
    pub fn all_for(problems: &Comparison<'_>) -> Vec<Self> {
        let all = match problems.is_validated() {
            true => [&OF_MODELS[..], &[ERROR, MILLISECONDS]].concat(),
            false => [&OF_SOLVERS[..], &OF_DATA].concat(),
        };
        all.into_iter().filter(|it| it.is_known(problems)).collect()
    }

    /// The one that says most about these problems.
    pub fn leading(problems: &Comparison<'_>) -> Self {
        let own: &[Self] = if problems.is_validated() { &OF_MODELS } else { &OF_DATA };
        own.iter().copied().find(|it| it.is_known(problems)).unwrap_or(SOLVED)
    }

    pub fn is_known(self, problems: &Comparison<'_>) -> bool {
        self == SOLVED || problems.has(if self == RECOVERED { ERROR.name } else { self.name })
    }

    /// Its value on each problem. A success is 1.
    pub fn values(self, problems: &Comparison<'_>, solver: usize) -> Vec<f64> {
        let numbers = |flags: Vec<bool>| flags.into_iter().map(f64::from).collect();
        match self {
            SOLVED => numbers(problems.solved(solver)),
            RECOVERED => numbers(problems.recovered(solver)),
            MILLISECONDS => problems.column(solver, self.name).iter().map(|it| 1e3 * it).collect(),
            _ => problems.column(solver, self.name),
        }
    }

    /// The count, or the mean.
    pub fn centre(self, values: &[f64]) -> String {
        match self.kind {
            Kind::Count => values.iter().sum::<f64>().to_string(),
            _ => all_digits(mean(values.iter().copied()), self.digits),
        }
    }

    /// The same, with any standard deviation in brackets.
    pub fn with_spread(self, values: &[f64]) -> String {
        let centre = digits(mean(values.iter().copied()), self.digits);
        match standard_deviation(values) {
            _ if self.kind == Kind::Count => self.centre(values),
            spread if spread.is_nan() => centre,
            spread => format!("{centre} ({})", digits(spread, 2)),
        }
    }

    /// For each solver, a number that is least for the best, or NaN if it cannot be the best.
    ///
    /// A quick failure is no win, and nor is a mean that leaves out the runs which gave no point.
    pub fn ranks(self, problems: &Comparison<'_>) -> Vec<f64> {
        let solvers = 0..problems.solvers().len();
        let solved = |solver| match self.kind == Kind::Cost && !problems.is_validated() {
            true => problems.solved(solver).into_iter().filter(|&it| it).count(),
            false => 0,
        };
        let most = solvers.clone().map(solved).max();
        let rank = |solver| {
            // Differences that are only rounding make no winner.
            let beyond_rounding = |value: f64| if value < FLOOR { 0.0 } else { value };
            let sum: f64 = match self {
                OBJECTIVE => problems.gaps(solver).into_iter().map(beyond_rounding).sum(),
                ERROR => self.values(problems, solver).into_iter().map(beyond_rounding).sum(),
                _ => self.values(problems, solver).into_iter().sum(),
            };
            match self.kind {
                Kind::Count if sum == 0.0 => f64::NAN,
                Kind::Count | Kind::Higher => -sum,
                Kind::Cost | Kind::Lower if Some(solved(solver)) == most => sum,
                _ => f64::NAN,
            }
        };
        solvers.map(rank).collect()
    }
}
