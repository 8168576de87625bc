//! A run's partial derivatives, for coordinate descent.

use super::Context;
use crate::error::Result;
use crate::loss::{Coordinates, WholeGradients};
use crate::penalty::Penalty;

impl<'a> Context<'a> {
    pub(crate) fn ready_coordinates(&mut self) -> Result<()> {
        self.source.expect_screening();
        if self.coordinates.is_none() {
            let loss = self.problem.loss();
            self.coordinates = Some(match loss.coordinates() {
                Some(coordinates) => coordinates,
                None => Box::new(WholeGradients::new(loss, self.lipschitz()?)),
            });
        }
        Ok(())
    }

    pub(crate) fn coordinates(&mut self) -> (&Penalty, &mut (dyn Coordinates + 'a)) {
        let penalty = self.stage.as_ref().map_or(self.problem.penalty(), |(penalty, _)| penalty);
        (penalty, self.coordinates.as_deref_mut().expect("the method readied them"))
    }

    /// n of them make a gradient, and a part of one is rounded up.
    pub(crate) fn count_partial_derivatives(&mut self, count: usize) {
        let n = self.problem.dim().max(1);
        let before = self.partial_derivatives.div_ceil(n);
        self.partial_derivatives += count;
        *self.gradients.get_mut() += self.partial_derivatives.div_ceil(n) - before;
    }
}
