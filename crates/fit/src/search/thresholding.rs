//! Algorithm 1 down a falling λ, which gives the search its first supports.
//!
//! A stage runs on the objective's quadratic model at the last stage's refit, over that support
//! and the steepest other columns. So it costs one read of the data, however many steps it takes.

use std::ops::ControlFlow;

use eht_core::internal::QuadraticModel;
use eht_core::{Eht, Iterate, Options, Penalty, Problem, solve};
use ndarray::{Array1, Array2, aview1};

use super::beam_search::Search;
use super::beams::{Support, SupportKey, tie_tolerance};
use super::gram::all_products;
use super::prices::gain_within;
use crate::objective::Objective;

const NEW_COLUMNS: usize = 24;
const STAGE_ITERATIONS: usize = 30;
const MOST_STAGES: usize = 100;
/// λ falls by this factor at least, and to this share of the value at which a column would enter.
const FALL: f64 = 0.7;
const UNDER_CRITICAL: f64 = 0.9;
/// Added to the diagonal, so that rounding cannot make the model look concave.
const CONVEXITY_MARGIN: f64 = 1e-9;

impl Search<'_> {
    /// Offers each support that thresholding visits, until it passes the largest size.
    pub fn propose(&mut self) {
        let (mut current, mut lambda) = (self.base.clone(), f64::INFINITY);
        for _ in (0..MOST_STAGES).take_while(|_| !self.objective.fit.control.is_cancelled()) {
            let Some(model) = widened_model(self.objective, &current) else { return };
            // The search works without proposals, so a stage that overflows just ends them.
            let Ok(supports) = stage(self.objective, &model, &mut lambda) else { return };
            let last = supports.len().saturating_sub(1);
            for (number, stays) in supports.iter().enumerate() {
                let columns = || (0..stays.len()).filter(|&i| stays[i]).map(|i| model.columns[i]);
                let size = columns().filter(|&j| j != self.objective.design.intercept()).count();
                let is_new = self.tried.insert(SupportKey::of(columns()));
                if size > self.beams.largest_size() && number == last {
                    return;
                }
                if number == last {
                    current = self.fit_subset(&model, |i| stays[i], f64::INFINITY);
                    self.beams.offer(current.clone());
                } else if is_new && size <= self.beams.largest_size() {
                    let cutoff = self.beams.cutoff(size);
                    self.beams.offer(self.fit_subset(&model, |i| stays[i], cutoff));
                }
            }
            if current.size >= self.beams.largest_size() {
                return;
            }
        }
    }
}

/// The quadratic model on a support and on the other columns with the steepest slopes, if any has a
/// slope.
fn widened_model(objective: &Objective<'_>, support: &Support) -> Option<QuadraticModel> {
    let rows = objective.evaluate(&support.columns, &support.x);
    let slopes = all_products(&objective.design, &objective.panel(&[], &rows)).pop()?;
    let least = tie_tolerance(objective.is_quadratic(), rows.value);
    let candidates = (0..objective.is_candidate.len()).filter(|&j| objective.is_candidate[j]);
    let gains = candidates.map(|j| (gain_within(objective.bounds(j), slopes[j], 1.0), j));
    let mut gains: Vec<_> = gains.filter(|&(gain, _)| gain > least).collect();
    let steepest = |a: &(f64, usize), b: &(f64, usize)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    let enough = NEW_COLUMNS + support.columns.len();
    if gains.len() > enough {
        gains.select_nth_unstable_by(enough, steepest);
        gains.truncate(enough);
    }
    gains.sort_unstable_by(steepest);
    let new_columns = gains.into_iter().map(|(_, j)| j).filter(|j| !support.columns.contains(j));
    let columns: Vec<_> =
        support.columns.iter().copied().chain(new_columns.take(NEW_COLUMNS)).collect();
    let mut x = support.x.clone();
    x.resize(columns.len(), 0.0);
    (columns.len() > support.columns.len()).then(|| objective.model(&columns, &x, &rows))
}

/// Lowers λ, and runs Algorithm 1 from the model's point. It returns each support that the run
/// visits, as a flag for each column of the model.
fn stage(
    objective: &Objective<'_>,
    model: &QuadraticModel,
    lambda: &mut f64,
) -> eht_core::Result<Vec<Vec<bool>>> {
    // The intercept is minimised out, which leaves the Schur complement of its entry in the
    // Hessian.
    let skipped = usize::from(objective.fit.has_intercept);
    let (n, kept) = (model.x.len() - skipped, objective.fixed.len() - skipped);
    let hessian = Array2::from_shape_fn((n, n), |(a, b)| {
        let (h, a, b) = (&model.hessian, a.min(b) + skipped, a.max(b) + skipped);
        let followed = if skipped == 1 { h[0][a] * h[0][b] / h[0][0] } else { 0.0 };
        h[a][b] * (1.0 + CONVEXITY_MARGIN * f64::from(a == b)) - followed
    });
    // A kept column's box may leave out 0, so its coordinate is the change in its coefficient.
    let (x, gradient) = (&model.x[skipped..], &model.gradient[skipped..]);
    let origin = |i: usize| if i < kept { x[i] } else { 0.0 };
    let start = Array1::from_shape_fn(n, |i| x[i] - origin(i));
    let bounds = objective.bounds_of(&model.columns[skipped..]).into_iter().enumerate();
    let (lower, upper): (Vec<_>, Vec<_>) =
        bounds.map(|(i, (lower, upper))| (lower - origin(i), upper - origin(i))).unzip();
    let penalty = |price: &dyn Fn(usize) -> f64| {
        let prices = Array1::from_shape_fn(n, price);
        Penalty::new(n, &prices, &prices)?.with_bounds(&lower, &upper)
    };
    let linear = &aview1(gradient) - &hessian.dot(&start);
    let loss = eht_problems::Quadratic::new(hessian)?.with_linear(linear)?;

    let zero_columns_only =
        Problem::new(&loss, penalty(&|i| f64::from(i >= kept && x[i] == 0.0))?)?;
    let critical =
        zero_columns_only.penalty().critical_factor(gradient, zero_columns_only.lipschitz()?)?;
    *lambda = (FALL * *lambda).min(UNDER_CRITICAL * critical);
    let problem = Problem::new(&loss, penalty(&|i| *lambda * f64::from(i >= kept))?)?;

    let mut supports: Vec<Vec<bool>> = Vec::new();
    let mut record = |iterate: &mut Iterate<'_, '_>| {
        let chosen = iterate.x()[kept..].iter().map(|&x| x != 0.0);
        supports.push(std::iter::repeat_n(true, objective.fixed.len()).chain(chosen).collect());
        Ok(ControlFlow::Continue(()))
    };
    let options = Options::new().with_max_iterations(STAGE_ITERATIONS);
    solve(&problem.with_start(start)?, &Eht::new(), &options, Some(&mut record))?;
    supports.dedup();
    Ok(supports)
}
