//! A run under continuation, whose penalty is for a while a multiple of the problem's.

use super::Context;
use crate::checks::Range;
use crate::error::Result;
use crate::linalg::largest;

impl Context<'_> {
    pub(crate) fn scale_penalty(&mut self, factor: f64) {
        self.stage = (factor > 1.0).then(|| (self.problem.penalty().scaled(factor), factor));
    }

    pub(crate) fn is_staged(&self) -> bool {
        self.stage.is_some()
    }

    /// Whether the stopping test applies to xᵏ.
    pub(crate) fn may_stop(&self) -> bool {
        !self.is_staged() && !self.is_provisional
    }

    /// Replaces the start.
    pub(crate) fn restart_at_zero(&mut self) -> Result<()> {
        if largest(self.x()) > 0.0 {
            self.current = self.source.first_point(&vec![0.0; self.problem.dim()])?;
            Range::FINITE.check_each("at 0, the gradient", &self.current.gradient)?;
            self.previous = self.current.clone();
        }
        Ok(())
    }
}
