//! Tells whether a classifier's loss falls for ever from its answer, so that F has no minimiser.

use eht_core::Penalty;
use eht_fit::{Fit, Select};
use eht_io::{Code, Diagnostic};
use eht_linalg::{Access, Standardised};
use eht_problems::family::Response;
use eht_problems::{LossData, LossKind};

/// The test is a Newton fit, which is not tried on more coordinates than this.
const MOST_COLUMNS: usize = 1000;

/// A warning, if the coordinates that x pays for or has for free can separate the classes.
pub(super) fn warning(data: &LossData, penalty: &Penalty, x: &[f64]) -> Option<Diagnostic> {
    let LossKind::Family(family) = &data.kind else { return None };
    if family.response() != Response::TwoClasses {
        return None;
    }
    // The directions in which a coordinate can go on for ever at no further cost.
    let directions = |j: usize| {
        let is_counted = penalty.size().is_some() && j < data.matrix.shape().1;
        let open = |bound: f64, lambda: f64| {
            let is_open = bound.is_infinite() && ((lambda == 0.0 && !is_counted) || x[j] != 0.0);
            if is_open && data.ridge[j] == 0.0 { bound } else { 0.0 }
        };
        let lower = open(penalty.lower()[j], penalty.lambda_neg()[j]);
        (lower, open(penalty.upper()[j], penalty.lambda_pos()[j]))
    };
    let columns: Vec<usize> = (0..x.len()).filter(|&j| directions(j) != (0.0, 0.0)).collect();
    if columns.len() > MOST_COLUMNS {
        return None;
    }
    let (matrix, rows) =
        (data.matrix.view().into_operator(Access::InPlace).ok()?, data.response.len());
    let z = Standardised::new(matrix).with_intercept();
    let column = |&j: &usize| z.read(j, 0..rows);
    let entries: Vec<Vec<f64>> = columns.iter().map(column).collect();
    // A row and its class may both be negated, which changes no loss. Here each comes both ways,
    // so that even data of one class has two.
    let signed = ndarray::Array2::from_shape_fn((2 * rows, columns.len()), |(i, k)| {
        let entry = entries[k][i / 2];
        if (data.response[i / 2] > 0.0) == (i % 2 == 0) { entry } else { -entry }
    });
    let classes: Vec<f64> = (0..2 * rows).map(|i| if i % 2 == 0 { 1.0 } else { -1.0 }).collect();
    let mut fit = Fit::new(family.clone(), signed, classes)
        .ok()?
        .with_ridge(0.0)
        .with_intercept(false)
        .with_kept((0..columns.len()).collect::<Vec<_>>())
        .with_select(Select::Size(columns.len()));
    for (k, &j) in columns.iter().enumerate() {
        let (lower, upper) = directions(j);
        fit = fit.with_column_bounds(k, lower, upper);
    }
    let is_one_class = data.response.iter().all(|&y| (y > 0.0) == (data.response[0] > 0.0));
    let cause = if is_one_class { "y has only one class" } else { "the classes are separable" };
    fit.run().ok()?.selected().is_separated().then(|| {
        let message = format!(
            "{cause}, so F has no minimiser: it falls for ever as x grows, and the size of this x is \
             arbitrary. Give bounds, or a small \"ridge\""
        );
        Diagnostic::warning(Code::Separation, message).about("ridge")
    })
}
