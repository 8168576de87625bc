//! Whether predicted probabilities come true as often as they say.

use super::interface::{Family, Response};
use super::rows::Rows;

const BINS: usize = 10;

/// Some predictions of like probability.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CalibrationBin {
    /// Their mean probability.
    pub predicted: f64,
    /// The share of them that came true.
    pub observed: f64,
    /// The sum of their rows' weights.
    pub weight: f64,
}

/// Up to ten bins of like weight, by rising probability. Equal probabilities share a bin. Of several
/// classes each row has one prediction for each, and a target that is no class has no bins.
pub fn calibration(family: &dyn Family, scores: &[f64], rows: Rows<'_>) -> Vec<CalibrationBin> {
    if !family.response().is_categorical() {
        return Vec::new();
    }
    let (mut each, mut own) = (Vec::new(), Vec::new());
    for (i, (y, weight)) in rows.iter().enumerate().filter(|(_, (_, weight))| *weight > 0.0) {
        let bin =
            |predicted, is_true| CalibrationBin { predicted, observed: f64::from(is_true), weight };
        if family.response() == Response::TwoClasses {
            each.push(bin(family.prediction(scores[i]), y > 0.0));
            continue;
        }
        own.clear();
        own.extend(scores[i..].iter().step_by(rows.targets.len()));
        each.extend(
            (0_u32..)
                .zip(family.predictions(&own))
                .map(|(class, it)| bin(it, f64::from(class) == y)),
        );
    }
    each.sort_unstable_by(|a, b| a.predicted.total_cmp(&b.predicted));

    let (total, mut before) = (each.iter().map(|it| it.weight).sum::<f64>(), 0.0);
    let mut sums = [CalibrationBin { predicted: 0.0, observed: 0.0, weight: 0.0 }; BINS];
    for tied in each.chunk_by(|a, b| a.predicted == b.predicted) {
        let weight: f64 = tied.iter().map(|it| it.weight).sum();
        let bin =
            &mut sums[(((before + 0.5 * weight) / total * BINS as f64) as usize).min(BINS - 1)];
        bin.predicted += weight * tied[0].predicted;
        bin.observed += tied.iter().map(|it| it.weight * it.observed).sum::<f64>();
        bin.weight += weight;
        before += weight;
    }
    let mean = |CalibrationBin { predicted, observed, weight }| CalibrationBin {
        predicted: predicted / weight,
        observed: observed / weight,
        weight,
    };
    sums.into_iter().filter(|bin| bin.weight > 0.0).map(mean).collect()
}
