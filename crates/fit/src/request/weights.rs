//! What the weights of rows mean.

use super::settings::WeightKind;

/// The kind that the weights show, unless they may be of either.
pub(crate) fn evident_kind(weights: &[f64]) -> Option<WeightKind> {
    let used = || weights.iter().copied().filter(|&weight| weight > 0.0);
    let are_whole = used().all(|weight| weight.fract() == 0.0);
    if are_whole && used().any(|weight| weight == 1.0) {
        return Some(WeightKind::Counts);
    }
    let first = used().next();
    let are_equal = used().all(|weight| Some(weight) == first);
    (are_equal || !are_whole).then_some(WeightKind::Relative)
}

/// The weights whose sum is the number of rows that they stand for.
pub(crate) fn as_rows(mut weights: Vec<f64>, kind: WeightKind) -> Vec<f64> {
    if kind == WeightKind::Relative {
        let rows = weights.iter().filter(|&&weight| weight > 0.0).count();
        let mean = weights.iter().sum::<f64>() / rows as f64;
        weights.iter_mut().for_each(|weight| *weight /= mean);
    }
    weights
}
