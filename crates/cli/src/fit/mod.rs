//! `eht fit`, `eht predict`, and the model file between them.

mod constraints;
mod files;
mod flags;
mod model;
mod predict;
mod progress;
mod summary;

use eht_fit::{Fit, Folds, Matrix, Select};
use eht_harness::{Error, Result};
use eht_tables::{Encoding, Features, Label, Naming, Selection, Table, TargetKind};

use crate::{machine, output};
use files::Outputs;
pub use flags::{FitFlags, PredictFlags};
use flags::{LossName, SelectName};
pub use predict::predict;

/// What is kept of a table once its numbers have gone to the fit.
struct Data {
    rows: usize,
    columns: usize,
    total_weight: f64,
    encoding: Encoding,
    naming: Naming,
    means: Vec<f64>,
    target: String,
    classes: Option<[Label; 2]>,
}

/// A fit that has run.
struct Fitted<'a> {
    flags: &'a FitFlags,
    data: Data,
    kept: Vec<usize>,
    path: eht_fit::Path,
}

pub fn fit(flags: &FitFlags) -> Result<()> {
    let outputs = Outputs::check(flags)?;
    machine::share_one_fit(flags.threads)?;
    let in_file = |error: Error| error.within(flags.data.display());
    let selection = selection(flags)?;
    let (data, kept, path) = progress::showing(|status| {
        let table = Table::read(&flags.data, &selection).map_err(|cause| in_file(cause.into()))?;
        table.notes.iter().for_each(|note| status.note(note));
        let (fit, data) = posed(table, flags).map_err(bad_input).map_err(in_file)?;
        let (fit, kept) = constraints::constrained(fit, &data, flags).map_err(in_file)?;
        let path = fit.run_observed(&|progress| status.update(progress));
        Ok((data, kept, path.map_err(bad_input).map_err(in_file)?))
    })?;
    let fitted = Fitted { flags, data, kept, path };
    let written = outputs.write(&fitted);
    output::result(if flags.json { model::answer(&fitted)? } else { fitted.summary() })?;
    fitted.remarks().into_iter().for_each(output::message);
    written
}

fn bad_input(error: eht_fit::Error) -> Error {
    Error::Input(error.to_string())
}

fn selection(flags: &FitFlags) -> Result<Selection> {
    let target_kind = match (flags.loss, &flags.positive) {
        (Some(LossName::LeastSquares), Some(_)) => {
            return Err(Error::Input(
                "--positive names a class, and least squares has none".into(),
            ));
        }
        (Some(LossName::LeastSquares), None) => TargetKind::Number,
        (Some(LossName::Logistic), _) => TargetKind::Classes,
        (None, _) => TargetKind::Detect,
    };
    Ok(Selection {
        target: flags.target.clone(),
        target_kind,
        positive: flags.positive.clone(),
        drop: flags.drop.clone(),
        categorical: flags.categorical.clone(),
        weights: flags.weights.clone(),
        folds: flags.fold_column.clone(),
        missing: flags.missing.into(),
        every_level: flags.no_intercept,
        is_study: false,
    })
}

impl FitFlags {
    fn rule(&self) -> Select {
        let has_folds = self.folds.is_some() || self.fold_column.is_some();
        let named = match self.select.unwrap_or(if has_folds {
            SelectName::Cv
        } else {
            SelectName::Ebic
        }) {
            SelectName::Ebic => Select::Ebic,
            SelectName::Cv => Select::Cv,
            SelectName::Cv1se => Select::Cv1se,
        };
        self.size.map(Select::Size).or(self.lambda.map(Select::Lambda)).unwrap_or(named)
    }
}

fn posed(table: Table, flags: &FitFlags) -> eht_fit::Result<(Fit<'static>, Data)> {
    let Table {
        features,
        encoding,
        naming,
        means,
        target,
        target_name,
        classes,
        weights,
        folds,
        ..
    } = table;
    let (rows, columns) = features.shape();
    let total_weight = weights.as_ref().map_or(rows as f64, |weights| weights.iter().sum());
    let matrix: Matrix<'_> = match features {
        Features::Dense(matrix) => matrix.into(),
        Features::Sparse(matrix) => matrix.into(),
    };
    let fit = if classes.is_some() {
        Fit::logistic(matrix, target)
    } else {
        Fit::least_squares(matrix, target)
    };
    let fit =
        fit?.with_intercept(!flags.no_intercept).with_ridge(flags.ridge).with_select(flags.rule());
    let fit = weights.into_iter().fold(fit, Fit::with_weights);
    let fit = flags.max_size.into_iter().fold(fit, Fit::with_max_size);
    let fit = flags.beam.into_iter().fold(fit, Fit::with_beam);
    let validates = flags.folds.is_some() || matches!(flags.rule(), Select::Cv | Select::Cv1se);
    let folds = folds
        .map(Folds::given)
        .or_else(|| validates.then(|| Folds::random(flags.folds, flags.seed)));
    let data =
        Data { rows, columns, total_weight, encoding, naming, means, target: target_name, classes };
    Ok((folds.into_iter().fold(fit, Fit::with_folds), data))
}
