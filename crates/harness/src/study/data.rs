//! Where a study's data comes from.

use std::path::Path;
use std::sync::Arc;

use eht_problems::Quadratic;
use eht_problems::generate::{Correlation, Design, Signal};
use eht_tables::Table;
use ndarray::Array2;
use serde::Deserialize;

use super::data_file::{FileData, Tables};
use super::grid::{Choices, Picker};
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::problem_file::matrix_from_rows;
use crate::words::words;

/// The paper's.
const DEFAULT_NOISE: f64 = 0.05;

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Data {
    Quadratic { hessian: Vec<Vec<f64>> },
    Regression(Generated),
    Classification(Generated),
    Dct(Generated),
    File(FileData),
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Generated {
    rows: Choices<usize>,
    rows_per_column: Choices<f64>,
    columns: Choices<usize>,
    sparsity: Choices<f64>,
    nonzeros: Choices<usize>,
    noise: Choices<f64>,
    signal: Choices<SignalName>,
    correlation: Choices<f64>,
    correlation_model: Choices<CorrelationModel>,
    unit_columns: Choices<bool>,
    test_rows: Option<usize>,
    paper_lipschitz: Option<bool>,
}

words!(SignalName { Paper = "paper", Normal = "normal", Signs = "signs", Uniform = "uniform" });
words!(CorrelationModel { Toeplitz = "toeplitz", Constant = "constant" });

/// The data of one case.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub kind: Kind,
    /// The rows and columns of the matrix that a solver sees, without an intercept.
    pub shape: (usize, usize),
    pub test_rows: usize,
    /// What starts the case's name.
    pub stem: String,
    pub parameters: Vec<(&'static str, f64)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Quadratic(Arc<Array2<f64>>),
    Regression { design: Design, noise: f64 },
    Dct { design: Design, noise: f64 },
    Classification { design: Design, is_papers: bool, paper_lipschitz: bool },
    File { table: Arc<Table>, digest: Digest, is_logistic: bool, centre: bool, unit_columns: bool },
}

impl Source {
    pub fn is_logistic(&self) -> bool {
        matches!(self.kind, Kind::Classification { .. } | Kind::File { is_logistic: true, .. })
    }

    /// The length of x.
    pub fn dim(&self) -> usize {
        self.shape.1 + usize::from(self.is_logistic())
    }

    pub fn table_digest(&self) -> Option<Digest> {
        if let Kind::File { digest, .. } = self.kind { Some(digest) } else { None }
    }

    pub fn is_random(&self) -> bool {
        match self.kind {
            Kind::Quadratic(_) => false,
            Kind::File { .. } => self.test_rows > 0,
            _ => true,
        }
    }
}

impl Data {
    pub fn kind_name(&self) -> &'static str {
        match self {
            Self::Quadratic { .. } => "quadratic",
            Self::Regression(_) => "regression",
            Self::Classification(_) => "classification",
            Self::Dct(_) => "dct",
            Self::File(_) => "file",
        }
    }

    pub fn source(
        &self,
        picker: &mut Picker,
        folder: &Path,
        tables: &mut Tables,
    ) -> Result<Source> {
        match self {
            Self::Quadratic { hessian } => {
                let hessian = matrix_from_rows("hessian", hessian)?;
                Quadratic::new(&hessian)?;
                let (shape, stem) = (hessian.dim(), "quadratic".to_owned());
                let (kind, parameters) =
                    (Kind::Quadratic(hessian.into()), vec![("columns", shape.1 as f64)]);
                Ok(Source { kind, shape, test_rows: 0, stem, parameters })
            }
            Self::Regression(keys) | Self::Classification(keys) | Self::Dct(keys) => {
                self.refuse_foreign_keys(keys)?;
                self.generated(keys, picker)
            }
            Self::File(keys) => keys.source(picker, folder, tables),
        }
    }

    fn refuse_foreign_keys(&self, keys: &Generated) -> Result<()> {
        let (has_labels, is_dct) =
            (matches!(self, Self::Classification(_)), matches!(self, Self::Dct(_)));
        let foreign = [
            ("noise", has_labels && keys.noise.is_given()),
            ("test_rows", !has_labels && keys.test_rows.is_some()),
            ("paper_lipschitz", !has_labels && keys.paper_lipschitz.is_some()),
            ("correlation", is_dct && keys.correlation.is_given()),
            ("correlation_model", is_dct && keys.correlation_model.is_given()),
            ("unit_columns", is_dct && keys.unit_columns.is_given()),
        ];
        match foreign.iter().find(|(_, is_foreign)| *is_foreign) {
            Some((key, _)) => {
                Err(Error::Input(format!("{key} has no place in {} data", self.kind_name())))
            }
            None => Ok(()),
        }
    }

    fn generated(&self, keys: &Generated, picker: &mut Picker) -> Result<Source> {
        let (shape @ (rows, columns), sparsity) = keys.size(picker)?;
        let noise = picker.pick("noise", &keys.noise).unwrap_or(DEFAULT_NOISE);
        let signal = match picker.pick("signal", &keys.signal) {
            None | Some(SignalName::Paper) => Signal::Paper,
            Some(SignalName::Normal) => Signal::Normal,
            Some(SignalName::Signs) => Signal::Signs,
            Some(SignalName::Uniform) => Signal::Uniform,
        };
        let rho = picker.pick("correlation", &keys.correlation).unwrap_or(0.0);
        let correlation = match picker.pick("correlation_model", &keys.correlation_model) {
            None | Some(CorrelationModel::Toeplitz) => Correlation::Toeplitz(rho),
            Some(CorrelationModel::Constant) => Correlation::Constant(rho),
        };
        let unit_columns = picker.pick("unit_columns", &keys.unit_columns).unwrap_or(false);
        let design = Design::new(rows, columns, sparsity)?.with_signal(signal);
        let design = design.with_correlation(correlation)?.with_unit_columns(unit_columns);
        // The smallest draw checks the noise as a real one would.
        Design::new(1, 1, 0.0)?.regression(noise, 0, 0)?;

        let (kind, test_rows) = match self {
            Self::Classification(_) => {
                let paper_lipschitz = keys.paper_lipschitz.unwrap_or(false);
                let kind = Kind::Classification {
                    design,
                    is_papers: signal == Signal::Paper,
                    paper_lipschitz,
                };
                (kind, keys.test_rows.unwrap_or(rows))
            }
            Self::Dct(_) if rows > columns => {
                return Err(Error::Input(format!(
                    "a DCT of {columns} columns cannot have {rows} rows"
                )));
            }
            Self::Dct(_) => (Kind::Dct { design, noise }, 0),
            _ => (Kind::Regression { design, noise }, 0),
        };
        let has_labels = matches!(self, Self::Classification(_));
        let parameters = vec![
            ("rows", rows as f64),
            ("columns", columns as f64),
            ("sparsity", sparsity),
            ("correlation", rho),
            ("unit_columns", unit_columns.into()),
            if has_labels { ("test_rows", test_rows as f64) } else { ("noise", noise) },
        ];
        let stem = format!("m{rows}_n{columns}_s{}", (sparsity * 1e8).round() / 1e6);
        Ok(Source { kind, shape, test_rows, stem, parameters })
    }
}

/// The keys whose values the stem of a generated case's name already shows.
pub(super) const KEYS_IN_STEM: [&str; 6] =
    ["rows", "rows_per_column", "columns", "sparsity", "nonzeros", "path"];

impl Generated {
    /// The shape and the sparsity.
    fn size(&self, picker: &mut Picker) -> Result<((usize, usize), f64)> {
        let rows = (
            picker.pick("rows", &self.rows),
            picker.pick("rows_per_column", &self.rows_per_column),
        );
        let columns = picker
            .pick("columns", &self.columns)
            .ok_or_else(|| Error::input("missing key `columns`"))?;
        let rows = match rows {
            (Some(rows), None) => rows,
            (None, Some(ratio)) => (ratio * columns as f64).round() as usize,
            _ => return Err(Error::input("give either rows or rows_per_column")),
        };
        let sparsity = match (
            picker.pick("sparsity", &self.sparsity),
            picker.pick("nonzeros", &self.nonzeros),
        ) {
            (Some(sparsity), None) => sparsity,
            (None, Some(count)) if count <= columns => count as f64 / columns as f64,
            (None, Some(count)) => {
                return Err(Error::Input(format!(
                    "nonzeros is {count}, over the {columns} columns"
                )));
            }
            _ => return Err(Error::input("give either sparsity or nonzeros")),
        };
        Ok(((rows, columns), sparsity))
    }
}
