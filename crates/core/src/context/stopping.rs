//! What ends a run: its tolerance, its deadline, and cancelling.

use std::time::Instant;

use crate::checks::Range;
use crate::error::{Error, Result};
use crate::options::Options;

/// The default tolerance, as a share of the size of the problem's gradients.
const RELATIVE_TOLERANCE: f64 = 1e-8;

pub(crate) struct Stopping<'a> {
    pub options: &'a Options,
    /// Chosen when it is first needed, since a method's friction has a say in it.
    pub tolerance: Option<f64>,
    /// The certificate at the current iterate.
    pub residual: f64,
    pub deadline: Option<Instant>,
    /// A method sets this while it has more to try, even if the iterate is stationary.
    pub is_postponed: bool,
}

impl<'a> Stopping<'a> {
    pub fn new(options: &'a Options) -> Self {
        let residual = f64::INFINITY;
        Self { options, tolerance: None, residual, deadline: None, is_postponed: false }
    }

    /// Fails once the run is cancelled or its time is up.
    pub fn check_interrupt(&self) -> Result<()> {
        match self.deadline {
            _ if self.options.control.is_cancelled() => Err(Error::Cancelled),
            Some(deadline) if Instant::now() >= deadline => Err(Error::OutOfTime),
            _ => Ok(()),
        }
    }
}

/// The tolerance of a run whose method was given `friction`, which is 0 if it was given none.
pub(super) fn choose_tolerance(
    options: &Options,
    friction: f64,
    gradient_scale: impl FnOnce() -> Result<f64>,
) -> Result<f64> {
    match options.tolerance {
        None if friction > 0.0 => Ok(2.0 * friction),
        None => Ok(RELATIVE_TOLERANCE * gradient_scale()?),
        Some(tolerance) if Range::POSITIVE.check("tolerance", tolerance)? > friction => {
            Ok(tolerance)
        }
        Some(tolerance) => Err(Error::ToleranceBelowFriction { tolerance, epsilon: friction }),
    }
}
