//! The plain fit on some columns, with each coefficient's standard error and the direction in which it moves.

use eht_linalg::Cholesky;
use eht_problems::family::{Dispersion, Response};

use crate::problem::{Objective, Point, plain_model, refit_afresh};
use crate::request::Request;
use crate::select::{Residuals, model_at, prepare, standard_errors};

/// The quantile of the standard normal distribution that leaves 2.5% above it.
pub(super) const NORMAL_QUANTILE: f64 = 1.959_963_984_540_054;
/// Fisher's series for Student's quantile over that, in the powers of one over the degrees of freedom.
const STUDENT_SERIES: [f64; 5] = [1.0, 1.2104, 1.4401, 1.3040, 0.8110];

/// With no bounds and no ridge.
pub(super) struct PlainFit<'a> {
    pub objective: Objective<'a>,
    pub point: Point,
}

/// One coefficient, in the data's units.
pub(super) struct Estimate {
    pub value: f64,
    /// It allows for uneven noise and dependent rows, and is widened as Student's t would widen an interval.
    pub error: f64,
    /// What the criteria divide its gain by.
    pub inflation: f64,
    /// The change of the scores that raises it by 1, and leaves the residuals' products with all other
    /// columns as they are.
    pub direction: Vec<f64>,
}

/// The same request without bounds, groups or kept columns, for fits on some of these columns.
pub(super) fn unconstrained<'a>(request: &Request<'a>, columns: Option<Vec<usize>>) -> Request<'a> {
    let mut plain = Request { constraints: Default::default(), ..request.clone() };
    plain.constraints.only_columns = columns;
    plain
}

impl<'a> PlainFit<'a> {
    /// On each of the columns that does not depend on those before it, unless the coefficients are infinite.
    pub fn new(request: &'a Request<'_>, weights: &[f64], columns: &[usize]) -> Option<Self> {
        let objective = prepare(request, weights.to_vec());
        let all = Vec::from_iter(objective.layout.fixed.iter().chain(columns).copied());
        let factor = Cholesky::new(&plain_model(&objective, &all).0.hessian, 0..all.len());
        let coefficients = Vec::from_iter(factor.members.iter().map(|&at| all[at]));
        let fitted = refit_afresh(&objective, &coefficients, f64::INFINITY);
        (!fitted.is_separated)
            .then_some(Self { objective, point: Point { coefficients, x: fitted.x } })
    }

    /// The target of the least squares problem that stands for the loss near this fit, and its weights.
    pub fn working_rows(&self) -> (Vec<f64>, Vec<f64>) {
        let Self { objective, point: Point { coefficients, x } } = self;
        let (rows, mut target) =
            (objective.evaluate(coefficients, x), objective.scores(coefficients, x));
        let curvatures = self.curvatures();
        for ((score, slope), &curvature) in target.iter_mut().zip(&rows.slopes).zip(&curvatures) {
            *score -= if curvature > 0.0 { slope / curvature } else { 0.0 };
        }
        (target, curvatures.iter().map(|it| it * objective.loss.total_weight).collect())
    }

    /// For a quantity they are the weights, whatever the loss.
    fn curvatures(&self) -> Vec<f64> {
        let Self { objective: Objective { loss, .. }, point } = self;
        if loss.family.response() == Response::Quantity {
            return loss.weights.clone();
        }
        let mut curvatures = self.objective.scores(&point.coefficients, &point.x);
        loss.family.curvatures(&mut curvatures, loss.rows());
        curvatures.into_iter().map(|it| it.max(0.0)).collect()
    }

    /// One for each of these columns, unless the rows leave it undetermined.
    pub fn estimates(&self, columns: &[usize]) -> Vec<Option<Estimate>> {
        let (objective, model) = (&self.objective, model_at(&self.objective, self.point.clone()));
        let (residuals, errors) =
            (Residuals::new(objective, &model), standard_errors(objective, &model, 1.0));
        // Cox's loss ignores a constant, as an intercept does.
        let constant =
            (objective.loss.family.response() == Response::Events).then(|| objective.z.intercept());
        let all = Vec::from_iter(self.point.coefficients.iter().copied().chain(constant));
        let factor =
            Cholesky::new(&objective.z.gram_entries(&all, &self.curvatures(), &all), 0..all.len());
        let free = objective.loss.total_weight - all.len() as f64;

        let estimate = |&j: &usize| {
            let (at, place) =
                (model.columns().binary_search(&j).ok()?, all.iter().position(|&it| it == j)?);
            let mut solved = Vec::new();
            factor.solve(&Vec::from_iter(all.iter().map(|&it| f64::from(it == j))), &mut solved);
            if solved.len() < all.len() || errors[at].is_nan() {
                return None;
            }
            let unit = objective.units.column(j) * objective.units.target_spread / solved[place];
            solved.iter_mut().for_each(|it| *it *= unit);
            let direction = objective.z.scores(&all, &solved);

            let mut inflation = residuals.inflation();
            let is_estimated = objective.loss.family.dispersion() == Dispersion::Free;
            let mut degrees = if is_estimated { free } else { f64::INFINITY };
            if let Some(spectrum) = objective.loss.spectrum {
                let dependence = spectrum.inflation(&direction, &objective.loss.weights);
                (inflation, degrees) =
                    (inflation * dependence.factor, degrees.min(dependence.degrees));
            }
            let widening = STUDENT_SERIES.iter().rfold(0.0, |sum, term| term + sum / degrees);
            let error =
                errors[at] * (inflation * residuals.uneven_noise(&direction)).sqrt() * widening;
            Some(Estimate { value: model.coefficients()[at], error, inflation, direction })
        };
        columns.iter().map(estimate).collect()
    }
}
