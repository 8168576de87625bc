//! Hard thresholding with FISTA's momentum.

use serde::Deserialize;

use super::plain_step::inertial_step;
use crate::checks::Range;
use crate::context::Context;
use crate::description::{Described, Description, Parameter};
use crate::error::Result;
use crate::method::{Method, Step, Stepper, stepper};

/// Hard thresholding with FISTA's momentum. It has no safeguard, and so no promise of convergence.
///
/// # Update rule
///
/// From y = x and t = 1, with T, the step of [`Iht`](crate::Iht):
///
/// ```text
/// x⁺ = T(y),   t⁺ = (1 + √(1 + 4t²))/2,   y⁺ = x⁺ + ((t − 1)/t⁺)(x⁺ − x)
/// ```
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`l_factor`](Self::with_l_factor), L over L_f | 1 | 1 or more |
///
/// # Source
///
/// The paper's EHT-FISTA, with the momentum of Beck and Teboulle (2009).
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Fista {
    l_factor: Option<f64>,
}

impl Described for Fista {
    const DESCRIPTION: Description = Description {
        parameters: &[Parameter::number("l_factor", "L over L_f [default: 1]")],
        ..Description::new("fista", "Hard thresholding with FISTA's momentum")
    };
}

impl Fista {
    /// The method with its default step.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets L, as a multiple of L_f.
    #[must_use]
    pub fn with_l_factor(self, l_factor: f64) -> Self {
        Self { l_factor: Some(l_factor) }
    }
}

impl Method for Fista {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let l_factor = Range::AT_LEAST_ONE.check("l_factor", self.l_factor.unwrap_or(1.0))?;
        let tau = 1.0 / (l_factor * context.lipschitz()?);
        let (mut y, mut t, mut momentum) = (context.x().to_vec(), 1.0, 0.0);
        Ok(stepper(move |context, next| {
            inertial_step(context, momentum, tau, &mut y, next)?;
            (momentum, t) = ((t - 1.0) / next_t(t), next_t(t));
            Ok(Step::new())
        }))
    }
}

/// The next term of FISTA's sequence.
pub(super) fn next_t(t: f64) -> f64 {
    (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0
}
