//! Each loss over the rows. Both replace the rows' scores by their weighted slopes.

use rayon::prelude::*;

/// A row that is classed badly wrong has no curvature, and would send Newton's step to infinity.
const LEAST_CURVATURE_OVER_SLOPE: f64 = 1e-4;
/// A larger margin changes no sum, and numbers that underflow are slow.
const CERTAIN_MARGIN: f64 = 100.0;
const SHARED_ROWS: usize = 4096;

/// Half the weighted sum of squares.
pub(crate) fn squares(scores: &mut [f64], targets: &[f64], weights: &[f64]) -> f64 {
    let mut loss = 0.0;
    for (score, (y, weight)) in scores.iter_mut().zip(targets.iter().zip(weights)) {
        let residual = *score - y;
        *score = weight * residual;
        loss += 0.5 * *score * residual;
    }
    loss
}

/// The weighted log-loss for labels of ±1, and each row's weighted curvature.
pub(crate) fn logistic(scores: &mut [f64], labels: &[f64], weights: &[f64]) -> (f64, Vec<f64>) {
    let mut curvatures = vec![0.0; scores.len()];
    let parts = scores.par_chunks_mut(SHARED_ROWS).zip(curvatures.par_chunks_mut(SHARED_ROWS));
    let part_loss = |(number, (scores, curvatures)): (usize, (&mut [f64], &mut [f64]))| {
        let given = labels[number * SHARED_ROWS..].iter().zip(&weights[number * SHARED_ROWS..]);
        let mut loss = 0.0;
        for ((score, curvature), (y, weight)) in scores.iter_mut().zip(curvatures).zip(given) {
            let margin = *score * y;
            let decay = (-margin.abs().min(CERTAIN_MARGIN)).exp();
            let likelier = 1.0 / (1.0 + decay);
            let wrong = if margin > 0.0 { decay * likelier } else { likelier };
            loss += weight * (decay.ln_1p() + if margin > 0.0 { 0.0 } else { -margin });
            *score = -weight * y * wrong;
            *curvature =
                weight * (decay * likelier * likelier).max(LEAST_CURVATURE_OVER_SLOPE * wrong);
        }
        loss
    };
    let losses: Vec<f64> = parts.enumerate().map(part_loss).collect();
    (losses.iter().sum(), curvatures)
}
