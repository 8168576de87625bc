//! A response as numbers, or as two classes.

use std::fmt::Debug;

use crate::{Error, Result, Selection};

pub(crate) fn from_numbers(values: Vec<f64>, selection: &Selection) -> Result<Vec<f64>> {
    if selection.has_classes { signs(&values) } else { Ok(values) }
}

/// 1 for the later of two labels, and −1 for the other.
pub(crate) fn signs<T: PartialOrd + Debug>(labels: &[T]) -> Result<Vec<f64>> {
    let mut classes = Vec::new();
    for label in labels {
        if classes.len() < 4 && !classes.contains(&label) {
            classes.push(label);
        }
    }
    let [first, second] = classes[..] else {
        let more = if classes.len() == 4 { " and perhaps more" } else { "" };
        return Err(Error(format!("the target must have two classes, but has {classes:?}{more}")));
    };
    let positive = if first > second { first } else { second };
    Ok(labels.iter().map(|label| if label == positive { 1.0 } else { -1.0 }).collect())
}
