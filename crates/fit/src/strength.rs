//! A ridge's *strength*: its size over the curvature that a lone standardised column has.

use crate::objective::Objective;
use crate::refit::refit_afresh;

/// The least strength for a loss that can fall for ever.
pub(crate) const LEAST_STRENGTH: f64 = 0.001;
/// The least beside a category. Several sets of its levels give the same fit, and this chooses among
/// them by their coefficients, and not by their names.
const LEAST_FOR_LEVELS: f64 = 1e-6;

impl Objective<'_> {
    /// The mean curvature of the rows in the empty model. For a quantity it is 1.
    pub fn usual_curvature(&self) -> f64 {
        if !self.fit.family.can_diverge() {
            return 1.0;
        }
        let intercepts = &self.fixed[..self.outputs * usize::from(self.fit.has_intercept())];
        let x = refit_afresh(self, intercepts, f64::INFINITY).x;
        if self.centres_classes() {
            let all = self.coefficients_of([self.design.intercept()]);
            let hessian = self.hessian_entries(&self.evaluate(intercepts, &x), &all, &all);
            return self.trace(&hessian) / self.outputs as f64;
        }
        let mut curvatures = self.scores(intercepts, &x);
        self.fit.family.curvatures(&mut curvatures, self.rows());
        curvatures.iter().sum::<f64>() / self.outputs as f64
    }

    /// The scaled ridge of a strength.
    pub fn ridge_of(&self, strength: f64) -> f64 {
        let least = match self.fit {
            fit if fit.family.can_diverge() => LEAST_STRENGTH,
            fit if fit.categories.has_any => LEAST_FOR_LEVELS,
            _ => 0.0,
        };
        self.usual_curvature() * strength.max(least)
    }
}
