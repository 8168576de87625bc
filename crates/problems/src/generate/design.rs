//! The size and the kind of the instances to generate.

use eht_core::{Error, Result};

use super::ensemble::{Ensemble, check_at_least_one};

/// The most entries that a generated matrix may have: 16 GiB of them.
pub(super) const MAX_ENTRIES: usize = 1 << 31;

/// A family of instances. By default their matrices have independent standard normal entries.
#[derive(Clone, Copy, Debug)]
pub struct Design {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) nonzeros: usize,
    pub(super) signal: Signal,
    pub(super) correlation: Option<Correlation>,
    pub(super) unit_columns: bool,
    pub(super) ensemble: Ensemble,
    /// The degrees of freedom of noise that has Student's t.
    pub(super) noise_degrees: Option<f64>,
    /// The least distance between two nonzeros of the true x.
    pub(super) separation: usize,
}

/// How the nonzeros of the true x are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Signal {
    /// As in Example 2 for a regression, and as in Example 3 for a classification.
    #[default]
    Paper,
    /// Standard normal.
    Normal,
    /// −1 or 1.
    Signs,
    /// A size uniform in [1, 2], with either sign.
    Uniform,
    /// 1.
    Ones,
    /// The size of a standard normal.
    Positive,
    /// The first entries are 1. This is type 2 of Hastie, Tibshirani and Tibshirani (2020).
    OnesFirst,
    /// Entries at equal distances are 1: their type 1.
    OnesSpaced,
    /// The first entries fall in equal steps from 10 to 0.5: their type 3.
    Descending,
    /// The first entries are 1, and each later one is half of the last: their type 5.
    Decaying,
}

/// The correlation of columns i and j, for a ρ that is at least 0 and under 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Correlation {
    /// ρ to the power |i − j|.
    Toeplitz(f64),
    /// ρ.
    Constant(f64),
}

impl Design {
    /// Instances whose true x is nonzero in the share `sparsity` of the columns, rounded.
    pub fn new(rows: usize, columns: usize, sparsity: f64) -> Result<Self> {
        if ![rows, columns].iter().all(|side| (1..MAX_ENTRIES).contains(side)) {
            let expected = "at least 1×1, with sides under 2³¹";
            return Err(eht_linalg::Error::Shape { rows, columns, expected }.into());
        }
        if !(0.0..=1.0).contains(&sparsity) {
            let expected = "from 0 to 1";
            return Err(Error::Parameter { name: "sparsity", value: sparsity, expected });
        }
        let nonzeros = (sparsity * columns as f64).round() as usize;
        Ok(Self {
            rows,
            columns,
            nonzeros,
            signal: Signal::Paper,
            correlation: None,
            unit_columns: false,
            ensemble: Ensemble::default(),
            noise_degrees: None,
            separation: 1,
        })
    }

    /// Sets the kind of dense matrix.
    pub fn with_ensemble(self, ensemble: Ensemble) -> Result<Self> {
        ensemble.check()?;
        Ok(Self { ensemble, ..self })
    }

    /// Gives the noise Student's t distribution, with this many degrees of freedom.
    pub fn with_noise_degrees(self, degrees: f64) -> Result<Self> {
        Ok(Self { noise_degrees: Some(check_at_least_one("noise_degrees", degrees)?), ..self })
    }

    /// Keeps nonzeros that lie at random places this far apart.
    pub fn with_separation(self, separation: usize) -> Result<Self> {
        let span = separation.saturating_mul(self.nonzeros.saturating_sub(1));
        if separation == 0 || span >= self.columns {
            let expected = "at least 1, and leave room for all nonzeros";
            return Err(Error::Parameter {
                name: "separation",
                value: separation as f64,
                expected,
            });
        }
        Ok(Self { separation, ..self })
    }

    /// Whether the noise is normal, and so has the variance that it is given.
    pub fn has_normal_noise(&self) -> bool {
        self.noise_degrees.is_none()
    }

    /// Whether the covariance of a row is known, which [`variance_of`](Self::variance_of) needs.
    pub fn has_known_covariance(&self) -> bool {
        self.ensemble.has_white_entries()
    }

    /// Sets how the nonzeros are drawn.
    #[must_use]
    pub fn with_signal(self, signal: Signal) -> Self {
        Self { signal, ..self }
    }

    /// Correlates the columns. Their entries stay standard normal.
    pub fn with_correlation(self, correlation: Correlation) -> Result<Self> {
        let (Correlation::Toeplitz(value) | Correlation::Constant(value)) = correlation;
        if !(0.0..1.0).contains(&value) {
            let expected = "at least 0 and under 1";
            return Err(Error::Parameter { name: "correlation", value, expected });
        }
        Ok(Self { correlation: (value > 0.0).then_some(correlation), ..self })
    }

    /// Scales each column to a norm of 1, before the response is made. Rows for testing are
    /// divided by √m, the typical norm.
    #[must_use]
    pub fn with_unit_columns(self, unit_columns: bool) -> Self {
        Self { unit_columns, ..self }
    }

    /// XᵀΣx, the variance of a new row's product with x.
    pub fn variance_of(&self, x: &[f64]) -> f64 {
        let squares: f64 = x.iter().map(|x| x * x).sum();
        let variance = match self.correlation {
            None => squares,
            Some(Correlation::Constant(rho)) => {
                (1.0 - rho) * squares + rho * x.iter().sum::<f64>().powi(2)
            }
            Some(Correlation::Toeplitz(rho)) => {
                // `earlier` is the sum over i < j of ρ^(j − i)·xᵢ.
                let (mut earlier, mut cross) = (0.0, 0.0);
                for x in x {
                    cross += x * earlier;
                    earlier = rho * (earlier + x);
                }
                squares + 2.0 * cross
            }
        };
        if self.unit_columns { variance / self.rows as f64 } else { variance }
    }
}
