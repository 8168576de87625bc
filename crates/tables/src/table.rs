//! A table as it has been read.

use eht_io::{Result, ensure};

use crate::account::Account;
use crate::encoding::{Columns, Encoding, Naming};
use crate::features::{Features, SparseMatrix, fill_with_means};
use crate::missing::Gaps;
use crate::selection::Selection;
use crate::summaries::Summaries;
use crate::suspects;
use crate::target::{self, Label};

/// Losing more than this share of the rows to missing values is worth a warning.
const MOST_LOST: f64 = 0.25;

/// Finite numbers, in at least one row and one column.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<'a> {
    /// A row for each observation.
    pub features: Features<'a>,
    /// The names of its columns.
    pub encoding: Encoding,
    /// Where those come from.
    pub naming: Naming,
    /// The columns' weighted means.
    pub means: Vec<f64>,
    /// Their least and greatest values.
    pub ranges: Vec<[f64; 2]>,
    /// The row and the column of each entry that holds its mean in place of a missing value.
    pub filled: Vec<(usize, usize)>,
    /// The response. Two classes are −1 and 1, and several are 0, 1, 2 and so on. An event is 1,
    /// and a censored time 0.
    pub target: Vec<f64>,
    /// Its name.
    pub target_name: String,
    /// Its classes in that order, if it has any.
    pub classes: Option<Vec<Label>>,
    /// The rows' weights, if they were asked for.
    pub weights: Option<Vec<f64>>,
    /// The rows' folds, likewise.
    pub folds: Option<Vec<usize>>,
    /// The name and the values of the rows' exposures or survival times, likewise.
    pub times: Option<(String, Vec<f64>)>,
    /// The true coefficient of each column, if a study's file of arrays has `x_true`. An intercept
    /// may follow.
    pub truth: Option<Vec<f64>>,
    /// The columns that only count the rows.
    pub counters: Vec<usize>,
    /// What was read.
    pub account: Account,
    /// What was left out or filled in, for the user to know.
    pub notes: Vec<String>,
    /// What may have been misread.
    pub warnings: Vec<String>,
}

/// What each format gives.
pub(crate) struct RawTable<'a> {
    /// A missing feature is still NaN, and the means, the classes and the folds are still empty.
    pub table: Table<'a>,
    /// If there are any, the target holds places among them.
    pub target_levels: Vec<String>,
    /// Any numbers, which are equal within a fold.
    pub folds: Option<Vec<f64>>,
    pub gaps: Gaps,
    /// Those of its features, if they are known already.
    pub summaries: Option<Summaries>,
}

impl<'a> RawTable<'a> {
    pub fn finished(self, selection: &Selection) -> Result<Table<'a>> {
        let Self { mut table, target_levels, folds, gaps, summaries } = self;
        let ((rows, columns), all) = (table.features.shape(), table.account.rows);
        ensure!(rows > 0, "has a missing value in every row; the most are in {}", gaps.worst());
        let remarks = table.notes.iter().chain(&table.warnings);
        let reasons: String = remarks.map(|remark| format!("; {remark}")).collect();
        ensure!(columns > 0, "has no column beside the target{reasons}");
        let Table { features, encoding, target, target_name, weights, notes, warnings, .. } =
            &mut table;
        let summaries = summaries.unwrap_or_else(|| Summaries::new(features, weights.as_deref()));
        let Summaries { mut means, mut ranges } = summaries;
        warnings.extend(suspects::missing_codes(
            features,
            &ranges,
            encoding,
            (target_name, target),
            selection,
        ));
        let classes = target::classes(target, target_name, target_levels, selection)?;
        if classes.is_none() {
            notes.extend(target::note_on_whole_numbers(target, target_name, selection));
        }
        if rows < all {
            let (lost, worst) = (all - rows, gaps.worst());
            let words = format!("left out for a missing value: {lost} of {all} rows, in {worst}");
            if lost as f64 > MOST_LOST * all as f64 {
                let setting = selection.setting("drop");
                warnings.push(format!("{words}; naming the worst columns in {setting} keeps more"));
            } else {
                notes.push(words);
            }
        }
        let mut filled = Vec::new();
        if means.iter().any(|mean| mean.is_nan()) {
            (means, filled) = fill_with_means(features, weights.as_deref());
            ranges = Summaries::new(features, None).ranges;
            // One missing cell of a category is missing from each of its columns.
            let firsts = encoding.first_columns();
            let cells = filled.iter().filter(|(_, j)| firsts.binary_search(j).is_ok()).count();
            notes.push(format!("missing values replaced by their columns' means: {cells}"));
        }
        let counters = match features {
            Features::Dense(matrix) => suspects::counters(matrix.view()),
            Features::Float32(matrix) => suspects::counters(matrix.view()),
            Features::Sparse(_) => Vec::new(),
        };
        Ok(Table { means, ranges, filled, classes, folds: folds.map(ranks), counters, ..table })
    }
}

fn ranks(labels: Vec<f64>) -> Vec<usize> {
    let mut sorted = labels.clone();
    sorted.sort_by(f64::total_cmp);
    labels.iter().map(|label| sorted.partition_point(|it| it < label)).collect()
}

impl<'a> Table<'a> {
    /// The table of a [`RawTable`].
    pub(crate) fn raw(
        features: Features<'a>,
        encoding: Encoding,
        naming: Naming,
        target: Vec<f64>,
        target_name: &str,
    ) -> Self {
        let target_name = target_name.to_owned();
        Self {
            features,
            encoding,
            naming,
            means: Vec::new(),
            ranges: Vec::new(),
            filled: Vec::new(),
            target,
            target_name,
            classes: None,
            weights: None,
            folds: None,
            times: None,
            truth: None,
            counters: Vec::new(),
            account: Account::default(),
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// What was read, and then the notes and the warnings, each as a line for the user.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        let warnings = self.warnings.iter().map(|warning| format!("warning: {warning}"));
        [format!("note: {}", self.account)].into_iter().chain(notes).chain(warnings)
    }

    /// The same with its matrix stored by rows. A sparse one gets a column for every index up to
    /// its largest, which the encoding, the means and the ranges then no longer describe.
    #[must_use]
    pub fn by_rows(self) -> Self {
        let features = match (self.features, &self.encoding.0) {
            (Features::Dense(matrix), _) if matrix.is_standard_layout() => Features::Dense(matrix),
            (Features::Dense(it), _) => {
                Features::Dense(it.as_standard_layout().into_owned().into())
            }
            (Features::Float32(it), _) => {
                Features::Float32(it.as_standard_layout().into_owned().into())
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
