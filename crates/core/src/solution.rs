//! What a run returns.

use std::fmt;

use crate::linalg::count_nonzeros;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The stopping test passed: x is the best point on its support, to the tolerance. Another
    /// support may be better.
    Stationary,
    /// The iteration limit came first.
    IterationLimit,
    /// The observer stopped the run, or its [`Control`](crate::Control) was cancelled.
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
        match self {
            Self::Stationary => "stationary",
            Self::IterationLimit => "iteration_limit",
            Self::Stopped => "stopped",
            Self::Diverged => "diverged",
            Self::EnergyRose => "energy_rose",
            Self::TimeLimit => "time_limit",
            Self::Stalled => "stalled",
            Self::Optimal => "optimal",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The point at which a run ended, why, and what it cost.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) x: Vec<f64>,
    pub(crate) status: Status,
    pub(crate) iterations: usize,
    pub(crate) gradients: usize,
    pub(crate) values: usize,
    pub(crate) seconds: f64,
    pub(crate) loss: f64,
    pub(crate) objective: f64,
    pub(crate) residual: f64,
    pub(crate) tolerance: f64,
}

impl Solution {
    /// The point.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Why the run ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The steps from the start to the point.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The gradients that the method asked for, however they were computed. Those that only the
    /// stopping test or an observer needed are left out.
    pub fn gradients(&self) -> usize {
        self.gradients
    }

    /// The values of f that the method asked for.
    pub fn values(&self) -> usize {
        self.values
    }

    /// The time of the run, less the observer's.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// f at the point.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// F at the point: the loss and the penalty.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The number of nonzero coordinates.
    pub fn nonzeros(&self) -> usize {
        count_nonzeros(&self.x)
    }

    /// The certificate: the least ε for which the point is an ε-local minimiser, by the paper's
    /// Definitions 2 and 3. It is the steepest fall of f along one coordinate, among the moves
    /// that the box allows and that start no new penalty. Under a limit on size, a full support
    /// takes no new coordinate. It says nothing of other supports.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The tolerance that the residual was held to.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }
}
