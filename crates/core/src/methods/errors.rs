//! The errors eᵏ of Algorithm 2.

use std::fmt;
use std::sync::Arc;

use serde::Deserialize;

use crate::checks::Range;
use crate::error::Result;

type WriteErrors = dyn Fn(usize, &mut [f64]) + Send + Sync;

#[derive(Clone, Deserialize)]
#[serde(from = "Alternating")]
pub(super) enum Sequence {
    Alternating(Alternating),
    /// It writes eᵏ over zeros.
    Function(Arc<WriteErrors>),
}

/// eᵏ = scale·(−1)ᵏ/(k + 1)^decay in every coordinate.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Alternating {
    scale: f64,
    decay: f64,
}

impl From<Alternating> for Sequence {
    fn from(errors: Alternating) -> Self {
        Self::Alternating(errors)
    }
}

impl fmt::Debug for Sequence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Alternating(errors) => errors.fmt(formatter),
            Self::Function(_) => formatter.write_str("a function"),
        }
    }
}

/// One run's errors.
pub(super) struct Errors<'a> {
    sequence: &'a Sequence,
    e: Vec<f64>,
}

impl<'a> Errors<'a> {
    pub fn new(sequence: &'a Sequence, dim: usize) -> Result<Self> {
        if let Sequence::Alternating(Alternating { scale, decay }) = *sequence {
            Range::FINITE.check("the scale of errors", scale)?;
            Range::NON_NEGATIVE.check("the decay of errors", decay)?;
        }
        Ok(Self { sequence, e: vec![0.0; dim] })
    }

    pub fn at(&mut self, k: usize) -> Result<&[f64]> {
        match self.sequence {
            Sequence::Alternating(Alternating { scale, decay }) => {
                let sign = if k.is_multiple_of(2) { 1.0 } else { -1.0 };
                self.e.fill(sign * scale / ((k + 1) as f64).powf(*decay));
            }
            Sequence::Function(write) => {
                self.e.fill(0.0);
                write(k, &mut self.e);
            }
        }
        Range::FINITE.check_each("the error e", &self.e)?;
        Ok(&self.e)
    }
}
