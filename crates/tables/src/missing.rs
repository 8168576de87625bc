//! Missing values.

use ndarray::Zip;

use crate::{Features, Selection};

const ALWAYS_MISSING: [&str; 10] =
    ["", "na", "n/a", "#n/a", "<na>", "nan", "null", "?", ".", "\\n"];
/// Among words, these are words.
const MISSING_NUMBERS: [&str; 6] = ["none", "-", "--", "–", "—", "-nan"];

/// What becomes of a missing value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Missing {
    /// It is an error.
    #[default]
    Error,
    /// Its row is left out.
    Drop,
    /// It is its column's mean. A row with no target, weight or fold is left out.
    Mean,
}

pub(crate) fn is_missing_text(cell: &str) -> bool {
    ALWAYS_MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(crate) fn is_missing_number(cell: &str) -> bool {
    is_missing_text(cell) || MISSING_NUMBERS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The end of a sentence about a cell.
pub(crate) fn fault(selection: &Selection) -> String {
    format!("a missing value; set {} to drop or mean", selection.setting("missing"))
}

/// Replaces each NaN by its column's weighted mean. It returns the means, and the number replaced.
pub(crate) fn fill_with_means(
    features: &mut Features,
    weights: Option<&[f64]>,
) -> (Vec<f64>, usize) {
    let (rows, columns) = features.shape();
    let total = weights.map_or(rows as f64, |weights| weights.iter().sum());
    let (mut means, mut lacking, mut count) = (vec![0.0; columns], vec![0.0; columns], 0);
    // The first value stands in for 0, so that a column with one value has just that for its mean.
    let mut origins = vec![f64::NAN; columns];
    let is_dense = matches!(features, Features::Dense(_));
    visit(features, |i, j, entry| {
        let weight = weights.map_or(1.0, |weights| weights[i]);
        if entry.is_nan() {
            (lacking[j], count) = (lacking[j] + weight, count + 1);
            return;
        }
        if origins[j].is_nan() {
            origins[j] = if is_dense { *entry } else { 0.0 };
        }
        means[j] += weight * (*entry - origins[j]);
    });
    for (j, mean) in means.iter_mut().enumerate() {
        let value = origins[j] + *mean / (total - lacking[j]);
        *mean = if value.is_finite() { value } else { 0.0 };
    }
    if count > 0 {
        visit(features, |_, j, entry| *entry = if entry.is_nan() { means[j] } else { *entry });
    }
    (means, count)
}

fn visit(features: &mut Features, mut work: impl FnMut(usize, usize, &mut f64)) {
    match features {
        Features::Dense(matrix) => Zip::indexed(matrix).for_each(|(i, j), entry| work(i, j, entry)),
        Features::Sparse(matrix) => {
            for (j, mut column) in matrix.outer_iterator_mut().enumerate() {
                column.iter_mut().for_each(|(i, entry)| work(i, j, entry));
            }
        }
    }
}
