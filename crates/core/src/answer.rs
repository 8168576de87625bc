//! What a run returns.

use eht_linalg::count_nonzeros;
use strum::{Display, IntoStaticStr};

/// Why a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    /// The stopping test passed: x is the best point on its support, to the tolerance. Another
    /// support may be better.
    Stationary,
    /// The iteration limit came first.
    IterationLimit,
    /// The observer stopped the run, or its [`Control`](crate::Control) was cancelled.
    #[default]
    Stopped,
    /// An iterate, its gradient or the final loss was not finite. The last iterate with a finite
    /// gradient is returned.
    Diverged,
    /// The next step would have raised the method's energy, so L_f is too small or the gradient
    /// is wrong. The point before that step is returned.
    EnergyRose,
    /// The time limit came first.
    TimeLimit,
    /// A line search found no step that lowers F: the gradient is wrong, or the tolerance is finer
    /// than rounding allows.
    Stalled,
    /// Branch and bound has proved that no point is better, to its tolerance.
    Optimal,
}

impl Status {
    /// The name used in files and messages.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The point at which a solver ended, how good it is, and what it cost.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// The point.
    pub x: Vec<f64>,
    /// Why the solver ended.
    pub status: Status,
    /// What it cost. Its `seconds` is always known.
    pub effort: Effort,
    /// f at the point.
    pub loss: f64,
    /// F at the point: the loss and the penalty.
    pub objective: f64,
    /// The certificate: the least ε for which the point is an ε-local minimiser, by the paper's
    /// Definitions 2 and 3. It is the steepest fall of f along one coordinate, among the moves
    /// that the box allows and that start no new penalty. Under a limit on size, a full support
    /// takes no new coordinate. It says nothing of other supports.
    pub residual: f64,
    /// The tolerance that the residual was held to.
    pub tolerance: f64,
    /// No point has a lower F than this. Only a solver that proves bounds gives one.
    pub lower_bound: Option<f64>,
    /// The curves that only the solver knows, by name, with an entry for each iterate.
    pub curves: Vec<(String, Vec<f64>)>,
    /// Measures of the solver's own, by name. A study stores them beside its own.
    pub measures: Vec<(String, f64)>,
    /// For a solver in another language, the packages that it ran on, with their versions.
    pub packages: String,
    /// What the user should know about this run.
    pub note: String,
}

/// What a solve cost, as far as its solver knows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// Its steps.
    pub iterations: Option<f64>,
    /// The gradients that it asked for, however they were computed. Those that only the stopping test
    /// or an observer needed are left out.
    pub gradients: Option<f64>,
    /// The values of f that it asked for.
    pub values: Option<f64>,
    /// The multiply-adds of its products and its factors, on the thread that ran it.
    pub work: Option<f64>,
    /// The time that it spent on solving, less an observer's.
    pub seconds: Option<f64>,
    /// For a solver in another process, the time from handing it the problem to its answer.
    pub wall_seconds: Option<f64>,
    /// Whether it worked from the task's data alone, and never evaluated the problem's loss. A
    /// study then does not charge it for that loss's Gram matrix.
    pub used_data_alone: bool,
    /// Whether it read an L_f that it was handed, where no one else can see that. A study then charges it for L_f.
    pub used_lipschitz: bool,
    /// Whether it comes from a solver outside this library, which has its own products and counts.
    pub is_self_reported: bool,
}

impl Answer {
    /// The point.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Why the solver ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// F at the point.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The steps that it took, or 0 if it did not count them.
    pub fn iterations(&self) -> usize {
        self.effort.iterations.unwrap_or(0.0) as usize
    }

    /// Its gradients, likewise.
    pub fn gradients(&self) -> usize {
        self.effort.gradients.unwrap_or(0.0) as usize
    }

    /// The number of nonzero coordinates.
    pub fn nonzeros(&self) -> usize {
        count_nonzeros(&self.x)
    }

    /// The share of F by which another point may be better, or 0 if this one is proved optimal.
    pub fn gap(&self) -> Option<f64> {
        let share = |bound: f64| (self.objective - bound) / self.objective.abs();
        self.lower_bound
            .map(|bound| if self.status == Status::Optimal { 0.0 } else { share(bound) })
    }
}
