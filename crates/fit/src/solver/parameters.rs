//! The parameters that a problem's loss leaves to its data.

use eht_problems::{DataMatrix, DenseView, LossData, LossKind};
use ndarray::Array2;

use super::as_fit::{MOST_WRITTEN_ENTRIES, on_own_threads};
use crate::error::{Error, Result};
use crate::fit::Fit;
use crate::matrix::Matrix;
use crate::objective::Objective;

/// The loss of this data with every parameter set. One in the target's units, such as Huber's δ, suits
/// the noise that a pilot fit leaves, as it does in a [`Fit`].
pub fn with_estimated_parameters(data: &LossData) -> Result<LossKind> {
    let LossKind::Family(family) = &data.kind else { return Ok(data.kind.clone()) };
    if family.parameters().iter().all(|parameter| parameter.value.is_some()) {
        return Ok(data.kind.clone());
    }
    let (rows, columns) = data.matrix.shape();
    let matrix: Matrix<'_> = match (&data.matrix, data.matrix.dense_view()) {
        (_, Some(DenseView::Double(dense))) => dense.into(),
        (_, Some(DenseView::Single(dense))) => eht_core::Float32::Borrowed(dense).into(),
        (DataMatrix::Sparse(sparse), _) => sparse.into(),
        _ if rows * columns <= MOST_WRITTEN_ENTRIES => {
            Array2::into(data.matrix.dense().into_owned())
        }
        _ => {
            let name = family.parameters()[0].name;
            return Err(Error::Input(format!(
                "the operator is too large to estimate {name}; give it"
            )));
        }
    };
    let fit = Fit::new(family.clone(), matrix, &data.response[..])?;
    let noise = on_own_threads(|| Objective::new(&fit, vec![1.0; rows]).target_spread);
    let noise = noise.map_err(|cause| Error::Input(cause.to_string()))?;
    Ok(family.for_noise(noise).map_or_else(|| data.kind.clone(), LossKind::Family))
}
