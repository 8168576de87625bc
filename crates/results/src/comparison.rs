//! A study's solvers side by side on some of its problems.
//!
//! > gap = (F − best)/|best|, where best is the least F that any solver reached on that problem.
//!
//! A run has *solved* its problem if it is stationary, and its gap is within the study's tolerance.

use crate::identity::Identity;
use crate::results::{CaseResults, Criteria, SolverResults};
use crate::statistics::performance_ratios;

/// The least size of a best F, as a share of F(0). Nearer 0, a relative gap is all rounding.
const LEAST_SCALE: f64 = 1e-8;

/// What a profile counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    /// Steps.
    Iterations,
    /// Gradients.
    Gradients,
    /// Time.
    Seconds,
}

impl Cost {
    /// The stored measure.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Gradients => "gradients",
            Self::Seconds => "seconds",
        }
    }

    /// What a smaller cost counts as, so that a ratio exists.
    pub fn floor(self) -> f64 {
        if self == Self::Seconds { 1e-6 } else { 1.0 }
    }
}

/// Every trial of some cases, as one set of problems. Solvers go by their place in the study.
pub struct Comparison<'a> {
    /// The cases.
    pub cases: Vec<&'a CaseResults>,
    /// What counts as solved, and as recovered.
    pub criteria: Criteria,
    /// For each problem, the least F that any solver reached, and the size that gaps divide by.
    best: Vec<(f64, f64)>,
}

impl<'a> Comparison<'a> {
    /// The cases must be of one study, and there must be at least one.
    pub fn new(cases: Vec<&'a CaseResults>, criteria: Criteria) -> Self {
        let mut comparison = Self { cases, criteria, best: Vec::new() };
        let objectives: Vec<_> =
            (0..comparison.solvers().len()).map(|s| comparison.column(s, "objective")).collect();
        let at_zero = comparison.of_instances("objective_at_zero");
        let best = |(problem, at_zero): (usize, &f64)| {
            let finite = objectives.iter().map(|each| each[problem]).filter(|it| it.is_finite());
            let least = finite.fold(f64::NAN, f64::min);
            let scale = least.abs().max(LEAST_SCALE * at_zero.abs());
            (least, if scale == 0.0 { 1.0 } else { scale })
        };
        comparison.best = at_zero.iter().enumerate().map(best).collect();
        comparison
    }

    /// The number of problems.
    pub fn problems(&self) -> usize {
        self.best.len()
    }

    /// The solvers, as the first case has them.
    pub fn solvers(&self) -> &'a [SolverResults] {
        &self.cases[0].solvers
    }

    /// What a solver is called.
    pub fn id(&self, solver: usize) -> &'a Identity {
        &self.solvers()[solver].id
    }

    /// A solver's measure on each problem, or NaN where there is none.
    pub fn column(&self, solver: usize, name: &str) -> Vec<f64> {
        let of_case = |case: &&CaseResults| {
            case.solvers[solver].measures.column_or_nan(name, case.trials.len())
        };
        self.cases.iter().flat_map(of_case).collect()
    }

    /// The same, for a measure of the instances.
    pub fn of_instances(&self, name: &str) -> Vec<f64> {
        let of_case = |case: &&CaseResults| case.instance.column_or_nan(name, case.trials.len());
        self.cases.iter().flat_map(of_case).collect()
    }

    /// Whether any solver has this measure.
    pub fn has(&self, name: &str) -> bool {
        let mut runs = self.cases.iter().flat_map(|case| &case.solvers);
        runs.any(|solver| solver.measures.0.contains_key(name))
    }

    /// A solver's status on each problem.
    pub fn statuses(&self, solver: usize) -> impl Iterator<Item = &'a str> {
        self.cases.iter().flat_map(move |case| &case.solvers[solver].status).map(String::as_str)
    }

    /// How far an F on this problem lies above the best, as a share of it.
    pub fn gap(&self, problem: usize, objective: f64) -> f64 {
        let (best, scale) = self.best[problem];
        if objective <= best { 0.0 } else { (objective - best) / scale }
    }

    /// The [`gap`](Self::gap) of a solver's final F on each problem.
    pub fn gaps(&self, solver: usize) -> Vec<f64> {
        let objectives = self.column(solver, "objective").into_iter().enumerate();
        objectives.map(|(problem, objective)| self.gap(problem, objective)).collect()
    }

    /// Whether each run is stationary, at an F near enough the best.
    pub fn solved(&self, solver: usize) -> Vec<bool> {
        let stationary = self.cases.iter().flat_map(|case| case.solvers[solver].stationary());
        let is_near = |gap| gap <= self.criteria.objective_tolerance;
        stationary.zip(self.gaps(solver)).map(|(passed, gap)| passed && is_near(gap)).collect()
    }

    /// Whether each run ended near enough the truth.
    pub fn recovered(&self, solver: usize) -> Vec<bool> {
        let errors = self.column(solver, "rel_err");
        errors.into_iter().map(|error| error < self.criteria.recovery_tolerance).collect()
    }

    /// What each solved problem cost a solver, if that is known.
    pub fn costs(&self, solver: usize, cost: Cost) -> Vec<Option<f64>> {
        let runs = self.solved(solver).into_iter().zip(self.column(solver, cost.name()));
        runs.map(|(solved, spent)| (solved && spent.is_finite()).then_some(spent.max(cost.floor())))
            .collect()
    }

    /// The performance ratios, by solver and then by problem.
    pub fn ratios(&self, cost: Cost) -> Vec<Vec<f64>> {
        let costs: Vec<_> =
            (0..self.solvers().len()).map(|solver| self.costs(solver, cost)).collect();
        performance_ratios(&costs, cost.floor())
    }
}
