//! A table as it has been read.

use eht_io::{Error, Result};

use crate::encoding::{Columns, Encoding, Naming};
use crate::features::{Features, SparseMatrix, fill_with_means};
use crate::selection::Selection;
use crate::target;
use crate::target::Label;

/// Finite numbers, in at least one row and one column.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// A row for each observation.
    pub features: Features,
    /// The names of its columns.
    pub encoding: Encoding,
    /// Where those come from.
    pub naming: Naming,
    /// The columns' weighted means.
    pub means: Vec<f64>,
    /// The response. Classes are −1 and 1.
    pub target: Vec<f64>,
    /// Its name.
    pub target_name: String,
    /// Its negative and its positive class, if it has classes.
    pub classes: Option<[Label; 2]>,
    /// The rows' weights, if they were asked for.
    pub weights: Option<Vec<f64>>,
    /// The rows' folds, likewise.
    pub folds: Option<Vec<usize>>,
    /// What was left out or filled in, for the user to know.
    pub notes: Vec<String>,
}

/// What each format gives. A missing feature is NaN.
pub(crate) struct RawTable {
    pub features: Features,
    pub encoding: Encoding,
    pub naming: Naming,
    /// Numbers, or places in `target_levels`.
    pub target: Vec<f64>,
    pub target_name: String,
    pub target_levels: Vec<String>,
    pub weights: Option<Vec<f64>>,
    /// Any numbers, which are equal within a fold.
    pub folds: Option<Vec<f64>>,
    pub incomplete_rows: usize,
    pub notes: Vec<String>,
}

impl RawTable {
    pub fn new(
        features: Features,
        encoding: Encoding,
        naming: Naming,
        target: Vec<f64>,
        target_name: &str,
    ) -> Self {
        let (target_levels, weights, folds, incomplete_rows, notes) = Default::default();
        let target_name = target_name.to_owned();
        Self {
            features,
            encoding,
            naming,
            target,
            target_name,
            target_levels,
            weights,
            folds,
            incomplete_rows,
            notes,
        }
    }

    pub fn finished(self, selection: &Selection) -> Result<Table> {
        let Self {
            mut features,
            encoding,
            naming,
            mut target,
            target_name,
            weights,
            mut notes,
            ..
        } = self;
        let (rows, columns) = features.shape();
        if rows == 0 {
            return Err(Error::Input("has a missing value in every row".into()));
        }
        if columns == 0 {
            let reasons: String = notes.iter().map(|note| format!("; {note}")).collect();
            return Err(Error::Input(format!("has no column beside the target{reasons}")));
        }
        let classes = target::classes(&mut target, &target_name, self.target_levels, selection)?;
        let (means, filled) = fill_with_means(&mut features, weights.as_deref());
        if self.incomplete_rows > 0 {
            let (dropped, all) = (self.incomplete_rows, self.incomplete_rows + rows);
            notes.push(format!("left out for a missing value: {dropped} of {all} rows"));
        }
        if filled > 0 {
            notes.push(format!("missing values replaced by their columns' means: {filled}"));
        }
        let folds = self.folds.map(ranks);
        Ok(Table {
            features,
            encoding,
            naming,
            means,
            target,
            target_name,
            classes,
            weights,
            folds,
            notes,
        })
    }
}

fn ranks(labels: Vec<f64>) -> Vec<usize> {
    let mut sorted = labels.clone();
    sorted.sort_by(f64::total_cmp);
    labels.iter().map(|label| sorted.partition_point(|it| it < label)).collect()
}

impl Table {
    /// The same with its matrix stored by rows. A sparse one gets a column for every index up to
    /// its largest, which the encoding and the means then no longer describe.
    #[must_use]
    pub fn by_rows(self) -> Self {
        let features = match (self.features, &self.encoding.0) {
            (Features::Dense(matrix), _) if matrix.is_standard_layout() => Features::Dense(matrix),
            (Features::Dense(matrix), _) => {
                Features::Dense(matrix.as_standard_layout().into_owned())
            }
            (Features::Sparse(matrix), Columns::Named(_)) => Features::Sparse(matrix.into_csr()),
            (Features::Sparse(matrix), Columns::Numbered(numbers)) => {
                // LIBSVM counts from 1, and scikit-learn from 0.
                let first = numbers[0].min(1);
                let shape = (matrix.rows(), (numbers[numbers.len() - 1] + 1 - first) as usize);
                let (starts, mut indices, entries) = matrix.into_csr().into_raw_storage();
                indices.iter_mut().for_each(|index| *index = numbers[*index as usize] - first);
                Features::Sparse(SparseMatrix::new(shape, starts, indices, entries))
            }
        };
        Self { features, ..self }
    }
}
