//! The keys that the generated sources share.

use eht_io::{Error, Result, bail, ensure};
use eht_problems::LossKind;
use eht_problems::family::IntoFamily;
use eht_problems::generate::{Correlation, Design, Signal, Trial};
use serde::Deserialize;

use super::noise::{Noise, add_noise};
use super::source::{Draw, Source, Truth};
use crate::grid::{Choices, Picker};

/// The paper's.
const DEFAULT_NOISE: f64 = 0.05;
/// The keys whose values the stem of a generated case's name already shows.
pub(crate) const KEYS_IN_STEM: [&str; 7] =
    ["rows", "rows_per_column", "columns", "sparsity", "nonzeros", "nonzeros_per_row", "path"];

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Keys {
    rows: Choices<usize>,
    rows_per_column: Choices<f64>,
    columns: Choices<usize>,
    sparsity: Choices<f64>,
    nonzeros: Choices<usize>,
    nonzeros_per_row: Choices<f64>,
    noise: Choices<f64>,
    snr: Choices<f64>,
    signal: Choices<Signal>,
    correlation: Choices<f64>,
    correlation_model: Choices<CorrelationModel>,
    unit_columns: Choices<bool>,
    pub entries_per_column: Choices<usize>,
    pub flipped: Choices<f64>,
    pub validation_rows: Option<usize>,
    pub test_rows: Option<usize>,
    pub paper_lipschitz: Option<bool>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
enum CorrelationModel {
    Toeplitz,
    Constant,
}

/// Which sources take each key that not all do.
const OWNERS: [(&str, &[&str]); 12] = [
    ("rows", &["regression", "classification", "dct", "sparse", "one_bit"]),
    ("rows_per_column", &["regression", "classification", "dct", "sparse", "one_bit"]),
    ("noise", &["regression", "dct", "sparse", "deconvolution", "one_bit"]),
    ("snr", &["regression", "dct", "sparse", "deconvolution"]),
    ("correlation", &["regression", "classification", "one_bit"]),
    ("correlation_model", &["regression", "classification", "one_bit"]),
    ("unit_columns", &["regression", "classification", "deconvolution"]),
    ("entries_per_column", &["sparse"]),
    ("flipped", &["one_bit"]),
    ("validation_rows", &["regression", "classification"]),
    ("test_rows", &["regression", "classification"]),
    ("paper_lipschitz", &["classification"]),
];

/// Their values at one point of the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chosen {
    name: &'static str,
    pub design: Design,
    pub shape: (usize, usize),
    pub noise: Noise,
    pub signal: Signal,
    sparsity: f64,
    correlation: f64,
    unit_columns: bool,
}

impl Chosen {
    /// A draw that had no noise, with its noise.
    pub fn with_noise(self, mut draw: Draw, seed: u64, trial: u64) -> Draw {
        let deviation = self.noise.deviation_for(&draw.train.response);
        add_noise(&mut draw.train, deviation, Trial::new(self.design, seed, trial));
        draw
    }

    /// `own` are the values of the source's other keys.
    pub fn source(
        self,
        family: impl IntoFamily,
        own: &[(&'static str, f64)],
        draw: impl Fn(u64, u64) -> Result<Draw> + Send + Sync + 'static,
    ) -> Source {
        let Self { shape: (rows, columns), sparsity, .. } = self;
        let shared = [
            ("rows", rows as f64),
            ("columns", columns as f64),
            ("sparsity", sparsity),
            ("correlation", self.correlation),
            ("unit_columns", self.unit_columns.into()),
            self.noise.parameter(),
        ];
        let stem = format!("m{rows}_n{columns}_s{}", (sparsity * 1e8).round() / 1e6);
        let source = Source::new(
            LossKind::of(family),
            self.shape,
            format!("{} {self:?} {own:?}", self.name),
            draw,
        );
        Source { stem, parameters: [&shared, own].concat(), truth: Truth::Known, ..source }
    }
}

impl Keys {
    /// The values for the source of this name, which must take every key that is given.
    pub(super) fn choose(&self, name: &'static str, picker: &mut Picker) -> Result<Chosen> {
        for (key, _) in OWNERS.iter().filter(|(_, owners)| !owners.contains(&name)) {
            ensure!(!self.is_given(key), "{key} has no place in {name} data");
        }
        let is_convolution = name == "deconvolution";
        let shape @ (rows, columns) = self.shape(picker, is_convolution)?;
        let sparsity = self.sparsity(picker, shape)?;
        let noise = Noise::pick(picker, &self.noise, &self.snr, DEFAULT_NOISE)?;
        let signal = picker.pick("signal", &self.signal).unwrap_or(Signal::Paper);
        let rho = picker.pick("correlation", &self.correlation).unwrap_or(0.0);
        let correlation = match picker.pick("correlation_model", &self.correlation_model) {
            None | Some(CorrelationModel::Toeplitz) => Correlation::Toeplitz(rho),
            Some(CorrelationModel::Constant) => Correlation::Constant(rho),
        };
        let unit_columns =
            picker.pick("unit_columns", &self.unit_columns).unwrap_or(is_convolution);
        let design =
            Design::new(rows, columns, sparsity).map_err(Error::input)?.with_signal(signal);
        let design = design
            .with_correlation(correlation)
            .map_err(Error::input)?
            .with_unit_columns(unit_columns);
        let has_signal = (sparsity * columns as f64).round() > 0.0;
        ensure!(has_signal || !self.snr.is_given(), "snr needs an x* with some nonzero");
        Ok(Chosen { name, design, shape, noise, signal, sparsity, correlation: rho, unit_columns })
    }

    fn is_given(&self, key: &str) -> bool {
        match key {
            "rows" => self.rows.is_given(),
            "rows_per_column" => self.rows_per_column.is_given(),
            "noise" => self.noise.is_given(),
            "snr" => self.snr.is_given(),
            "correlation" => self.correlation.is_given(),
            "correlation_model" => self.correlation_model.is_given(),
            "unit_columns" => self.unit_columns.is_given(),
            "entries_per_column" => self.entries_per_column.is_given(),
            "flipped" => self.flipped.is_given(),
            "validation_rows" => self.validation_rows.is_some(),
            "test_rows" => self.test_rows.is_some(),
            _ => self.paper_lipschitz.is_some(),
        }
    }

    fn shape(&self, picker: &mut Picker, is_square: bool) -> Result<(usize, usize)> {
        let rows = picker.pick("rows", &self.rows);
        let ratio = picker.pick("rows_per_column", &self.rows_per_column);
        Ok(match (rows, ratio, picker.pick("columns", &self.columns)) {
            (.., Some(columns)) if is_square => (columns, columns),
            (Some(rows), None, Some(columns)) => (rows, columns),
            (None, Some(ratio), Some(columns)) => {
                ((ratio * columns as f64).round() as usize, columns)
            }
            (Some(rows), Some(ratio), None) => (rows, (rows as f64 / ratio).round() as usize),
            (.., None) => bail!("missing key `columns`"),
            _ => bail!("give either rows or rows_per_column"),
        })
    }

    fn sparsity(&self, picker: &mut Picker, (rows, columns): (usize, usize)) -> Result<f64> {
        let share = picker.pick("sparsity", &self.sparsity);
        let count = picker.pick("nonzeros", &self.nonzeros);
        let count = match (share, count, picker.pick("nonzeros_per_row", &self.nonzeros_per_row)) {
            (Some(sparsity), None, None) => return Ok(sparsity),
            (None, Some(count), None) => count,
            (None, None, Some(ratio)) => {
                ensure!(ratio >= 0.0, "nonzeros_per_row is {ratio}, but must be 0 or more");
                (ratio * rows as f64).round() as usize
            }
            _ => bail!("give either sparsity or nonzeros, or else nonzeros_per_row"),
        };
        ensure!(count <= columns, "nonzeros is {count}, over the {columns} columns");
        Ok(count as f64 / columns as f64)
    }
}
