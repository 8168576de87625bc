//! A study's solvers side by side on some of its problems.
//!
//! > gap = (F − best)/|best|, where best is the least F that is known on that problem.
//!
//! A run has *solved* its problem if its gap is within the study's tolerance, whatever its status.
//! It has *recovered* x* if ‖x − x*‖/‖x*‖ is within a tolerance that follows the noise. Where the noise
//! has no such measure, as with classes, it must have the true support.
//!
//! A point that separates two classes counts with the F that it tends to as it is scaled up.

use crate::identity::Identity;
use crate::results::{
    CaseResults, Criteria, FIXED_RECOVERY, INFIMUM, POSITIVES, REFERENCE_OBJECTIVE, RELATIVE_NOISE,
    SolverResults, UPPER_BOUND,
};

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
    /// Multiply-adds, refits among them, in products with the matrix.
    Work,
    /// Time.
    Seconds,
}

impl Cost {
    /// The stored measure.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Gradients => "gradients",
            Self::Work => "work",
            Self::Seconds => "seconds",
        }
    }

    /// What a smaller cost counts as, so that a ratio exists.
    pub fn floor(self) -> f64 {
        match self {
            Self::Seconds => 1e-6,
            Self::Work => 1e-2,
            Self::Iterations | Self::Gradients => 1.0,
        }
    }
}

/// Every trial of some cases, as one set of problems. Solvers go by their place in the study.
pub struct Comparison<'a> {
    /// The cases.
    pub cases: Vec<&'a CaseResults>,
    /// What counts as solved, and as recovered.
    pub criteria: Criteria,
    best: Vec<Best>,
}

/// What the runs on one problem are measured by.
#[derive(Clone, Copy)]
struct Best {
    /// The least F that is known.
    objective: f64,
    /// What gaps divide by.
    scale: f64,
    at_zero: f64,
}

impl<'a> Comparison<'a> {
    /// The cases must be of one study, and there must be at least one.
    pub fn new(cases: Vec<&'a CaseResults>, criteria: Criteria) -> Self {
        let unjudged = Self { cases, criteria, best: Vec::new() };
        let mut known =
            Vec::from_iter((0..unjudged.solvers().len()).map(|it| unjudged.objectives(it)));
        known.extend([REFERENCE_OBJECTIVE, UPPER_BOUND].map(|it| unjudged.of_instances(it)));
        unjudged.judged_by(&known)
    }

    /// The same problems where only two solvers say what the best F is, so that no third changes a verdict.
    pub fn of_pair(&self, pair: [usize; 2]) -> Self {
        self.judged_by(&pair.map(|solver| self.objectives(solver)))
    }

    fn judged_by(&self, objectives: &[Vec<f64>]) -> Self {
        // The loss of classes can be as near 0 as one likes, so its least scale is that of one row.
        let least_shares = self.cases.iter().flat_map(|case| {
            let has_classes = case.solvers.iter().any(|it| it.measures.0.contains_key(POSITIVES));
            let rows = case.parameter("rows").ok().filter(|_| has_classes);
            std::iter::repeat_n(rows.map_or(LEAST_SCALE, f64::recip), case.trials.len())
        });
        let best = |(problem, (at_zero, least_share)): (usize, (f64, f64))| {
            let finite = objectives.iter().map(|each| each[problem]).filter(|it| it.is_finite());
            let objective = finite.fold(f64::NAN, f64::min);
            let scale = objective.abs().max(least_share * at_zero.abs());
            Best { objective, scale: if scale == 0.0 { 1.0 } else { scale }, at_zero }
        };
        let at_zero = self.of_instances("objective_at_zero").into_iter();
        let best = at_zero.zip(least_shares).enumerate().map(best).collect();
        Self { cases: self.cases.clone(), criteria: self.criteria, best }
    }

    /// The least F that is known on each problem.
    pub fn best_objectives(&self) -> Vec<f64> {
        self.best.iter().map(|best| best.objective).collect()
    }

    /// Whether every problem has a point with an F of 0, but for rounding. A gap then has no scale.
    pub fn fits_exactly(&self) -> bool {
        self.best.iter().all(|best| best.objective.abs() <= LEAST_SCALE * best.at_zero.abs())
    }

    /// Whether a solver took every case.
    pub fn takes_all(&self, solver: usize) -> bool {
        !self.cases.iter().any(|case| case.solvers[solver].has_sat_out())
    }

    /// The F by which a solver is judged on each problem.
    pub fn objectives(&self, solver: usize) -> Vec<f64> {
        let reached = self.column(solver, "objective").into_iter();
        reached
            .zip(self.column(solver, INFIMUM))
            .map(|(reached, infimum)| reached.min(infimum))
            .collect()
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
        let Best { objective: best, scale, .. } = self.best[problem];
        if objective <= best { 0.0 } else { (objective - best) / scale }
    }

    /// The same as a share of the whole fall from F(0) to the best, as Moré and Wild (2009) have it.
    pub fn share_left(&self, problem: usize, objective: f64) -> f64 {
        let Best { objective: best, scale, at_zero } = self.best[problem];
        let fall = if at_zero > best { at_zero - best } else { scale };
        if objective <= best { 0.0 } else { (objective - best) / fall }
    }

    /// The [`gap`](Self::gap) of a solver's final F on each problem.
    pub fn gaps(&self, solver: usize) -> Vec<f64> {
        let objectives = self.objectives(solver).into_iter().enumerate();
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
        let tolerance = |noise: f64| match self.has_fixed_recovery() {
            true => least,
            // `min` passes over a noise of NaN.
            false => (least + NOISE_FACTOR * noise).min(LOOSEST_RECOVERY),
        };
        self.of_instances(RELATIVE_NOISE).into_iter().map(tolerance).collect()
    }

    fn has_fixed_recovery(&self) -> bool {
        self.cases[0].parameters.contains_key(FIXED_RECOVERY)
    }

    /// Whether recovery needs the true support on each problem, since no noise says how near x can come.
    pub fn needs_support(&self) -> Vec<bool> {
        let noises = self.of_instances(RELATIVE_NOISE).into_iter();
        noises.map(|noise| noise.is_nan() && !self.has_fixed_recovery()).collect()
    }

    /// Whether each run ended near enough the truth.
    pub fn recovered(&self, solver: usize) -> Vec<bool> {
        let (errors, shared) =
            (self.column(solver, "rel_err_true"), self.column(solver, "spa_rat"));
        let (tolerances, needs_support) = (self.recovery_tolerances(), self.needs_support());
        let is_recovered =
            |p: usize| errors[p] <= tolerances[p] && (!needs_support[p] || shared[p] == 1.0);
        (0..errors.len()).map(is_recovered).collect()
    }

    /// What a solver had spent on each problem when it first came near enough, as its curves show.
    /// Without them, it is what a solved problem cost in all.
    pub fn first_costs(&self, solver: usize, cost: Cost) -> Vec<Option<f64>> {
        let (tolerance, costs) = (self.criteria.objective_tolerance, self.costs(solver, cost));
        let (error_tolerances, is_noiseless) = (self.recovery_tolerances(), self.is_noiseless());
        self.cut_short(solver, cost, costs, |problem, objective, error| {
            let is_recovered = is_noiseless[problem] && error <= error_tolerances[problem];
            tolerance.is_finite() && (self.gap(problem, objective) <= tolerance || is_recovered)
        })
    }

    /// The same, where near enough means a [`share_left`](Self::share_left) of at most `share`.
    pub fn costs_to_within(&self, solver: usize, cost: Cost, share: f64) -> Vec<Option<f64>> {
        let is_near = |problem, objective| self.share_left(problem, objective) <= share;
        let ends = self
            .objectives(solver)
            .into_iter()
            .enumerate()
            .map(|(problem, it)| is_near(problem, it));
        let costs = self.costs_of(solver, cost, ends.collect());
        self.cut_short(solver, cost, costs, |problem, objective, _| is_near(problem, objective))
    }

    /// Lowers each cost to that of the first iterate whose F and error are near enough. A run that has no
    /// cost gets none, since its curve may be its own word.
    fn cut_short(
        &self,
        solver: usize,
        cost: Cost,
        mut costs: Vec<Option<f64>>,
        is_near: impl Fn(usize, f64, f64) -> bool,
    ) -> Vec<Option<f64>> {
        let runs = self
            .cases
            .iter()
            .flat_map(|case| (0..case.trials.len()).map(|it| (&case.solvers[solver], it)));
        for (problem, (run, trial)) in runs.enumerate() {
            let curve = |name| run.traces.get(name).map_or(&[][..], |trace| &trace.rows[trial]);
            let [objectives, errors, spent] = ["objective", "error", cost.name()].map(curve);
            let at = |curve: &[f64], k: usize| curve.get(k).copied().unwrap_or(f64::NAN);
            let first =
                (0..spent.len()).find(|&k| is_near(problem, at(objectives, k), at(errors, k)));
            if let (Some(whole), Some(k)) = (&mut costs[problem], first) {
                *whole = whole.min(spent[k].max(cost.floor()));
            }
        }
        costs
    }

    /// What each solved problem cost a solver, if that is known.
    pub fn costs(&self, solver: usize, cost: Cost) -> Vec<Option<f64>> {
        self.costs_of(solver, cost, self.solved(solver))
    }

    fn costs_of(&self, solver: usize, cost: Cost, successes: Vec<bool>) -> Vec<Option<f64>> {
        let runs = successes.into_iter().zip(self.column(solver, cost.name()));
        runs.map(|(solved, spent)| (solved && spent.is_finite()).then_some(spent.max(cost.floor())))
            .collect()
    }
}
