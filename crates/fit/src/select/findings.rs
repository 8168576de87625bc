//! What a fit has found out about its rows, and about the selected coefficients.

/// How the rows depend on each other. Folds keep each subject whole, or else go forward in time, unless
/// the caller has named their rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Dependence {
    /// How that is known.
    pub clue: Clue,
    /// The number of subjects, if there are any.
    pub subjects: Option<usize>,
    /// Whether rows that are near in time are alike.
    pub is_ordered: bool,
    /// What was done about it, beside the folds.
    pub remedy: Remedy,
}

/// What has shown the subjects or the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clue {
    /// The caller's [labels](crate::Fit::with_row_labels).
    Stated,
    /// The [possible labels](crate::Fit::with_possible_row_labels) at this place.
    Offered(usize),
    /// Rows that have the same values in several columns.
    RepeatedValues,
    /// The order of the rows.
    Neighbours,
}

/// How a selection allows for dependent rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Not at all, since they are exact copies, which count as weights do.
    None,
    /// The criteria count a gain for less, by as much as a column of noise would gain more.
    Discount,
    /// The same, and the loss is that of decorrelated rows, as in generalised least squares.
    Decorrelation,
}

/// A 95% confidence interval that holds after the selection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The column whose coefficient it is for.
    pub column: usize,
    /// The coefficient that it rests on, which no bound holds. That of a kept column is fitted beside
    /// all columns that may confound it, and is NaN if they leave it undetermined.
    pub estimate: f64,
    /// Its lower end, which may be infinite.
    pub low: f64,
    /// Its upper end, likewise.
    pub high: f64,
}

impl Interval {
    pub(crate) fn undetermined(column: usize) -> Self {
        Self { column, estimate: f64::NAN, low: f64::NEG_INFINITY, high: f64::INFINITY }
    }
}
