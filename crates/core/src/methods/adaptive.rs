//! Algorithm 1's step with friction, at a length that it finds itself.

use serde::Deserialize;

use super::backtracking::{Backtracking, Move};
use crate::context::Context;
use crate::description::{Described, Description, Parameter};
use crate::error::Result;
use crate::method::{Method, Step, Stepper};

/// The share of ‖Δx‖²/τ by which F must fall, beyond the friction's work.
const SUFFICIENT_FALL: f64 = 1e-4;

/// Algorithm 1's step with friction, at a length that it finds itself. It needs no L_f, and keeps
/// the bound Σ‖Δx‖ ≤ (F(x⁰) − inf F)/ε on the length of the path.
///
/// # Update rule
///
/// There is no momentum or damping. τ starts at ‖Δx‖²/⟨Δ∇f, Δx⟩ for the last step, or at the last
/// τ if that is not positive. The first comes from the curvature along the gradient. Then
///
/// ```text
/// x⁺ = argmin over the box of ½‖t − (x − τ∇f(x))‖² + τε‖t − x‖₁ + τ·penalty(t)
/// ```
///
/// and τ is halved until F(x⁺) + ε‖x⁺ − x‖₁ + (10⁻⁴/τ)‖x⁺ − x‖² ≤ F(x). After 100 halvings the run
/// is [`Stalled`](crate::Status::Stalled).
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`epsilon`](Self::with_epsilon), the friction | half the tolerance | 0 or more, under the tolerance |
///
/// # Convergence
///
/// If F is bounded below and ε > 0, the path has finite length, and its limit has a residual of at
/// most ε. Write Δ = x⁺ − x, and P for the penalty.
///
/// 1. *The search ends.* x⁺ does no worse than x in its subproblem, so
///    ⟨∇f(x), Δ⟩ + ‖Δ‖²/(2τ) + ε‖Δ‖₁ + P(x⁺) ≤ P(x). With f(x⁺) ≤ f(x) + ⟨∇f(x), Δ⟩ + (L_f/2)‖Δ‖²,
///    the test holds once τ ≤ 0.9998/L_f. No τ after the first starts under 1/L_f, so every τ is at
///    least τ₀ = min(the first, 0.4999/L_f).
/// 2. *The length is finite.* Summing the test gives Σ‖Δ‖₁ ≤ (F(x⁰) − inf F)/ε, so the iterates
///    converge.
/// 3. *The support settles.* A coordinate t that is strictly inside its bounds and pays λ has beaten
///    0, which needs t²/(2τ) + 2ε|t| > λ. So it stays a fixed distance from 0, and as Δ → 0 no
///    coordinate starts or stops paying.
/// 4. *The limit is stationary.* From then on, along any move that the box allows and that starts no
///    penalty, the subproblem leaves f a slope of at least −ε − |Δⱼ|/τ₀. That tends to −ε.
///
/// # Source
///
/// Our extension of the paper's Algorithm 1.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Adaptive {
    epsilon: Option<f64>,
}

impl Described for Adaptive {
    const DESCRIPTION: Description = Description {
        parameters: &[Parameter::number(
            "epsilon",
            "The dry friction [default: half the tolerance]",
        )],
        ..Description::new(
            "adaptive",
            "Algorithm 1's step with friction, at a length that it finds itself",
        )
    };
}

impl Adaptive {
    /// The method with its default friction.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the dry friction ε.
    #[must_use]
    pub fn with_epsilon(self, epsilon: f64) -> Self {
        Self { epsilon: Some(epsilon) }
    }
}

impl Method for Adaptive {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        Ok(Box::new(AdaptiveStepper::new(context, self.epsilon)?))
    }
}

pub(super) struct AdaptiveStepper {
    pub search: Backtracking,
    pub epsilon: f64,
}

impl AdaptiveStepper {
    pub fn new(context: &mut Context<'_>, epsilon: Option<f64>) -> Result<Self> {
        Ok(Self { epsilon: context.choose_friction(epsilon)?, search: Backtracking::new(context)? })
    }
}

impl Stepper for AdaptiveStepper {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let epsilon = self.epsilon;
        let fall = |step: Move| epsilon * step.sum + SUFFICIENT_FALL / step.tau * step.squares;
        self.search.take(context, epsilon, next, fall)
    }
}
