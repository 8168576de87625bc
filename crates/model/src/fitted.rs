//! A table's fitted path, with the names of its columns.

use eht_core::Float32;
use eht_fit::{Description, Fit, Folds, Matrix, Model, Path, Proof, Select};
use eht_io::memory::check_fits;
use eht_io::{Error, Result};
use eht_problems::DenseView;
use eht_problems::family::{Family, Response};
use eht_tables::{Encoding, Features, Label, Missing, Naming, Table};
use indexmap::{IndexMap, IndexSet};

use crate::constraints::constrained;
use crate::format1::{Entry, Numbers};
use crate::groups::{Group, grouped};
use crate::settings::{Ridge, Settings};

/// A borrowed matrix of up to this size is copied if it is stored by rows, since that is faster.
const MOST_COPIED_BYTES: usize = 1 << 24;
/// Asking the system for its memory takes a millisecond, which a program that lends its matrix may
/// notice. So it is spared that for a fit that takes less than this.
const LEAST_CHECKED_BYTES: f64 = 1e8;

/// The best model of each size, and what is kept of the table that they were fitted to.
pub struct FittedTable {
    /// The models, whose columns go by their places in the encoding.
    pub path: Path,
    /// The measures and the standard errors of the selected one.
    pub description: Description,
    /// Their loss.
    pub family: &'static dyn Family,
    /// The names of the columns.
    pub encoding: Encoding,
    /// The name of the target.
    pub target: String,
    /// Its classes, if it has any. Of two, the positive one or the event comes second.
    pub classes: Option<Vec<Label>>,
    /// The name of the exposures or the survival times.
    pub times: Option<String>,
    /// The columns that went in or out as a whole.
    pub groups: Vec<Group>,
    /// The rows that were fitted.
    pub rows: usize,
    /// The sum of their weights.
    pub total_weight: f64,
    /// The columns that every model had to have.
    pub kept: Vec<usize>,
    /// The columns that only count the rows.
    pub counters: Vec<usize>,
    pub(crate) na: Vec<String>,
    pub(crate) naming: Naming,
    pub(crate) means: Vec<f64>,
    pub(crate) ranges: Vec<[f64; 2]>,
    pub(crate) missing: Missing,
}

impl FittedTable {
    /// Fits a table that was read with the settings' [`selection`](Settings::selection).
    pub fn new(table: Table<'_>, settings: &Settings) -> Result<Self> {
        let Table { features, encoding, naming, means, ranges, classes, weights, counters, .. } =
            table;
        let rows = table.target.len();
        let total_weight = weights.as_ref().map_or(rows as f64, |weights| weights.iter().sum());
        let family = settings.family(classes.is_some());
        let bytes = working_bytes(&features);
        if bytes > LEAST_CHECKED_BYTES || !features.is_borrowed() {
            check_fits("fitting it", bytes)?;
        }
        let matrix: Matrix<'_> = match features {
            Features::Dense(matrix) if !matrix.is_view() => matrix.into_owned().into(),
            Features::Float32(matrix) if !matrix.is_view() => {
                Float32::Owned(matrix.into_owned()).into()
            }
            Features::Dense(ref borrowed) => {
                Matrix::in_place(DenseView::Double(borrowed.view()), MOST_COPIED_BYTES)
            }
            Features::Float32(ref borrowed) => {
                Matrix::in_place(DenseView::Single(borrowed.view()), MOST_COPIED_BYTES)
            }
            Features::Sparse(matrix) => matrix.into(),
        };
        let mut fit = Fit::of_checked(family, matrix, table.target)
            .map_err(Error::input)?
            .with_intercept(!settings.no_intercept)
            .with_filled(table.filled)
            .with_select(settings.select.unwrap_or(Select::Ebic))
            .with_proof(settings.proof.unwrap_or(Proof::Quick))
            .with_control(settings.control.clone());
        fit = match settings.ridge {
            Some(Ridge::Given(ridge)) => fit.with_ridge(ridge),
            Some(Ridge::Tuned) => fit.with_tuned_ridge(),
            None => fit.with_ridge_if_separated(),
        };
        let (times, time_values) = table.times.unzip();
        if let Some(values) = time_values {
            fit = fit.with_times(values).map_err(Error::input)?;
        }
        if let Some(delta) = settings.huber_delta {
            fit = fit.with_threshold(delta).map_err(Error::input)?;
        }
        if let Some(weights) = weights {
            fit = fit.with_weights(weights);
        }
        if let Some(max_size) = settings.max_size {
            fit = fit.with_max_size(max_size);
        }
        if let Some(beam) = settings.beam {
            fit = fit.with_beam(beam);
        }
        if let Some(folds) = table.folds.map(Folds::given).or_else(|| settings.folds.clone()) {
            fit = fit.with_folds(folds);
        }
        let (fit, kept) = constrained(fit, &encoding, settings)?;
        let (fit, groups) = grouped(fit, &encoding, settings)?;
        let (path, target, missing) =
            (fit.run().map_err(Error::input)?, table.target_name, settings.columns.missing);
        Ok(Self {
            description: fit.describe(&path).map_err(Error::input)?,
            path,
            family,
            encoding,
            target,
            classes,
            times,
            groups,
            ranges,
            rows,
            total_weight,
            kept,
            counters,
            na: settings.columns.reading.na.clone(),
            naming,
            means,
            missing,
        })
    }

    /// One model of the path, with its coefficients by name.
    pub fn entry(&self, model: &Model) -> Entry {
        Entry {
            size: model.size(),
            loss: model.loss(),
            intercept: self.numbers(model.intercepts(), 0.0),
            coefficients: self.by_name(model, model.coefficients(), 0.0),
            ebic: model.ebic(),
            cv_error: model.cv_error(),
            cv_se: model.cv_standard_error(),
            separated: model.is_separated(),
        }
    }

    /// Some values that are laid out as a model's coefficients are, by the names of their columns.
    /// `first` is the value for the first of several classes.
    pub fn by_name(&self, model: &Model, values: &[f64], first: f64) -> IndexMap<String, Numbers> {
        let columns = model.columns().iter().zip(values.chunks(model.intercepts().len()));
        columns.map(|(&j, own)| (self.encoding.name(j), self.numbers(own, first))).collect()
    }

    /// The same for one column.
    pub fn numbers(&self, own: &[f64], first: f64) -> Numbers {
        match self.family.response() {
            Response::Classes => Numbers::ByClass([&[first], own].concat()),
            _ => Numbers::One(own[0]),
        }
    }

    /// The name of a column's group, or else its own.
    pub fn group_name(&self, column: usize) -> String {
        let group = self.groups.iter().find(|group| group.columns.contains(&column));
        group.map_or_else(|| self.encoding.name(column), |group| group.name.clone())
    }

    /// Those names for some columns, without repeats.
    pub fn group_names(&self, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&j| self.group_name(j)).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// For each column or group, the number of folds whose model of this size has it, from the most.
    pub fn fold_counts(&self, size: usize) -> IndexMap<String, usize> {
        let mut counts = IndexMap::<String, usize>::new();
        for name in self.path.fold_models(size).flat_map(|it| self.group_names(it.columns())) {
            *counts.entry(name).or_default() += 1;
        }
        counts.sort_by(|_, a, _, b| b.cmp(a));
        counts
    }
}

/// About what a fit takes beside its table: a copy if it owns one that is stored by rows, a cache of the Gram
/// matrix with a coarse copy, and some vectors of each side's length.
fn working_bytes(features: &Features<'_>) -> f64 {
    let (m, n) = (features.shape().0 as f64, features.shape().1 as f64);
    let (entries, copied_bytes) = match features {
        Features::Dense(it) => {
            (m * n, if it.is_view() || it.t().is_standard_layout() { 0.0 } else { 8.0 })
        }
        Features::Float32(it) => {
            (m * n, if it.is_view() || it.t().is_standard_layout() { 0.0 } else { 4.0 })
        }
        Features::Sparse(matrix) => (matrix.nnz() as f64, 0.0),
    };
    let cache = (4.0 * entries).min(8.0 * n * n) + entries;
    // The copy replaces the table before the cache is made.
    cache.max(copied_bytes * entries) + 8.0 * (12.0 * m + 24.0 * n)
}
