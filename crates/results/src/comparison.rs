//! A study's solvers side by side on some of its problems.
//!
//! > gap = (F − best)/|best|, where best is the least F that is known on that problem.
//!
//! A run has *solved* its problem if its gap is within the study's tolerance, whatever its status.
//! It has *recovered* x* if ‖x − x*‖/‖x*‖ is within a tolerance that follows the noise.

use crate::identity::Identity;
use crate::results::{
    CaseResults, Criteria, FIXED_RECOVERY, REFERENCE_OBJECTIVE, RELATIVE_NOISE, SolverResults,
    UPPER_BOUND,
};
use crate::statistics::performance_ratios;

/// The least size of a best F, as a share of F(0). Nearer 0, a relative gap is all rounding.
const LEAST_SCALE: f64 = 1e-8;

/// The tolerance for recovery grows by this many times the relative noise, as Blanchard and Tanner's
/// does, but not past the second number: x = 0 has an error of 1.
const NOISE_FACTOR: f64 = 2.0;
const LOOSEST_RECOVERY: f64 = 0.5;
/// A relative noise under this is rounding.
const NO_NOISE: f64 = 1e-12;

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
    /// For each problem, the least F that is known, and the size that gaps divide by.
    best: Vec<(f64, f64)>,
}

impl<'a> Comparison<'a> {
    /// The cases must be of one study, and there must be at least one.
    pub fn new(cases: Vec<&'a CaseResults>, criteria: Criteria) -> Self {
        let mut comparison = Self { cases, criteria, best: Vec::new() };
        let mut objectives: Vec<_> =
            (0..comparison.solvers().len()).map(|s| comparison.column(s, "objective")).collect();
        objectives.extend([REFERENCE_OBJECTIVE, UPPER_BOUND].map(|it| comparison.of_instances(it)));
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

    /// Whether rows for validation chose the answers, so that F is no measure of them.
    pub fn is_validated(&self) -> bool {
        self.cases.iter().any(|case| case.parameters.contains_key("validation_rows"))
    }

    /// Whether each run has an F near enough the best, or has recovered an x* that fits exactly.
    ///
    /// With no tolerance on F a run must be stationary instead, as in the paper. Either way, an
    /// empty model does not count if any point is known to be better.
    pub fn solved(&self, solver: usize) -> Vec<bool> {
        let tolerance = self.criteria.objective_tolerance;
        let (gaps, recovered) = (self.gaps(solver), self.recovered(solver));
        let (is_empty, is_noiseless) = (self.is_empty(solver), self.is_noiseless());
        let stationary = self.cases.iter().flat_map(|case| case.solvers[solver].stationary());
        let is_solved = |(problem, is_stationary): (usize, bool)| match gaps[problem] {
            gap if is_empty[problem] && gap > LEAST_SCALE => false,
            gap if tolerance.is_infinite() => is_stationary && !gap.is_nan(),
            gap => gap <= tolerance || (is_noiseless[problem] && recovered[problem]),
        };
        stationary.enumerate().map(is_solved).collect()
    }

    /// Whether each run's x is 0 apart from an intercept.
    fn is_empty(&self, solver: usize) -> Vec<bool> {
        let of_case = |case: &&CaseResults| {
            let columns = case.parameter("columns").map_or(usize::MAX, |count| count as usize);
            let points = case.solvers[solver].measures.matrix("x");
            let is_zero = |trial| {
                points.as_ref().is_ok_and(|x| x.row(trial).iter().take(columns).all(|&x| x == 0.0))
            };
            (0..case.trials.len()).map(is_zero).collect::<Vec<_>>()
        };
        self.cases.iter().flat_map(of_case).collect()
    }

    fn is_noiseless(&self) -> Vec<bool> {
        self.of_instances(RELATIVE_NOISE).into_iter().map(|noise| noise <= NO_NOISE).collect()
    }

    /// For each problem, the largest ‖x − x*‖/‖x*‖ that counts as recovery.
    pub fn recovery_tolerances(&self) -> Vec<f64> {
        let least = self.criteria.recovery_tolerance;
        let is_fixed = self.cases[0].parameters.contains_key(FIXED_RECOVERY);
        let tolerance = |noise: f64| match is_fixed || noise.is_nan() {
            true => least,
            false => (least + NOISE_FACTOR * noise).min(LOOSEST_RECOVERY),
        };
        self.of_instances(RELATIVE_NOISE).into_iter().map(tolerance).collect()
    }

    /// Whether each run ended near enough the truth.
    pub fn recovered(&self, solver: usize) -> Vec<bool> {
        let errors = self.column(solver, "rel_err_true").into_iter();
        errors.zip(self.recovery_tolerances()).map(|(error, most)| error <= most).collect()
    }

    /// What a solver had spent on each problem when it first came near enough, as its curves show.
    /// Without them, it is what a solved problem cost in all.
    pub fn first_costs(&self, solver: usize, cost: Cost) -> Vec<Option<f64>> {
        let (tolerance, mut costs) = (self.criteria.objective_tolerance, self.costs(solver, cost));
        let (error_tolerances, is_noiseless) = (self.recovery_tolerances(), self.is_noiseless());
        let runs = self
            .cases
            .iter()
            .flat_map(|case| (0..case.trials.len()).map(|trial| (&case.solvers[solver], trial)));
        for (problem, (run, trial)) in runs.enumerate().filter(|_| tolerance.is_finite()) {
            let curve = |name| run.traces.get(name).map_or(&[][..], |trace| &trace.rows[trial]);
            let by_objective =
                curve("objective").iter().position(|&it| self.gap(problem, it) <= tolerance);
            let by_error = curve("error")
                .iter()
                .position(|&it| is_noiseless[problem] && it <= error_tolerances[problem]);
            let first = by_objective.into_iter().chain(by_error).min();
            // A run that ends unsolved gets no credit, since its curve may be its own word.
            if let (Some(whole), Some(spent)) =
                (&mut costs[problem], first.and_then(|k| curve(cost.name()).get(k)))
            {
                *whole = whole.min(spent.max(cost.floor()));
            }
        }
        costs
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
