//! About how much memory a fit takes beside its matrix.

use crate::blend::USUAL_NONZEROS;
use crate::request::{Request, Select};

/// A path of best subsets usually goes this far.
const USUAL_SIZE: usize = 32;
/// The gains of this many columns outside a support are estimated at once.
const OUTSIDE_COLUMNS: f64 = 24.0;

/// In bytes: a cache of the Gram matrix with a coarse copy, some vectors of each side's length for
/// each output, and the Hessians of a support.
pub(crate) fn working_bytes(request: &Request<'_>) -> f64 {
    let (m, n) = (request.matrix.shape().0 as f64, request.matrix.shape().1 as f64);
    let entries = request.matrix.storage().entries(request.matrix.shape()) as f64;
    let outputs = request.family.outputs(&request.target) as f64;
    let size = match (request.settings.rule(), request.settings.max_size) {
        (Select::Predict, _) => USUAL_NONZEROS,
        (Select::Size(size), _) | (_, Some(size)) => size,
        _ => USUAL_SIZE + request.constraints.kept.len(),
    };
    let columns = n.min(m).min(size as f64) + 1.0;
    let coefficients = outputs * columns;
    let cache = (4.0 * entries).min(8.0 * n * n) + entries;
    let vectors = 8.0 * (12.0 * m * outputs + (20.0 + 4.0 * outputs) * n);
    let outside = outputs * n.min(OUTSIDE_COLUMNS);
    cache + vectors + 8.0 * coefficients * (5.0 * coefficients + 3.0 * outside)
}
