//! Newton's method within a box, until its value and its bound settle a question.

use super::certificate::Certificate;
use super::model::{Model, NEGLIGIBLE_SLOPE, Terms};
use crate::loss::Loss;
use crate::worker::{Stop, work_of};

/// Classes that are separated take about 30 steps to vanish from the loss.
const MOST_STEPS: usize = 100;
/// Least squares needs a second step only to undo the rounding of the first.
const MOST_SQUARES_STEPS: usize = 3;
const MOST_HALVINGS: usize = 40;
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

/// Goes from x, in the box, until `is_settled` holds of the bound and the value, or they meet.
pub(crate) fn minimise(
    loss: &Loss<'_>,
    terms: Terms,
    x: Vec<f64>,
    is_settled: impl Fn(f64, f64) -> bool,
    stop: Stop<'_>,
) -> Fitted {
    let (rows, size, is_quadratic) = (loss.height(), x.len(), loss.family.is_quadratic());
    let has_box = terms.terms.iter().any(|terms| !terms.is_unbounded());
    let mut at = Iterate::new(loss, &terms, x);
    // The start is another node's minimiser, and is often too sure of itself for this one.
    let nearest_zero: Vec<f64> =
        terms.terms.iter().map(|it| 0_f64.clamp(it.bounds.0, it.bounds.1)).collect();
    if !is_quadratic {
        while let Some(lower) = at.towards(loss, &terms, halfway(&at.x, &nearest_zero), 1) {
            at = lower;
        }
    } else if !has_box {
        at = Iterate::new(loss, &terms, nearest_zero);
    }

    let (mut bound, mut multiplications, mut trusts_hessian) = (f64::NEG_INFINITY, 0, true);
    let mut steps_left = if is_quadratic { MOST_SQUARES_STEPS } else { MOST_STEPS };
    let mut negligible = NEGLIGIBLE_SLOPE;
    loop {
        let model = Model::leaving_out(negligible, loss, &terms, &at.x, &at.scores);
        let (mut target, box_factors) = if has_box {
            model.minimiser(&terms, &at.x, trusts_hessian, stop)
        } else {
            (at.x.clone(), 0)
        };
        let certificate = Certificate::new(loss, &terms, &model, &at.x, &target);
        let (gain, uses_qr) = (certificate.gain(&model), certificate.factor.uses_qr());
        let is_near = is_quadratic || gain <= FAR * at.value.abs();
        if is_near {
            bound = bound.max(certificate.bound(loss, &model, &at.scores));
        }
        let factor = size * size * (size / 2 + 100 + if uses_qr { 4 * (rows + 100) } else { 0 });
        let factors = certificate.factorisations + box_factors;
        multiplications += Model::multiplications(rows, size) + factors * factor;

        let mut ends = certificate.end.iter().zip(&terms.terms);
        if ends.all(|(x, terms)| (terms.bounds.0..=terms.bounds.1).contains(x)) {
            target.clone_from(&certificate.end);
        }
        let halvings = if is_quadratic { 1 } else { MOST_HALVINGS };
        let has_moved = at.towards(loss, &terms, target, halvings).map(|it| at = it).is_some();
        let may_do_better = has_moved || (has_box && uses_qr && trusts_hessian);
        trusts_hessian &= !uses_qr;
        steps_left -= 1;
        let has_met = at.value - bound <= MET * at.value.abs();
        let is_done = has_met || (is_near && is_settled(bound, at.value));
        let has_stalled = !may_do_better || steps_left == 0;
        // A step can push some separated rows out of the model and pull others back in, for ever.
        if has_stalled
            && !is_done
            && !is_quadratic
            && negligible == NEGLIGIBLE_SLOPE
            && bound == f64::NEG_INFINITY
        {
            (negligible, steps_left) = (100.0 * NEGLIGIBLE_SLOPE, 1);
        } else if is_done || has_stalled || stop() {
            let (Iterate { x, value, .. }, work) = (at, 1000 + work_of(multiplications));
            return Fitted { terms, x, value, bound, model, certificate, work };
        }
    }
}

struct Iterate {
    x: Vec<f64>,
    scores: Vec<f64>,
    value: f64,
}

impl Iterate {
    fn new(loss: &Loss<'_>, terms: &Terms, x: Vec<f64>) -> Self {
        let (scores, value) = terms.evaluate(loss, &x);
        Self { x, scores, value }
    }

    /// The first point with a lower value, going back by halves from `target`.
    fn towards(
        &self,
        loss: &Loss<'_>,
        terms: &Terms,
        target: Vec<f64>,
        tries: usize,
    ) -> Option<Self> {
        let points = std::iter::successors(Some(target), |far| Some(halfway(&self.x, far)));
        points.take(tries).map(|x| Self::new(loss, terms, x)).find(|it| it.value < self.value)
    }
}

fn halfway(from: &[f64], to: &[f64]) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| 0.5 * (from + to)).collect()
}
