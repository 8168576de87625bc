//! Iterative hard thresholding.

use serde::Deserialize;

use super::plain_step::{L_FACTOR, l_above_lipschitz, plain_step};
use crate::context::Context;
use crate::description::{Described, Description};
use crate::error::Result;
use crate::method::{Method, Step, Stepper, stepper};

/// Iterative hard thresholding.
///
/// # Update rule
///
/// ```text
/// x⁺ = T(x) = argmin over the box of ½‖t − (x − ∇f(x)/L)‖² + penalty(t)/L
/// ```
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`l_factor`](Self::with_l_factor), L over L_f | 1.001 | above 1 |
///
/// # Source
///
/// Lu (2014).
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Iht {
    l_factor: Option<f64>,
}

impl Described for Iht {
    const DESCRIPTION: Description = Description {
        parameters: &[L_FACTOR],
        ..Description::new("iht", "Iterative hard thresholding")
    };
}

impl Iht {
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

impl Method for Iht {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let tau = 1.0 / l_above_lipschitz(context, self.l_factor)?;
        Ok(stepper(move |context, next| {
            plain_step(context, tau, next)?;
            Ok(Step::descending(0.0))
        }))
    }
}
