//! The keys that the generated sources share.

use eht_io::{Error, Result, bail, ensure};
use eht_problems::LossKind;
use eht_problems::family::IntoFamily;
use eht_problems::generate::{Correlation, Design, Ensemble, Entries, Signal, Trial};
use serde::Deserialize;

use super::noise::{Noise, add_noise};
use super::source::{Draw, Source, Truth};
use crate::grid::{Choices, Picker};

/// The paper's.
const DEFAULT_NOISE: f64 = 0.05;
const DEFAULT_DEGREES: f64 = 3.0;
const DEFAULT_OVERSAMPLING: f64 = 10.0;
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
    noise_degrees: Choices<f64>,
    signal: Choices<Signal>,
    separation: Choices<usize>,
    matrix: Choices<MatrixKind>,
    degrees: Choices<f64>,
    oversampling: Choices<f64>,
    condition_number: Choices<f64>,
    row_ratio: Choices<f64>,
    mean: Choices<f64>,
    correlation: Choices<f64>,
    correlation_model: Choices<CorrelationModel>,
    unit_columns: Choices<bool>,
    pub entries_per_column: Choices<usize>,
    pub flipped: Choices<f64>,
    pub validation_rows: Option<usize>,
    pub test_rows: Option<usize>,
    pub labels: Choices<Labels>,
    pub paper_lipschitz: Option<bool>,
    pub paper_measures: Option<bool>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
enum MatrixKind {
    Normal,
    Signs,
    Student,
    OversampledDct,
}

/// How the classes follow from the true scores.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Labels {
    Signs,
    Drawn,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
enum CorrelationModel {
    Toeplitz,
    Constant,
}

/// The sources with a dense random matrix, those with any number of rows, and those with noise on b.
const DENSE: &[&str] = &["regression", "classification", "one_bit"];
const OF_ANY_HEIGHT: &[&str] = &["regression", "classification", "dct", "sparse", "one_bit"];
const NOISY: &[&str] = &["regression", "dct", "sparse", "deconvolution"];

/// Their values at one point of the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chosen {
    name: &'static str,
    pub design: Design,
    pub shape: (usize, usize),
    pub noise: Noise,
    /// Whether its rows are independent, so that more can be drawn.
    pub has_more_rows: bool,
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
        for (key, is_given, owners) in self.owners() {
            ensure!(!is_given || owners.contains(&name), "{key} has no place in {name} data");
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
        let ensemble = self.ensemble(picker)?;
        let mut design = design.with_ensemble(ensemble).map_err(Error::input)?;
        if let Some(degrees) = picker.pick("noise_degrees", &self.noise_degrees) {
            design = design.with_noise_degrees(degrees).map_err(Error::input)?;
        }
        if let Some(separation) = picker.pick("separation", &self.separation) {
            let fixed =
                [Signal::OnesFirst, Signal::OnesSpaced, Signal::Descending, Signal::Decaying];
            ensure!(
                !fixed.contains(&signal),
                "separation has no place beside the signal {signal}, whose places are fixed"
            );
            design = design.with_separation(separation).map_err(Error::input)?;
        }
        let has_more_rows = ensemble.condition_number.is_none();
        let holds_out =
            [self.validation_rows, self.test_rows].iter().flatten().any(|&rows| rows > 0);
        ensure!(
            has_more_rows || !holds_out,
            "condition_number ties the rows together, so none can be held out"
        );
        let has_signal = (sparsity * columns as f64).round() > 0.0;
        ensure!(has_signal || !self.snr.is_given(), "snr needs an x* with some nonzero");
        Ok(Chosen {
            name,
            design,
            shape,
            noise,
            has_more_rows,
            sparsity,
            correlation: rho,
            unit_columns,
        })
    }

    /// Each key that not all sources take, whether it is given, and those that take it.
    fn owners(&self) -> [(&'static str, bool, &'static [&'static str]); 21] {
        [
            ("rows", self.rows.is_given(), OF_ANY_HEIGHT),
            ("rows_per_column", self.rows_per_column.is_given(), OF_ANY_HEIGHT),
            (
                "noise",
                self.noise.is_given(),
                &["regression", "dct", "sparse", "deconvolution", "one_bit"],
            ),
            ("snr", self.snr.is_given(), NOISY),
            ("noise_degrees", self.noise_degrees.is_given(), NOISY),
            ("matrix", self.matrix.is_given(), DENSE),
            ("degrees", self.degrees.is_given(), DENSE),
            ("oversampling", self.oversampling.is_given(), DENSE),
            ("condition_number", self.condition_number.is_given(), DENSE),
            ("row_ratio", self.row_ratio.is_given(), DENSE),
            ("mean", self.mean.is_given(), DENSE),
            ("correlation", self.correlation.is_given(), DENSE),
            ("correlation_model", self.correlation_model.is_given(), DENSE),
            (
                "unit_columns",
                self.unit_columns.is_given(),
                &["regression", "classification", "deconvolution"],
            ),
            ("entries_per_column", self.entries_per_column.is_given(), &["sparse"]),
            ("flipped", self.flipped.is_given(), &["one_bit"]),
            ("validation_rows", self.validation_rows.is_some(), &["regression", "classification"]),
            ("test_rows", self.test_rows.is_some(), &["regression", "classification"]),
            ("labels", self.labels.is_given(), &["classification"]),
            ("paper_lipschitz", self.paper_lipschitz.is_some(), &["classification"]),
            ("paper_measures", self.paper_measures.is_some(), &["classification"]),
        ]
    }

    fn ensemble(&self, picker: &mut Picker) -> Result<Ensemble> {
        let kind = picker.pick("matrix", &self.matrix).unwrap_or(MatrixKind::Normal);
        let mut parameter = |key, values: &Choices<f64>, owner: MatrixKind, usual| {
            let has_owner = self.matrix.values().contains(&owner);
            ensure!(has_owner || !values.is_given(), "{key} needs matrix = \"{owner}\"");
            Ok::<_, Error>(picker.pick(key, values).unwrap_or(usual))
        };
        let degrees = parameter("degrees", &self.degrees, MatrixKind::Student, DEFAULT_DEGREES)?;
        let factor = parameter(
            "oversampling",
            &self.oversampling,
            MatrixKind::OversampledDct,
            DEFAULT_OVERSAMPLING,
        )?;
        Ok(Ensemble {
            entries: match kind {
                MatrixKind::Normal => Entries::Normal,
                MatrixKind::Signs => Entries::Signs,
                MatrixKind::Student => Entries::Student(degrees),
                MatrixKind::OversampledDct => Entries::OversampledDct(factor),
            },
            condition_number: picker.pick("condition_number", &self.condition_number),
            row_ratio: picker.pick("row_ratio", &self.row_ratio),
            mean: picker.pick("mean", &self.mean).unwrap_or(0.0),
        })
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
