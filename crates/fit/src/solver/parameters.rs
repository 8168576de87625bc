//! The parameters that a problem's loss leaves to its data.

use eht_core::Parameter;
use eht_problems::{LossData, LossKind};

use super::as_fit::on_own_threads;
use crate::error::{Error, Result};
use crate::fit::{Fit, check_can_be_written};
use crate::select::prepare;

/// The loss of this data with every parameter set. One in the target's units, such as Huber's δ, suits
/// the noise that a pilot fit leaves, as it does in a [`Fit`].
pub fn with_estimated_parameters(data: &LossData) -> Result<LossKind> {
    let LossKind::Family(family) = &data.kind else { return Ok(data.kind.clone()) };
    let Some((Parameter { name, .. }, _)) =
        family.parameters().into_iter().find(|(_, value)| value.is_none())
    else {
        return Ok(data.kind.clone());
    };
    check_can_be_written(&data.matrix).map_err(|_| {
        Error::Input(format!("the operator is too large to estimate {name}; give it"))
    })?;
    let Fit(request) = Fit::new(family.clone(), data.matrix.view(), &data.response[..])?;
    let noise =
        on_own_threads(|| prepare(&request, vec![1.0; request.target.len()]).units.target_spread);
    let noise = noise.map_err(|cause| Error::Input(cause.to_string()))?;
    Ok(family.for_noise(noise).map_or_else(|| data.kind.clone(), LossKind::Family))
}
