//! What a solver gives back: a point and its cost, or why it has none.

use eht_core::{Error, Status};

/// The point at which a solver ended, how good it is, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The point.
    pub x: Vec<f64>,
    /// Why the solver ended.
    pub status: Status,
    /// What it cost. Its `seconds` is always known.
    pub effort: Effort,
    /// f at the point.
    pub loss: f64,
    /// F at the point.
    pub objective: f64,
    /// The [certificate](eht_core::Solution::residual) at the point.
    pub residual: f64,
    /// The tolerance that the residual was held to.
    pub tolerance: f64,
    /// No point has a lower F than this. Only a solver that proves bounds gives one.
    pub lower_bound: Option<f64>,
    /// Internal: the curves that only the solver knows, by name, with an entry for each iterate.
    #[doc(hidden)]
    pub curves: Vec<(&'static str, Vec<f64>)>,
    /// Internal: what the user should know about this run.
    #[doc(hidden)]
    pub note: String,
}

impl Answer {
    /// The share of F by which another point may be better, or 0 if this one is proved optimal.
    pub fn gap(&self) -> Option<f64> {
        let share = |bound: f64| (self.objective - bound) / self.objective.abs();
        self.lower_bound
            .map(|bound| if self.status == Status::Optimal { 0.0 } else { share(bound) })
    }
}

/// What a solve cost, as far as its solver knows.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Effort {
    /// Its steps.
    pub iterations: Option<f64>,
    /// Its gradients of f.
    pub gradients: Option<f64>,
    /// Its values of f.
    pub values: Option<f64>,
    /// The time that it spent on solving.
    pub seconds: Option<f64>,
    /// For a solver in another process, the time from handing it the problem to its answer.
    pub wall_seconds: Option<f64>,
    /// Whether it worked from the task's data alone, and never evaluated the problem's loss. A
    /// study then does not charge it for that loss's Gram matrix.
    pub used_data_alone: bool,
}

/// Why a solver has no point to give.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// It could not solve this problem.
    #[error("{0}")]
    Failed(String),
    /// Its time ran out.
    #[error("{0}")]
    OutOfTime(String),
    /// Its point was not finite.
    #[error("x is not finite")]
    NotFinite,
    /// Something that is not its fault, such as a full disk. A study ends at once.
    #[error("{0}")]
    Environment(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfTime => Self::OutOfTime(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}
