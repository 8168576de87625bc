//! Newton's method within a box, until its value and its bound settle a question.

use eht_linalg::{InnerSolver, Iterate, drawn_towards, newton};

use super::certificate::Certificate;
use super::model::{Model, NEGLIGIBLE_SLOPE, Terms};
use crate::limits::{Stop, work_of};
use crate::loss::Loss;

/// Classes that are separated take about 30 steps to vanish from the loss.
const MOST_STEPS: usize = 100;
/// Least squares needs a second step only to undo the rounding of the first.
const MOST_SQUARES_STEPS: usize = 3;
/// A value and a bound that are this close, as a share, have met.
const MET: f64 = 1e-11;
/// While a step would gain more than this share of the value, it gives no bound worth its cost.
const FAR: f64 = 0.3;

pub(crate) struct Fitted {
    pub terms: Terms,
    /// A point in the box.
    pub x: Vec<f64>,
    pub value: f64,
    pub bound: f64,
    /// The last model and its step.
    pub model: Model,
    pub certificate: Certificate,
    pub work: u64,
}

/// Goes from x, in the box, until `is_settled` holds of the bound and the value, or they meet. `None`
/// if it is stopped within a step.
pub(crate) fn minimise(
    loss: &Loss<'_>,
    terms: Terms,
    x: Vec<f64>,
    is_settled: impl Fn(f64, f64) -> bool,
    stop: Stop<'_>,
) -> Option<Fitted> {
    let is_quadratic = loss.family.is_quadratic();
    let has_box = terms.terms.iter().any(|terms| !terms.is_unbounded());
    let mut steps = CertifiedSteps {
        loss,
        terms: &terms,
        has_box,
        is_settled: &is_settled,
        stop,
        bound: f64::NEG_INFINITY,
        multiplications: 0,
        trusts_hessian: true,
        steps_left: if is_quadratic { MOST_SQUARES_STEPS } else { MOST_STEPS },
        negligible: NEGLIGIBLE_SLOPE,
        last: None,
    };
    // The start is another node's minimiser, and is often too sure of itself for this one.
    let nearest_zero: Vec<f64> =
        terms.terms.iter().map(|it| 0_f64.clamp(it.bounds.0, it.bounds.1)).collect();
    let start = match (is_quadratic, has_box) {
        (false, _) => drawn_towards(&nearest_zero, x, |x| steps.evaluate(x)),
        (true, true) => steps.evaluate(x),
        (true, false) => steps.evaluate(nearest_zero),
    };
    let Iterate { x, value, .. } = newton(&mut steps, start, usize::MAX);
    let (bound, work) = (steps.bound, 1000 + work_of(steps.multiplications));
    let Step { model, certificate, .. } = steps.last?;
    Some(Fitted { terms, x, value, bound, model, certificate, work })
}

/// Steps of the active-set method, each of which may also raise the bound.
struct CertifiedSteps<'a> {
    loss: &'a Loss<'a>,
    terms: &'a Terms,
    has_box: bool,
    is_settled: &'a dyn Fn(f64, f64) -> bool,
    stop: Stop<'a>,
    bound: f64,
    multiplications: usize,
    trusts_hessian: bool,
    steps_left: usize,
    /// The share of its weight under which a row's slope leaves it out.
    negligible: f64,
    last: Option<Step>,
}

struct Step {
    model: Model,
    certificate: Certificate,
    /// Whether it was short enough to give a bound.
    is_near: bool,
}

impl CertifiedSteps<'_> {
    /// Whether another step is worth taking, after one that has led to this value.
    fn goes_on(&mut self, value: f64, has_moved: bool) -> bool {
        let Some(Step { certificate, is_near, .. }) = &self.last else { return true };
        let uses_qr = certificate.factor.uses_qr();
        let may_do_better = has_moved || (self.has_box && uses_qr && self.trusts_hessian);
        self.trusts_hessian &= !uses_qr;
        self.steps_left -= 1;
        let has_met = value - self.bound <= MET * value.abs();
        if has_met || (*is_near && (self.is_settled)(self.bound, value)) {
            return false;
        }
        if may_do_better && self.steps_left > 0 {
            return !(self.stop)();
        }
        // A step can push some separated rows out of the model and pull others back in, for ever.
        let tries_fewer_rows = !self.loss.family.is_quadratic()
            && self.negligible == NEGLIGIBLE_SLOPE
            && self.bound == f64::NEG_INFINITY;
        (self.negligible, self.steps_left) = (100.0 * NEGLIGIBLE_SLOPE, 1);
        tries_fewer_rows
    }
}

impl InnerSolver for CertifiedSteps<'_> {
    /// The scores.
    type Details = Vec<f64>;

    fn evaluate(&self, x: Vec<f64>) -> Iterate<Vec<f64>> {
        let (details, value) = self.terms.evaluate(self.loss, &x);
        Iterate { x, value, details }
    }

    fn target(&mut self, at: &mut Iterate<Vec<f64>>, fall: Option<f64>) -> Option<Vec<f64>> {
        if !self.goes_on(at.value, fall > Some(0.0)) {
            return None;
        }
        self.last = None;
        let (loss, terms, scores) = (self.loss, self.terms, &at.details);
        let model = Model::leaving_out(self.negligible, loss, terms, &at.x, scores, self.stop)?;
        let (mut target, box_factors) = if self.has_box {
            model.minimiser(terms, &at.x, self.trusts_hessian, self.stop)
        } else {
            (at.x.clone(), 0)
        };
        let certificate = Certificate::new(loss, terms, &model, &at.x, &target, self.stop)?;
        let is_near =
            loss.family.is_quadratic() || certificate.gain(&model) <= FAR * at.value.abs();
        if is_near {
            self.bound = self.bound.max(certificate.bound(loss, &model, scores));
        }
        let (rows, size) = (loss.height(), at.x.len());
        let qr = if certificate.factor.uses_qr() { 4 * (rows + 100) } else { 0 };
        let factors =
            (certificate.factorisations + box_factors) * size * size * (size / 2 + 100 + qr);
        self.multiplications += Model::multiplications(rows, size) + factors;

        let mut ends = certificate.end.iter().zip(&terms.terms);
        if ends.all(|(x, terms)| (terms.bounds.0..=terms.bounds.1).contains(x)) {
            target.clone_from(&certificate.end);
        }
        self.last = Some(Step { model, certificate, is_near });
        Some(target)
    }

    fn halves_steps(&self) -> bool {
        !self.loss.family.is_quadratic()
    }
}
