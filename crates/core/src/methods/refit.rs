//! Threshold, then refit.

use serde::Deserialize;

use super::newton::Newton;
use super::plain_step::{L_FACTOR, l_above_lipschitz, plain_step};
use crate::context::Context;
use crate::description::{Described, Description};
use crate::error::Result;
use crate::method::{Method, Step, Stepper, stepper};

/// Threshold, then refit.
///
/// # Update rule
///
/// It takes the step of [`Iht`](crate::Iht), and then minimises f over that point's support and
/// the box, by up to 20 Newton steps with conjugate gradients. A coordinate may change sign where
/// that costs no more, and a free side counts as support. Only moves that lower F are kept. Each
/// product with the Hessian counts as a gradient.
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`l_factor`](Self::with_l_factor), L over L_f | 1.001 | above 1 |
///
/// # Source
///
/// The Newton type of method, as in hard thresholding pursuit and NL0R.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Refit {
    l_factor: Option<f64>,
}

impl Described for Refit {
    const DESCRIPTION: Description = Description {
        parameters: &[L_FACTOR],
        ..Description::new("refit", "Threshold, then refit on the support")
    };
}

impl Refit {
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

impl Method for Refit {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let tau = 1.0 / l_above_lipschitz(context, self.l_factor)?;
        let mut newton = Newton::new(context);
        Ok(stepper(move |context, next| {
            plain_step(context, tau, next)?;
            newton.refit(context, tau, next)?;
            Ok(Step::descending(0.0))
        }))
    }
}
