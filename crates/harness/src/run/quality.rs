//! How good a point x is: against the true point x*, and at predicting.
//!
//! > rel_err = ‖x − x*‖/‖x‖, as the paper has it, and rel_err_true = ‖x − x*‖/‖x*‖.
//! >
//! > spa_rat = the nonzeros that x and x* share, over the larger of their two counts.

use eht_core::Problem;
use eht_linalg::{count_nonzeros, dot};
use eht_problems::family::Response;
use eht_problems::{LossData, LossKind};
use eht_results::POSITIVES;

use super::instance::Instance;
use crate::data::{Draw, Truth};
use crate::entry::Record;

pub(super) fn measure(instance: &Instance<'_>, x: &[f64], record: &mut Record) {
    record.vector("x", x);
    record.count("nonzeros", count_nonzeros(&x[..instance.columns()]));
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
        let mut used = x.to_vec();
        if case.source.paper_measures {
            used[..instance.columns()].iter_mut().for_each(|w| *w = w.max(0.0));
        }
        add("error", &used);
        add("error_signed", x);
        record.count(POSITIVES, positives(instance, x));
    } else if truth.is_none() || validation.is_some() || test.is_some() {
        add("error", x);
    }
}

/// x, or where only its direction is judged, x with weights as long as the true ones.
pub(super) fn comparable(instance: &Instance<'_>, x: &[f64]) -> Vec<f64> {
    let (source, weights) = (&instance.case.source, ..instance.columns());
    let is_direction =
        source.truth == Truth::Direction || (instance.has_classes() && !source.paper_measures);
    let factor = match &instance.data.truth {
        Some(truth) if is_direction && norm(&x[weights]) > 0.0 => {
            norm(&truth[weights]) / norm(&x[weights])
        }
        _ => 1.0,
    };
    x.iter().map(|x| x * factor).collect()
}

/// If x separates two classes and may be scaled up for ever, its loss tends to 0. This is then the
/// price that is left, and otherwise NaN.
pub(super) fn infimum(instance: &Instance<'_>, problem: &Problem<'_>, x: &[f64]) -> f64 {
    let (train, penalty) = (&instance.data.train, problem.penalty());
    let may_grow = |(j, &x): (usize, &f64)| {
        let bound = if x > 0.0 { penalty.upper()[j] } else { penalty.lower()[j] };
        x == 0.0 || (bound.is_infinite() && train.ridge[j] == 0.0)
    };
    let separates = || {
        let (weights, intercept) = x.split_at(instance.columns());
        let mut rows = train.matrix.times(weights).into_iter().zip(&train.response);
        rows.all(|(score, &class)| (score + intercept[0]) * class > 0.0)
    };
    let tends_to_price =
        instance.has_classes() && x.iter().enumerate().all(may_grow) && separates();
    if tends_to_price { penalty.cost(x) } else { f64::NAN }
}

pub(super) fn positives(instance: &Instance<'_>, x: &[f64]) -> usize {
    x[..instance.columns()].iter().filter(|&&weight| weight > 0.0).count()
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
    let [found, wanted] = [weights, true_weights].map(count_nonzeros);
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
    dot(x, x).sqrt()
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}
