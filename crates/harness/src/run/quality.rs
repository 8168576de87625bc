//! How good a point x is: against the true point x*, and at predicting.
//!
//! > rel_err = ‖x − x*‖/‖x‖, as the paper has it, and rel_err_true = ‖x − x*‖/‖x*‖.
//! >
//! > spa_rat = the nonzeros that x and x* share, over the larger of their two counts.

use eht_problems::{LossData, LossKind};

use super::instance::Instance;
use crate::entry::Record;

pub(super) fn measure(instance: &Instance<'_>, x: &[f64], record: &mut Record) {
    record.vector("x", x);
    record.count("nonzeros", count(x, |x| x != 0.0));
    if let Some(truth) = &instance.truth {
        against_truth(x, truth, instance.columns(), record);
    }
    let (weights, intercept) = x.split_at(instance.columns());
    let Instance { case, train, test, .. } = instance;
    let LossKind::Family(family) = train.kind else { return };
    let intercept = intercept.first().copied().unwrap_or(0.0);
    let mut add = |measure: &str, error: &dyn Fn(&LossData) -> f64| {
        record.number(&format!("train_{measure}"), error(train));
        if let Some(test) = test {
            record.number(&format!("test_{measure}"), error(test));
        }
    };
    if family.has_classes() {
        // The paper's Example 3 leaves negative weights free, and classifies without them.
        let drops_negatives = case.source.has_positive_truth && case.terms.lambda_neg == Some(0.0);
        let used: Vec<f64> =
            weights.iter().map(|&w| if drops_negatives { w.max(0.0) } else { w }).collect();
        add("error", &|rows| error_rate(rows, &used, intercept));
        add("error_signed", &|rows| error_rate(rows, weights, intercept));
        record.count("positives", count(weights, |w| w > 0.0));
    } else if instance.truth.is_none() {
        add("error", &|rows| {
            let scores = rows.matrix.times(weights).into_iter();
            let predictions: Vec<f64> = scores.map(|z| family.prediction(z + intercept)).collect();
            distance(&predictions, &rows.response).powi(2) / predictions.len() as f64
        });
    }
}

fn against_truth(x: &[f64], truth: &[f64], columns: usize, record: &mut Record) {
    let zero = vec![0.0; x.len()];
    let error = distance(x, truth);
    // If both are 0, the error is 0 and not 0/0.
    let relative_to = |point| if error == 0.0 { 0.0 } else { error / distance(point, &zero) };
    record.number("rel_err", relative_to(x));
    record.number("rel_err_true", relative_to(truth));

    let (weights, true_weights) = (&x[..columns], &truth[..columns]);
    let [found, wanted] = [weights, true_weights].map(|w| count(w, |w| w != 0.0));
    let shared = weights.iter().zip(true_weights).filter(|&(&w, &t)| w != 0.0 && t != 0.0).count();
    record.count("true_positives", shared);
    record.count("false_positives", found - shared);
    // Two empty supports agree.
    let larger = found.max(wanted);
    record.number("spa_rat", if larger == 0 { 1.0 } else { shared as f64 / larger as f64 });
}

fn error_rate(rows: &LossData, weights: &[f64], intercept: f64) -> f64 {
    let (scores, labels) = (rows.matrix.times(weights), &rows.response);
    let is_wrong = |(score, label): &(&f64, &f64)| (*score + intercept > 0.0) != (**label > 0.0);
    scores.iter().zip(labels).filter(is_wrong).count() as f64 / labels.len() as f64
}

pub(super) fn count(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    values.iter().filter(|&&value| test(value)).count()
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}
