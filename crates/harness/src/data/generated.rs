//! The keys that the generated sources share.

use eht_problems::LossKind;
use eht_problems::generate::{Correlation, Design, Signal};
use serde::Deserialize;

use super::source::{Draw, Source};
use crate::error::{Result, bail};
use crate::grid::{Choices, Picker};
use crate::words::words;

/// The paper's.
const DEFAULT_NOISE: f64 = 0.05;
/// The keys whose values the stem of a generated case's name already shows.
pub(crate) const KEYS_IN_STEM: [&str; 6] =
    ["rows", "rows_per_column", "columns", "sparsity", "nonzeros", "path"];

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Keys {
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
    pub test_rows: Option<usize>,
    pub paper_lipschitz: Option<bool>,
}

words!(SignalName { Paper = "paper", Normal = "normal", Signs = "signs", Uniform = "uniform" });
words!(CorrelationModel { Toeplitz = "toeplitz", Constant = "constant" });

/// Their values at one point of the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chosen {
    pub design: Design,
    pub shape: (usize, usize),
    pub noise: f64,
    pub signal: Signal,
    sparsity: f64,
    correlation: f64,
    unit_columns: bool,
}

impl Chosen {
    pub fn source(
        self,
        kind: LossKind,
        name: &str,
        draw: impl Fn(u64, u64) -> Result<Draw> + Send + Sync + 'static,
    ) -> Source {
        let Self { shape: (rows, columns), sparsity, .. } = self;
        let parameters = vec![
            ("rows", rows as f64),
            ("columns", columns as f64),
            ("sparsity", sparsity),
            ("correlation", self.correlation),
            ("unit_columns", self.unit_columns.into()),
            ("noise", self.noise),
        ];
        let stem = format!("m{rows}_n{columns}_s{}", (sparsity * 1e8).round() / 1e6);
        let definition = format!("{name} {self:?}");
        Source { stem, parameters, ..Source::new(kind, self.shape, definition, draw) }
    }
}

impl Keys {
    /// Refuses any of the `foreign` keys, which this source does not take.
    pub(super) fn refuse(&self, source: &str, foreign: &[&str]) -> Result<()> {
        let given = [
            ("noise", self.noise.is_given()),
            ("test_rows", self.test_rows.is_some()),
            ("paper_lipschitz", self.paper_lipschitz.is_some()),
            ("correlation", self.correlation.is_given()),
            ("correlation_model", self.correlation_model.is_given()),
            ("unit_columns", self.unit_columns.is_given()),
        ];
        match given.iter().find(|(key, is_given)| *is_given && foreign.contains(key)) {
            Some((key, _)) => bail!("{key} has no place in {source} data"),
            None => Ok(()),
        }
    }

    pub(super) fn choose(&self, picker: &mut Picker) -> Result<Chosen> {
        let (shape @ (rows, columns), sparsity) = self.size(picker)?;
        let noise = picker.pick("noise", &self.noise).unwrap_or(DEFAULT_NOISE);
        let signal = match picker.pick("signal", &self.signal) {
            None | Some(SignalName::Paper) => Signal::Paper,
            Some(SignalName::Normal) => Signal::Normal,
            Some(SignalName::Signs) => Signal::Signs,
            Some(SignalName::Uniform) => Signal::Uniform,
        };
        let rho = picker.pick("correlation", &self.correlation).unwrap_or(0.0);
        let correlation = match picker.pick("correlation_model", &self.correlation_model) {
            None | Some(CorrelationModel::Toeplitz) => Correlation::Toeplitz(rho),
            Some(CorrelationModel::Constant) => Correlation::Constant(rho),
        };
        let unit_columns = picker.pick("unit_columns", &self.unit_columns).unwrap_or(false);
        let design = Design::new(rows, columns, sparsity)?.with_signal(signal);
        let design = design.with_correlation(correlation)?.with_unit_columns(unit_columns);
        // The smallest draw checks the noise as a real one would.
        Design::new(1, 1, 0.0)?.regression(noise, 0, 0)?;

        Ok(Chosen { design, shape, noise, signal, sparsity, correlation: rho, unit_columns })
    }

    /// The shape and the sparsity.
    fn size(&self, picker: &mut Picker) -> Result<((usize, usize), f64)> {
        let rows = picker.pick("rows", &self.rows);
        let ratio = picker.pick("rows_per_column", &self.rows_per_column);
        let Some(columns) = picker.pick("columns", &self.columns) else {
            bail!("missing key `columns`")
        };
        let rows = match (rows, ratio) {
            (Some(rows), None) => rows,
            (None, Some(ratio)) => (ratio * columns as f64).round() as usize,
            _ => bail!("give either rows or rows_per_column"),
        };
        let share = picker.pick("sparsity", &self.sparsity);
        let sparsity = match (share, picker.pick("nonzeros", &self.nonzeros)) {
            (Some(sparsity), None) => sparsity,
            (None, Some(count)) if count <= columns => count as f64 / columns as f64,
            (None, Some(count)) => bail!("nonzeros is {count}, over the {columns} columns"),
            _ => bail!("give either sparsity or nonzeros"),
        };
        Ok(((rows, columns), sparsity))
    }
}
