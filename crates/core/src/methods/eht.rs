//! The parameters of the paper's Algorithms 1 and 2. Their step is in `algorithm1.rs`.

use std::sync::Arc;

use serde::Deserialize;

use super::algorithm1::Algorithm1;
use super::errors::{Errors, Sequence};
use super::plain_step::JUST_ABOVE_ONE;
use crate::checks::Range;
use crate::context::Context;
use crate::description::{Described, Description, Parameter, ParameterKind};
use crate::error::Result;
use crate::method::{Method, Stepper};

/// Extrapolated hard thresholding with Hessian-driven damping and dry friction: the paper's
/// Algorithm 1, and with [errors](Self::with_errors) e its Algorithm 2.
///
/// # Update rule
///
/// From x_prev = x, with γ = gamma_factor·(1/h + (2β + h)L_f) and τ = h²/(1 + hγ):
///
/// ```text
/// v  = (x − x_prev)/(h(1 + hγ)) − β(∇f(x) − ∇f(x_prev))/(1 + hγ)
/// z  = v − h(∇f(x) − e)/(1 + hγ)
/// x⁺ = argmin over the box of ½‖t − (x + hz)‖² + τε‖t − x‖₁ + τ·penalty(t)
/// ```
///
/// The last line is the paper's subproblem Q, with t = x + hy. An iteration costs one gradient.
///
/// # Parameters
///
/// Given values are absolute, and the defaults scale with the problem.
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`h`](Self::with_h), the time step | 1000/√L_f | above 0 |
/// | [`beta`](Self::with_beta), the damping | h/1000 | 0 or more |
/// | [`epsilon`](Self::with_epsilon), the friction | half the tolerance | 0 or more, under the tolerance |
/// | [`gamma_factor`](Self::with_gamma_factor) | 1, or 1.001 when ε = 0 | 1 or more; above 1 when ε = 0 |
///
/// # Guarantees
///
/// These hold where F is bounded below. Δx is a step, E is the paper's energy, and
/// ζ = (γ/h − 1/h² − (2β/h + 1)L_f)/2.
///
/// | Case | Bound |
/// |---|---|
/// | no errors | ε‖Δx‖₁ + ‖Δx − Δx_prev‖²/(2h²) + E⁺ − E ≤ 0 |
/// | no errors, ε > 0 | Σ‖Δx‖ ≤ (F(x⁰) − inf F)/ε |
/// | no errors, ε = 0 | Σ‖Δx‖² ≤ E₀/ζ |
/// | errors, ε = 0 | Σ‖Δx‖² ≤ 2E₀/ζ + Σ‖e‖²/ζ² |
/// | errors | εΣ‖Δx‖₁ ≤ F(x⁰) − inf F + Σ⟨e, Δx⟩ |
/// | every ‖e‖∞ ≤ ρ < ε | Σ‖Δx‖ ≤ (F(x⁰) − inf F)/(ε − ρ), and the residual tends to at most ε + ρ |
///
/// The last is our corollary of the one before, by ⟨e, Δx⟩ ≤ ρ‖Δx‖₁.
///
/// # Source
///
/// Wu, Wei and Bian, *Extrapolated Hard Thresholding Algorithms with Finite Length for Composite ℓ0
/// Penalized Problems* (arXiv:2501.08719).
///
/// # Example
///
/// ```
/// # use eht_core::{Eht, Options, solve};
#[doc = example_problem!()]
/// let method = Eht::new().with_h(10.0).with_beta(0.01).with_epsilon(1e-3);
/// let solution = solve(&problem, &method, &Options::new(), None)?;
/// assert_eq!(solution.nonzeros(), 1);
/// # Ok::<(), eht_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Eht {
    h: Option<f64>,
    beta: Option<f64>,
    epsilon: Option<f64>,
    gamma_factor: Option<f64>,
    errors: Option<Sequence>,
}

impl Described for Eht {
    const DESCRIPTION: Description = Description {
        parameters: &[
            Parameter::number("h", "The time step [default: 1000/√L_f]"),
            Parameter::number("beta", "The Hessian-driven damping [default: h/1000]"),
            Parameter::number("epsilon", "The dry friction [default: half the tolerance]"),
            Parameter::number(
                "gamma_factor",
                "γ over 1/h + (2β + h)L_f [default: 1, or 1.001 when epsilon is 0]",
            ),
            Parameter {
                name: "errors",
                help: "The errors of Algorithm 2",
                kind: ParameterKind::Table,
            },
        ],
        ..Description::new("eht", "Algorithm 1 of the paper")
    };
}

impl Eht {
    /// Algorithm 1 with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the time step h.
    #[must_use]
    pub fn with_h(self, h: f64) -> Self {
        Self { h: Some(h), ..self }
    }

    /// Sets the Hessian-driven damping β.
    #[must_use]
    pub fn with_beta(self, beta: f64) -> Self {
        Self { beta: Some(beta), ..self }
    }

    /// Sets the dry friction ε.
    #[must_use]
    pub fn with_epsilon(self, epsilon: f64) -> Self {
        Self { epsilon: Some(epsilon), ..self }
    }

    /// Sets γ, as a multiple of the least that the paper allows.
    #[must_use]
    pub fn with_gamma_factor(self, gamma_factor: f64) -> Self {
        Self { gamma_factor: Some(gamma_factor), ..self }
    }

    /// Turns this into Algorithm 2: `errors(k, e)` writes eᵏ over zeros, for k = 0, 1, ….
    #[must_use]
    pub fn with_errors(self, errors: impl Fn(usize, &mut [f64]) + Send + Sync + 'static) -> Self {
        Self { errors: Some(Sequence::Function(Arc::new(errors))), ..self }
    }
}

impl Method for Eht {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let epsilon = context.choose_friction(self.epsilon)?;
        let gamma_factor = if epsilon > 0.0 {
            Range::AT_LEAST_ONE.check("gamma_factor", self.gamma_factor.unwrap_or(1.0))?
        } else {
            let range = Range { name: "finite and above 1 when epsilon is 0", ..Range::ABOVE_ONE };
            range.check("gamma_factor", self.gamma_factor.unwrap_or(JUST_ABOVE_ONE))?
        };
        let lipschitz = context.lipschitz()?;
        let h = Range::POSITIVE.check("h", self.h.unwrap_or(1e3 / lipschitz.sqrt()))?;
        let beta = Range::NON_NEGATIVE.check("beta", self.beta.unwrap_or(h / 1e3))?;
        let gamma = gamma_factor * (1.0 / h + (2.0 * beta + h) * lipschitz);
        Range::POSITIVE.check("the step h²/(1 + hγ)", h * h / (1.0 + h * gamma))?;
        let errors = self
            .errors
            .as_ref()
            .map(|sequence| Errors::new(sequence, context.x().len()))
            .transpose()?;
        Ok(Box::new(Algorithm1 { h, beta, gamma, epsilon, lipschitz, errors }))
    }
}
