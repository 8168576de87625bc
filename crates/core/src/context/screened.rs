//! The gradients of the built-in methods. They hold 0 for a coordinate that the step at hand
//! provably leaves at 0, and are counted like the whole ones.

use super::{Context, extend};
use crate::error::Result;
use crate::point::Point;
use crate::screening::Thresholding;

impl Context<'_> {
    /// Says how the step will threshold, before it reads a screened gradient.
    pub(crate) fn screen(&mut self, step: Thresholding<'_>) {
        let step = self.staged(step);
        self.source.screen(&mut self.current, &mut self.previous, &step);
    }

    pub(crate) fn screened_gradient(&self) -> &[f64] {
        self.charge_for(&self.current);
        self.source.screened(&self.current, &self.previous)[0]
    }

    pub(crate) fn screened_previous_gradient(&self) -> &[f64] {
        self.charge_for_previous();
        self.source.screened(&self.current, &self.previous)[1]
    }

    /// Like [`extrapolate`](Self::extrapolate), for a step of IHT from y. `y` is a spare point.
    pub(crate) fn screened_extrapolation<'y>(
        &'y mut self,
        momentum: f64,
        tau: f64,
        y: &'y mut Point,
    ) -> Result<(&'y [f64], &'y [f64])> {
        self.count_gradient();
        extend(&self.previous.x, &self.current.x, momentum, &mut y.x);
        if self.problem.loss().is_quadratic() {
            self.screen(Thresholding { damping: momentum, ..Thresholding::plain(tau) });
            let [g, g_prev] = self.source.screened(&self.current, &self.previous);
            extend(g_prev, g, momentum, &mut y.gradient);
            return Ok((&y.x, &y.gradient));
        }
        self.source.evaluate(y, &self.current)?;
        let step = self.staged(Thresholding::plain(tau));
        self.source.screen(y, &mut self.current, &step);
        Ok((&y.x, self.source.screened(y, &self.current)[0]))
    }

    /// Screening knows the problem's λ, and its barrier depends only on λ/τ.
    fn staged<'s>(&self, step: Thresholding<'s>) -> Thresholding<'s> {
        let factor = self.stage.as_ref().map_or(1.0, |(_, factor)| *factor);
        Thresholding { tau: step.tau / factor, ..step }
    }
}
