//! The best coefficients on given columns, by Newton's method on the data.
//!
//! Each step goes to the minimiser of the quadratic model within the bounds,
//!
//! > x⁺ = argmin of gᵀ(t − x) + ½(t − x)ᵀH(t − x),
//!
//! and is halved until the objective falls. The *gain* of a step is the fall that the model
//! predicts.

use eht_linalg::{GramCache, InnerSolver, Iterate, add_scaled, newton};

use super::collinear::made_accurate;
use super::objective::{Objective, Point};
use super::row_loss::Evaluation;

const MOST_STEPS: usize = 200;
/// Least squares is done when a step would gain less than this share of its value.
const SQUARES_GAIN: f64 = 1e-14;
/// Any other mean loss is done at this gain. The last step is still taken, which squares the error.
pub(crate) const MEAN_LOSS_GAIN: f64 = 1e-10;
/// The most that the objective is taken to fall, over the predicted gain. On separable classes that
/// ratio is 2, and it is seldom more.
pub(crate) const MOST_GAIN_OVER_PREDICTED: f64 = 4.0;
/// A step that gains nothing, and still moves a score by this share of itself or of `LARGE_SCORE`,
/// shows that the coefficients are diverging.
const DIVERGING_SHARE: f64 = 0.01;
const LARGE_SCORE: f64 = 10.0;

pub(crate) struct Refit {
    pub x: Vec<f64>,
    pub value: f64,
    pub loss: f64,
    /// Whether the loss falls for ever along some direction.
    pub is_separated: bool,
}

/// The same as [`refit`], from the point nearest the empty model.
pub(crate) fn refit_afresh(objective: &Objective, columns: &[usize], cutoff: f64) -> Refit {
    refit(objective, columns, objective.start(columns), cutoff)
}

/// Goes from `x`, which lies within the bounds. It gives up once it cannot get under `cutoff`.
pub(crate) fn refit(objective: &Objective, columns: &[usize], x: Vec<f64>, cutoff: f64) -> Refit {
    ActiveSetSteps { cutoff, ..ActiveSetSteps::new(objective, columns) }.run(x)
}

/// The same with no cutoff. For least squares, `gram` may hold the Hessian's entries.
pub(crate) fn refit_with_gram(
    objective: &Objective<'_>,
    columns: &[usize],
    x: Vec<f64>,
    gram: Option<&GramCache>,
) -> Refit {
    ActiveSetSteps { gram, ..ActiveSetSteps::new(objective, columns) }.run(x)
}

/// Refits the intercepts of a point, which come first, with its other coefficients held.
pub(crate) fn refit_intercepts(objective: &Objective<'_>, point: &mut Point) {
    let (intercepts, others) = point.coefficients.split_at(objective.layout.outputs);
    let (own, held) = point.x.split_at_mut(intercepts.len());
    let offset = objective.scores(others, held);
    let steps = ActiveSetSteps { offset: &offset, ..ActiveSetSteps::new(objective, intercepts) };
    own.copy_from_slice(&steps.run(own.to_vec()).x);
}

struct ActiveSetSteps<'a> {
    objective: &'a Objective<'a>,
    columns: &'a [usize],
    bounds: Vec<(f64, f64)>,
    cutoff: f64,
    gram: Option<&'a GramCache>,
    /// What other coefficients add to the scores, if any do.
    offset: &'a [f64],
    is_separated: bool,
}

impl<'a> ActiveSetSteps<'a> {
    fn new(objective: &'a Objective<'a>, columns: &'a [usize]) -> Self {
        let (bounds, cutoff) = (objective.bounds_of(columns), f64::INFINITY);
        Self { objective, columns, bounds, cutoff, gram: None, offset: &[], is_separated: false }
    }

    fn run(mut self, x: Vec<f64>) -> Refit {
        let start = self.evaluate(x);
        let Iterate { x, value, details } = newton(&mut self, start, MOST_STEPS);
        Refit { x, value, loss: details.loss, is_separated: self.is_separated }
    }
}

impl InnerSolver for ActiveSetSteps<'_> {
    type Details = Evaluation;

    fn evaluate(&self, x: Vec<f64>) -> Iterate<Evaluation> {
        let Self { objective, columns, .. } = *self;
        let mut scores = objective.scores(columns, &x);
        add_scaled(&mut scores, 1.0, self.offset);
        let details = objective.loss.evaluate(scores, objective.ridge.value(columns, &x));
        Iterate { x, value: details.value, details }
    }

    fn target(&mut self, at: &mut Iterate<Evaluation>, fall: Option<f64>) -> Option<Vec<f64>> {
        let (Self { objective, columns, .. }, rows) = (&*self, &at.details);
        if fall == Some(0.0) {
            return None;
        }
        let model = match self.gram {
            Some(gram) => {
                objective.model_with(gram.entries(columns, columns), columns, &at.x, rows)
            }
            None => objective.model(columns, &at.x, rows),
        };
        let model = made_accurate(objective, model, rows);
        let target = model.minimiser(&self.bounds);
        let gain = model.gain_at(&target);
        if at.value - MOST_GAIN_OVER_PREDICTED * gain > self.cutoff {
            return None;
        }
        let least = if objective.is_quadratic() { SQUARES_GAIN * at.value } else { MEAN_LOSS_GAIN };
        if gain <= least {
            self.is_separated =
                objective.loss.family.can_diverge() && diverges(objective, columns, &at.x, &target);
            if !self.is_separated {
                *at = self.evaluate(target);
            }
            return None;
        }
        Some(target)
    }

    fn halves_steps(&self) -> bool {
        !self.objective.is_quadratic()
    }
}

fn diverges(objective: &Objective<'_>, columns: &[usize], x: &[f64], target: &[f64]) -> bool {
    let [before, after] = [x, target].map(|point| objective.scores(columns, point));
    let moves = |i: usize| {
        (after[i] - before[i]).abs() > DIVERGING_SHARE * before[i].abs().max(LARGE_SCORE)
    };
    (0..before.len()).zip(objective.loss.weights.iter().cycle()).any(|(i, &w)| w > 0.0 && moves(i))
}
