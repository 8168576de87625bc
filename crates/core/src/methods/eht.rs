//! The paper's Algorithms 1 and 2.

use std::fmt;
use std::sync::Arc;

use super::JUST_ABOVE_ONE;
use crate::context::Context;
use crate::error::{Range, Result};
use crate::method::{Method, Step, Stepper};
use crate::screening::Thresholding;
use crate::simd::vectorised;

impl Stepper for Run<'_> {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let Self { h, beta, gamma, epsilon, lipschitz, .. } = *self;
        let mu = 1.0 / (1.0 + h * gamma);
        let tau = h * h * mu;
        let kappa = beta / h;
        let errors =
            self.errors.as_mut().map(|errors| errors.at(context.iteration())).transpose()?;

        // Columns that this step provably leaves at 0 are not read.
        context.screen(Thresholding { tau, epsilon, damping: kappa, errors });

        // p = xᵏ + h·zᵏ.
        let n = next.len();
        let (x, x_prev) = (&context.x()[..n], &context.previous_x()[..n]);
        let g = &context.screened_gradient()[..n];
        let g_prev = &context.screened_previous_gradient()[..n];
        vectorised!(for j in 0..n {
            next[j] = x[j] + mu * (x[j] - x_prev[j]) - tau * (kappa * (g[j] - g_prev[j]) + g[j]);
        });

        // Algorithm 2 has ∇f(xᵏ) − eᵏ in the last term.
        next.iter_mut().zip(errors.unwrap_or_default()).for_each(|(p, e)| *p += tau * e);

        // xᵏ⁺¹ = xᵏ + h·argmin Q(xᵏ, zᵏ, ·).
        context.threshold(next, tau, epsilon)?;

        // The paper's energy Eₖ falls, unless errors feed it.
        Ok(match self.errors {
            None => Step::descending(beta * lipschitz / (2.0 * h) + 1.0 / (2.0 * h * h)),
            Some(_) => Step::new(),
        })
    }
}

type Errors = dyn Fn(usize, &mut [f64]) + Send + Sync;

struct Run<'a> {
    h: f64,
    beta: f64,
    gamma: f64,
    epsilon: f64,
    lipschitz: f64,
    errors: Option<ErrorBuffer<'a>>,
}

struct ErrorBuffer<'a> {
    sequence: &'a Errors,
    e: Vec<f64>,
}

impl ErrorBuffer<'_> {
    fn at(&mut self, k: usize) -> Result<&[f64]> {
        self.e.fill(0.0);
        (self.sequence)(k, &mut self.e);
        Range::FINITE.check_each("the error e", &self.e)?;
        Ok(&self.e)
    }
}

/// Extrapolated hard thresholding with Hessian-driven damping and dry friction: Algorithm 1 of
/// Wu, Wei and Bian (arXiv:2501.08719), and with [errors](Self::with_errors) their Algorithm 2.
///
/// With γ = gamma_factor·(1/h + (2β + h)L_f), μ = 1/(1 + hγ) and τ = h²μ:
///
/// ```text
/// p  = x + μ(x − x_prev) − τ(β/h)(∇f(x) − ∇f(x_prev)) − τ(∇f(x) − e)
/// x⁺ = argmin over the box of ½‖t − p‖² + τε‖t − x‖₁ + τ·penalty(t)
/// ```
///
/// An iteration costs one gradient. Given values are absolute; the defaults scale with the problem.
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | `h`, the time step | 1000/√L_f | above 0 |
/// | `beta`, the damping | h/1000 | 0 or more |
/// | `epsilon`, the friction | half the tolerance | 0 or more, under the tolerance |
/// | `gamma_factor` | 1, or 1.001 when ε = 0 | 1 or more; above 1 when ε = 0 |
#[derive(Clone, Default)]
pub struct Eht {
    h: Option<f64>,
    beta: Option<f64>,
    epsilon: Option<f64>,
    gamma_factor: Option<f64>,
    errors: Option<Arc<Errors>>,
}

impl fmt::Debug for Eht {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { h, beta, epsilon, gamma_factor, errors } = self;
        let mut fields = formatter.debug_struct("Eht");
        fields.field("h", h).field("beta", beta).field("epsilon", epsilon);
        fields.field("gamma_factor", gamma_factor).field("has_errors", &errors.is_some()).finish()
    }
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
        Self { errors: Some(Arc::new(errors)), ..self }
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
            .as_deref()
            .map(|sequence| ErrorBuffer { sequence, e: vec![0.0; context.x().len()] });
        Ok(Box::new(Run { h, beta, gamma, epsilon, lipschitz, errors }))
    }
}
