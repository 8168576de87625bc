//! How good a point is: against the truth, and at predicting.

use super::instance::Instance;
use super::matrix::Rows;
use crate::entry::Record;
use crate::study::Kind;

pub(super) fn measure(instance: &Instance<'_>, x: &[f64], record: &mut Record) {
    record.vector("x", x);
    record.count("nonzeros", count(x, |x| x != 0.0));
    if let Some(truth) = &instance.truth {
        against_truth(x, truth, instance.columns(), record);
    }
    let (weights, intercept) = x.split_at(instance.columns());
    let Instance { case, train, test, .. } = instance;
    let mut add = |names: [&'static str; 2], error: &dyn Fn(&Rows) -> f64| {
        names
            .into_iter()
            .zip([train].into_iter().chain(test))
            .for_each(|(name, rows)| record.number(name, error(rows)));
    };
    const ERRORS: [&str; 2] = ["train_error", "test_error"];
    if let [intercept] = *intercept {
        // Example 3 leaves negative weights free, and classifies without them.
        let is_example_3 = matches!(case.source.kind, Kind::Classification { is_papers: true, .. })
            && case.terms.lambdas[1] == Some(0.0);
        let used: Vec<f64> =
            weights.iter().map(|&w| if is_example_3 { w.max(0.0) } else { w }).collect();
        add(ERRORS, &|rows| error_rate(rows, &used, intercept));
        add(["train_error_signed", "test_error_signed"], &|rows| {
            error_rate(rows, weights, intercept)
        });
        record.count("positives", count(weights, |w| w > 0.0));
    } else if let Kind::File { .. } = case.source.kind {
        add(ERRORS, &|rows| {
            distance(&rows.matrix.times(weights), &rows.response).powi(2)
                / rows.response.len() as f64
        });
    }
}

fn against_truth(x: &[f64], truth: &[f64], columns: usize, record: &mut Record) {
    let zero = vec![0.0; x.len()];
    let error = distance(x, truth);
    // 0 is no way off a truth of 0.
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

fn error_rate(rows: &Rows, weights: &[f64], intercept: f64) -> f64 {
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
