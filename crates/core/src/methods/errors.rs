//! The errors eᵏ of Algorithm 2.

use crate::checks::Range;
use crate::error::Result;

/// Writes eᵏ over zeros.
pub(super) type Sequence = dyn Fn(usize, &mut [f64]) + Send + Sync;

/// One run's errors.
pub(super) struct Errors<'a> {
    sequence: &'a Sequence,
    e: Vec<f64>,
}

impl<'a> Errors<'a> {
    pub fn new(sequence: &'a Sequence, dim: usize) -> Self {
        Self { sequence, e: vec![0.0; dim] }
    }

    pub fn at(&mut self, k: usize) -> Result<&[f64]> {
        self.e.fill(0.0);
        (self.sequence)(k, &mut self.e);
        Range::FINITE.check_each("the error e", &self.e)?;
        Ok(&self.e)
    }
}
