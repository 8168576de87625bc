//! Screening, as any method may use it.

use super::state::{Context, extend};
use crate::checks::Range;
use crate::error::Result;
use crate::screening::Thresholding;

/// The last two iterates and their gradients, from [`Context::screen`].
///
/// A gradient may hold 0 for a coordinate that the step provably leaves at 0. So it serves that
/// step alone, and is no true gradient.
#[non_exhaustive]
pub struct ScreenedGradients<'a> {
    /// xᵏ.
    pub x: &'a [f64],
    /// xᵏ⁻¹.
    pub previous_x: &'a [f64],
    /// Stands in for ∇f(xᵏ).
    pub gradient: &'a [f64],
    /// Stands in for ∇f(xᵏ⁻¹), if the step has damping.
    pub previous_gradient: &'a [f64],
}

impl Context<'_> {
    /// The gradients for one step, without reading the columns that it provably leaves at 0.
    ///
    /// They give the same next iterate as the true gradients, to rounding, for that step or a
    /// shorter one. They are counted like [`gradient`](Self::gradient). On a loss that cannot be
    /// screened they are the true ones. [`Method`](crate::Method) has an example.
    pub fn screen(&mut self, step: Thresholding<'_>) -> Result<ScreenedGradients<'_>> {
        let step = self.for_screening(step)?;
        self.evaluations.screen(&mut self.current, &mut self.previous, &step);
        self.counts.add_gradient_once(&self.current);
        if step.damping != 0.0 {
            self.count_previous_gradient();
        }
        let [gradient, previous_gradient] =
            self.evaluations.screened(&self.current, &self.previous);
        let (x, previous_x) = (self.x(), self.previous_x());
        Ok(ScreenedGradients { x, previous_x, gradient, previous_gradient })
    }

    /// Like [`extrapolate`](Self::extrapolate), with the gradient screened for a step that
    /// thresholds y − τ∇f(y) without friction.
    pub fn extrapolate_screened(
        &mut self,
        momentum: f64,
        tau: f64,
        y: &mut [f64],
        gradient: &mut [f64],
    ) -> Result<()> {
        self.check_buffers(y, gradient)?;
        let step = self.for_screening(Thresholding::new(tau))?;
        self.counts.add_gradient();
        extend(&self.previous.x, &self.current.x, momentum, y);
        let Self { evaluations, current, previous, candidate, .. } = self;
        if evaluations.is_quadratic || momentum == 0.0 {
            // Then ∇f(y) = ∇f(xᵏ) + momentum·(∇f(xᵏ) − ∇f(xᵏ⁻¹)), so momentum acts as damping.
            evaluations.screen(current, previous, &step.with_damping(momentum));
            let [g, g_prev] = evaluations.screened(current, previous);
            extend(g_prev, g, momentum, gradient);
        } else {
            candidate.compared_in = None;
            candidate.point.x.copy_from_slice(y);
            evaluations.evaluate(&mut candidate.point, current)?;
            evaluations.screen(&mut candidate.point, current, &step);
            gradient.copy_from_slice(evaluations.screened(&candidate.point, current)[0]);
        }
        Ok(())
    }

    /// Screening knows the problem's own λ. Its test depends only on λ/τ, so a factor on λ is
    /// the same as a shorter τ.
    fn for_screening<'s>(&self, step: Thresholding<'s>) -> Result<Thresholding<'s>> {
        Range::POSITIVE.check("the step length tau", step.tau)?;
        Ok(Thresholding { tau: step.tau / self.penalty_factor(), ..step })
    }
}
