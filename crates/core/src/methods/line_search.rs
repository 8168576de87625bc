//! Iterative hard thresholding with a line search.

use serde::Deserialize;

use super::backtracking::Backtracking;
use crate::checks::Range;
use crate::context::Context;
use crate::description::{Described, Description, Parameter};
use crate::error::Result;
use crate::method::{Method, Stepper, stepper};

/// The default η, as a share of the first L.
const RELATIVE_ETA: f64 = 1e-4;

/// Iterative hard thresholding with a line search. It needs no L_f.
///
/// # Update rule
///
/// L starts at ⟨Δ∇f, Δx⟩/‖Δx‖² for the last step, and is doubled until the step x⁺ of
/// [`Iht`](crate::Iht) has F(x⁺) ≤ F(x) − (η/2)‖x⁺ − x‖². The first L is the curvature along the
/// gradient.
///
/// # Parameters
///
/// | Parameter | Default | Range |
/// |---|---|---|
/// | [`eta`](Self::with_eta), the sufficient fall | 10⁻⁴ times the first L | above 0 |
///
/// # Source
///
/// After Lu (2014). **This is a reconstruction**, made without the published text.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct IhtLineSearch {
    eta: Option<f64>,
}

impl Described for IhtLineSearch {
    const DESCRIPTION: Description = Description {
        parameters: &[Parameter::number(
            "eta",
            "The sufficient fall [default: 1e-4 times the first L]",
        )],
        ..Description::new("iht_ls", "Iterative hard thresholding with a line search")
    };
}

impl IhtLineSearch {
    /// The method with its default η.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets η, in the units of L.
    #[must_use]
    pub fn with_eta(self, eta: f64) -> Self {
        Self { eta: Some(eta) }
    }
}

impl Method for IhtLineSearch {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let given = self.eta.map(|eta| Range::POSITIVE.check("eta", eta)).transpose()?;
        let mut search = Backtracking::new(context)?;
        let eta = given.unwrap_or(RELATIVE_ETA / search.tau);
        Ok(stepper(move |context, next| {
            search.take(context, 0.0, next, |step| eta / 2.0 * step.squares)
        }))
    }
}
