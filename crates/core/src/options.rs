//! When a run stops.

use serde::Deserialize;

use crate::control::Control;

/// The test that ends a run before its iteration limit.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Deserialize,
    strum::Display,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum StopRule {
    /// The residual is within the tolerance, and the next step would leave each coordinate
    /// paying the penalty that it pays.
    #[default]
    Settled,
    /// The residual is within the tolerance, as in the paper. This stops at once at x = 0 when
    /// no side is free.
    Paper,
    /// No test: the run goes on to its iteration limit.
    Never,
}

/// When a run stops.
///
/// | Option | Default | Range |
/// |---|---|---|
/// | tolerance | 2ε if the method is given a friction ε > 0, else 10⁻⁸‖∇f(0)‖∞ | above ε |
/// | iteration limit | 100,000 | 0 or more |
/// | time limit | none | above 0 |
/// | rule | [`StopRule::Settled`] | |
/// | screening | on | |
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) tolerance: Option<f64>,
    pub(crate) max_iterations: usize,
    pub(crate) max_seconds: f64,
    pub(crate) stop_rule: StopRule,
    pub(crate) screening: bool,
    pub(crate) control: Control,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: None,
            max_iterations: 100_000,
            max_seconds: f64::INFINITY,
            stop_rule: StopRule::default(),
            screening: true,
            control: Control::new(),
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the largest residual that counts as stationary, in the gradient's units.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Sets the iteration limit.
    #[must_use]
    pub fn with_max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Sets the time limit, which leaves out an observer's time. It is checked at every iteration,
    /// and whenever the method asks its [`Context`](crate::Context) for a step or an
    /// evaluation.
    #[must_use]
    pub fn with_max_seconds(self, max_seconds: f64) -> Self {
        Self { max_seconds, ..self }
    }

    /// Sets the stopping test.
    #[must_use]
    pub fn with_stop_rule(self, stop_rule: StopRule) -> Self {
        Self { stop_rule, ..self }
    }

    /// Allows or forbids screening, which changes the iterates only by rounding. Forbidding it
    /// is for measuring what it saves.
    #[must_use]
    pub fn with_screening(self, screening: bool) -> Self {
        Self { screening, ..self }
    }

    /// Reports each iteration to a control, which can also end the run as
    /// [`Stopped`](crate::Status::Stopped).
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// The iteration limit.
    pub fn max_iterations(&self) -> usize {
        self.max_iterations
    }

    /// The time limit, which may be infinite.
    pub fn max_seconds(&self) -> f64 {
        self.max_seconds
    }

    /// The control, which a solver without the driver should ask whether it is cancelled.
    pub fn control(&self) -> &Control {
        &self.control
    }
}
