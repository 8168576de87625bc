//! A table's fitted path, with the names of its columns.

use eht_fit::{Fit, Folds, Matrix, Model, Path, Proof, Select};
use eht_io::memory::check_fits;
use eht_io::{Error, Result};
use eht_problems::family::{Binomial, Family, Gaussian};
use eht_tables::{Encoding, Features, Label, Missing, Naming, Table};

use crate::constraints::constrained;
use crate::format1::Entry;
use crate::settings::Settings;

/// The best model of each size, and what is kept of the table that they were fitted to.
pub struct FittedTable {
    /// The models, whose columns go by their places in the encoding.
    pub path: Path,
    /// Their loss.
    pub family: &'static dyn Family,
    /// The names of the columns.
    pub encoding: Encoding,
    /// The name of the target.
    pub target: String,
    /// Its negative and its positive class, if it has classes.
    pub classes: Option<[Label; 2]>,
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
    pub(crate) missing: Missing,
}

impl FittedTable {
    /// Fits a table that was read with the settings' [`selection`](Settings::selection).
    pub fn new(table: Table, settings: &Settings) -> Result<Self> {
        let Table { features, encoding, naming, means, classes, weights, counters, .. } = table;
        let rows = table.target.len();
        let total_weight = weights.as_ref().map_or(rows as f64, |weights| weights.iter().sum());
        let family =
            settings.family.unwrap_or(if classes.is_some() { &Binomial } else { &Gaussian });
        check_fits("fitting it", working_bytes(&features))?;
        let matrix: Matrix<'_> = match features {
            Features::Dense(matrix) => matrix.into(),
            Features::Sparse(matrix) => matrix.into(),
        };
        let mut fit = Fit::new(family, matrix, table.target)
            .map_err(Error::input)?
            .with_intercept(!settings.no_intercept)
            .with_ridge(settings.ridge)
            .with_select(settings.select.unwrap_or(Select::Ebic))
            .with_proof(settings.proof.unwrap_or(Proof::Quick))
            .with_control(settings.control.clone());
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
        let (path, target, missing) =
            (fit.run().map_err(Error::input)?, table.target_name, settings.columns.missing);
        Ok(Self {
            path,
            family,
            encoding,
            target,
            classes,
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
        let names = model.columns().iter().map(|&j| self.encoding.name(j));
        Entry {
            size: model.size(),
            loss: model.loss(),
            intercept: model.intercept(),
            coefficients: names.zip(model.coefficients().iter().copied()).collect(),
            ebic: model.ebic(),
            cv_error: model.cv_error(),
            cv_se: model.cv_standard_error(),
            separated: model.is_separated(),
        }
    }
}

/// About what a fit takes beside its table: a copy if that is stored by rows, a cache of the Gram
/// matrix, and some vectors of each side's length.
fn working_bytes(features: &Features) -> f64 {
    let (m, n) = (features.shape().0 as f64, features.shape().1 as f64);
    let (entries, is_copied) = match features {
        Features::Dense(matrix) => (m * n, !matrix.t().is_standard_layout()),
        Features::Sparse(matrix) => (matrix.nnz() as f64, false),
    };
    let cache = (entries / 2.0).min(n * n);
    // The copy replaces the table before the cache is made.
    8.0 * (if is_copied { entries } else { cache } + 12.0 * m + 24.0 * n)
}
