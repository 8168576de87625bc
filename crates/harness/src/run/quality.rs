//! How good a point x is: against the true point x*, and at predicting.
//!
//! > rel_err = ‖x − x*‖/‖x‖, as the paper has it, and rel_err_true = ‖x − x*‖/‖x*‖.
//! >
//! > spa_rat = the nonzeros that x and x* share, over the larger of their two counts.

use eht_problems::family::Response;
use eht_problems::{LossData, LossKind};

use super::instance::Instance;
use crate::data::{Draw, Truth};
use crate::entry::Record;

pub(super) fn measure(instance: &Instance<'_>, x: &[f64], record: &mut Record) {
    record.vector("x", x);
    record.count("nonzeros", count(x, |x| x != 0.0));
    let Instance { case, data: Draw { train, validation, test, truth, measures, .. }, .. } =
        instance;
    if let Some(truth) = truth {
        against_truth(&comparable(instance, x), truth, instance.columns(), record);
    }
    measures.iter().for_each(|measure| measure(train, x, record));
    let LossKind::Family(family) = &train.kind else { return };
    let mut add = |measure: &str, x: &[f64]| {
        let parts = [
            ("train", Some(&**train)),
            ("validation", validation.as_ref()),
            ("test", test.as_ref()),
        ];
        for (part, rows) in parts.into_iter().filter_map(|(part, rows)| Some((part, rows?))) {
            record.number(&format!("{part}_{measure}"), prediction_error(rows, x));
        }
    };
    if family.response() == Response::TwoClasses {
        // The paper's Example 3 leaves negative weights free, and classifies without them.
        let drops_negatives = case.source.has_positive_truth
            && case.terms.lambda_neg == Some(0.0)
            && case.terms.size.is_none();
        let mut used = x.to_vec();
        if drops_negatives {
            used[..instance.columns()].iter_mut().for_each(|w| *w = w.max(0.0));
        }
        add("error", &used);
        add("error_signed", x);
        record.count("positives", count(&x[..instance.columns()], |w| w > 0.0));
    } else if truth.is_none() || validation.is_some() || test.is_some() {
        add("error", x);
    }
}

/// x, or its direction where that is all that the data can tell.
pub(super) fn comparable(instance: &Instance<'_>, x: &[f64]) -> Vec<f64> {
    let is_scaled = instance.case.source.truth == Truth::Direction && norm(x) > 0.0;
    let length = if is_scaled { norm(x) } else { 1.0 };
    x.iter().map(|x| x / length).collect()
}

/// ‖x − x*‖/‖x*‖. If both points are 0, it is 0.
pub fn relative_error(x: &[f64], truth: &[f64]) -> f64 {
    let error = distance(x, truth);
    if error == 0.0 { 0.0 } else { error / norm(truth) }
}

/// ‖b − Ax*‖/‖Ax*‖, for least squares on an instance whose x* is known.
pub(super) fn relative_noise(Instance { case, data, .. }: &Instance<'_>) -> Option<f64> {
    let applies = case.source.truth == Truth::Known && data.train.kind.is_least_squares();
    let signal = data.train.matrix.times(data.truth.as_ref().filter(|_| applies)?);
    Some(relative_error(&data.train.response, &signal))
}

fn against_truth(x: &[f64], truth: &[f64], columns: usize, record: &mut Record) {
    record.number("rel_err", relative_error(truth, x));
    record.number("rel_err_true", relative_error(x, truth));

    let (weights, true_weights) = (&x[..columns], &truth[..columns]);
    let [found, wanted] = [weights, true_weights].map(|w| count(w, |w| w != 0.0));
    let shared = weights.iter().zip(true_weights).filter(|&(&w, &t)| w != 0.0 && t != 0.0).count();
    record.count("true_positives", shared);
    record.count("false_positives", found - shared);
    // Two empty supports agree.
    let share =
        |part: usize, whole: usize| if whole == 0 { 1.0 } else { part as f64 / whole as f64 };
    record.number("spa_rat", share(shared, found.max(wanted)));
    record.number("f_score", share(2 * shared, found + wanted));
}

/// The share of some rows that x misclassifies, or its mean squared error on them.
pub fn prediction_error(rows: &LossData, x: &[f64]) -> f64 {
    let LossKind::Family(family) = &rows.kind else { return f64::NAN };
    let (weights, intercept) = x.split_at(rows.matrix.shape().1);
    let scores =
        rows.matrix.times(weights).into_iter().map(|it| it + intercept.first().unwrap_or(&0.0));
    let error = |(score, &target): (f64, &f64)| match family.response() == Response::TwoClasses {
        true => f64::from((score > 0.0) != (target > 0.0)),
        false => (family.prediction(score) - target).powi(2),
    };
    scores.zip(&rows.response).map(error).sum::<f64>() / rows.response.len() as f64
}

fn norm(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum::<f64>().sqrt()
}

pub(super) fn count(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    values.iter().filter(|&&value| test(value)).count()
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}
