//! Accelerated hard thresholding.

use serde::Deserialize;

use super::plain_step::{L_FACTOR, inertial_step, l_above_lipschitz};
use crate::context::Context;
use crate::description::{Described, Description};
use crate::error::Result;
use crate::method::{Method, Step, Stepper, stepper};

/// Accelerated hard thresholding.
///
/// # Update rule
///
/// Let P(b) = T(x + b(x − x_prev)), for T, the step of [`Iht`](crate::Iht). Points share a
/// support when each coordinate pays the same penalty in all of them. For k = 1, 2, …, x⁺ is
///
/// 1. P((k − 1)/(k + 3)), if x_prev, x and it share a support;
/// 2. else P(√(k/(k + 1) · (L − L_f)/(4L))), if it has the support of x;
/// 3. else P(√(k/(k + 1) · (L − L_f)/(8L − 4L_f))).
///
/// So an iteration costs up to three gradients.
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`l_factor`](Self::with_l_factor), L over L_f | 1.001 | above 1 |
///
/// # Source
///
/// After Bian and Wu (2023). **This is a reconstruction**, made without the published text.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Aht {
    l_factor: Option<f64>,
}

impl Described for Aht {
    const DESCRIPTION: Description = Description {
        parameters: &[L_FACTOR],
        ..Description::new("aht", "Accelerated hard thresholding, as we reconstruct it")
    };
}

impl Aht {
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

impl Method for Aht {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let l = l_above_lipschitz(context, self.l_factor)?;
        let l_f = context.lipschitz()?;
        let mut y = context.x().to_vec();
        // Whether x and x_prev share a support.
        let mut support_held = context.penalty().same_support(context.previous_x(), context.x());
        Ok(stepper(move |context, next| {
            let k = (context.iteration() + 1) as f64;
            let momenta = [
                (k - 1.0) / (k + 3.0),
                (k / (k + 1.0) * (l - l_f) / (4.0 * l)).sqrt(),
                (k / (k + 1.0) * (l - l_f) / (8.0 * l - 4.0 * l_f)).sqrt(),
            ];
            // The first momentum is tried only if the last step kept the support.
            let first = if support_held { 0 } else { 1 };
            for &momentum in &momenta[first..] {
                inertial_step(context, momentum, 1.0 / l, &mut y, next)?;
                support_held = context.penalty().same_support(context.x(), next);
                if support_held {
                    break;
                }
            }
            Ok(Step::descending(if support_held { l / 2.0 } else { (l - l_f) / 8.0 }))
        }))
    }
}
