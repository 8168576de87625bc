//! Single drops, adds and swaps of coordinates, each with the others refitted.
//!
//! Thresholding judges a coordinate with the others held still. So it keeps both of two equal
//! columns, and never trades one for a like one that fits better.
//!
//! An [`Elimination`] predicts what each move changes. Bounds and a loss that is not quadratic make
//! that an estimate, so a move is kept only if F itself falls.

use eht_linalg::{Addition, DEPENDENT, Elimination, QuadraticModel, Removal, max_abs};

use super::local_model::local_model;
use super::newton::Newton;
use super::step_length::along_coordinate;
use crate::context::Context;
use crate::error::Result;
use crate::penalty::Penalty;

/// H takes a gradient for each coordinate, and its inverse the cube of their number.
const LARGEST_SUPPORT: usize = 500;
/// The coordinates outside the support that may enter: those that are nearest to doing so alone.
const CANDIDATES: usize = 32;
/// A bound or a poor model can spoil a move. The search ends after this many such failures.
const MOST_FAILURES: usize = 3;
/// F must fall by this share of the terms of its fall, so that rounding starts no cycle.
const LEAST_FALL: f64 = 1e-6;

/// A move, by places in the model.
#[derive(Clone, Copy, Default)]
struct Move {
    dropped: Option<usize>,
    added: Option<usize>,
    /// The change of F that the model predicts.
    change: f64,
    /// The sum of the sizes of that change's terms.
    magnitude: f64,
}

/// Overwrites `next` with a point of lower F than xᵏ, and returns whether it found one.
pub(super) fn exchange(context: &mut Context<'_>, next: &mut [f64]) -> Result<bool> {
    let (mut point, penalty) = (context.x().to_vec(), context.problem.penalty());
    let is_in: Vec<bool> =
        penalty.ranges_at_no_cost(&point).map(|(low, high)| low < high).collect();
    let mut columns: Vec<usize> = (0..point.len()).filter(|&j| is_in[j]).collect();
    if columns.len() > LARGEST_SUPPORT || !(penalty.has_price() || penalty.size().is_some()) {
        return Ok(false);
    }
    let tau = along_coordinate(context)?.unwrap_or(f64::INFINITY);
    let score =
        |j, g| if is_in[j] { f64::NEG_INFINITY } else { pull_past_price(penalty, j, g, tau) };
    columns.extend(context.evaluations.highest(&mut context.current, CANDIDATES, &score));
    columns.sort_unstable();
    let largest = max_abs(&point);
    let size = if largest > 0.0 { largest } else { tau * max_abs(context.gradient()) };
    if !size.is_normal() {
        return Ok(false);
    }
    let model = local_model(context, columns, size)?;

    let (mut current, mut change, mut failed) = (model.clone(), 0.0, Vec::new());
    let tolerance = context.tolerance()?;
    for _ in 0..model.x.len() + MOST_FAILURES {
        let (x, moves) = (&current.x, Moves { model: &current, penalty, tolerance }.promising());
        let untried = moves.into_iter().filter(|it| !failed.contains(&(it.dropped, it.added)));
        let Some(best) = untried.min_by(|a, b| a.change.total_cmp(&b.change)) else { break };
        // A coordinate may change its sign, since the test of F counts what it then pays.
        let range = |(i, &j): (usize, &usize)| {
            if Some(i) == best.dropped {
                (0.0, 0.0)
            } else if Some(i) == best.added || x[i] != 0.0 {
                (penalty.lower()[j], penalty.upper()[j])
            } else if penalty.counts(j) {
                (0.0, 0.0)
            } else {
                penalty.free_range(j)
            }
        };
        let refitted =
            model.minimiser(&Vec::from_iter(model.columns.iter().enumerate().map(range)));
        model.columns.iter().zip(&refitted).for_each(|(&j, &x)| point[j] = x);
        let wanted = change - LEAST_FALL * best.magnitude;
        let new_change = change_after_refit(context, &mut point, tau, wanted)?;
        if new_change < wanted {
            current.move_to(model.columns.iter().map(|&j| point[j]).collect());
            change = new_change;
            next.copy_from_slice(&point);
        } else {
            failed.push((best.dropped, best.added));
            if failed.len() == MOST_FAILURES {
                break;
            }
        }
    }
    Ok(change < 0.0)
}

/// How far the slope g is past the one at which a step of length τ would take coordinate j from 0.
fn pull_past_price(penalty: &Penalty, j: usize, g: f64, tau: f64) -> f64 {
    let side = |pull: f64, lambda: f64, bound: f64| {
        if bound == 0.0 { f64::NEG_INFINITY } else { pull - (2.0 * lambda / tau).sqrt() }
    };
    let above = side(-g, penalty.lambda_pos()[j], penalty.upper()[j]);
    above.max(side(g, penalty.lambda_neg()[j], penalty.lower()[j]))
}

/// F(point) − F(xᵏ). If that is not under `wanted` and the model is not exact, the point is first
/// refitted.
fn change_after_refit(
    context: &mut Context<'_>,
    point: &mut [f64],
    tau: f64,
    wanted: f64,
) -> Result<f64> {
    if !point.iter().all(|x| x.is_finite()) {
        return Ok(f64::NAN);
    }
    let change = context.objective_change(point)?;
    if change < wanted || context.evaluations.is_quadratic || !tau.is_finite() {
        return Ok(change);
    }
    Newton::new(context).refit(context, tau, point)?;
    context.objective_change(point)
}

/// The moves from a model's own point.
struct Moves<'a> {
    model: &'a QuadraticModel,
    penalty: &'a Penalty,
    /// A coordinate whose slope is within this does not enter.
    tolerance: f64,
}

impl Moves<'_> {
    /// Those that should lower F.
    fn promising(&self) -> Vec<Move> {
        let (QuadraticModel { x, gradient, hessian, .. }, penalty) = (self.model, self.penalty);
        let elimination = Elimination::new(self.model, self.inside().into_iter());
        let addition = |k: usize| {
            let own = QuadraticModel::new(
                vec![k],
                vec![0.0],
                vec![gradient[k]],
                vec![vec![hessian[k][k]]],
            );
            (k, elimination.addition(own, &hessian[k..=k]))
        };
        let additions: Vec<_> = (0..x.len()).filter(|&k| x[k] == 0.0).map(addition).collect();

        let is_counted = |i: usize| penalty.counts(self.model.columns[i]);
        let used = (0..x.len()).filter(|&i| x[i] != 0.0 && is_counted(i)).count();
        let is_full = penalty.size() == Some(used);
        let droppable =
            (0..x.len()).filter(|&i| x[i] != 0.0 && (self.paid(i, x[i]) > 0.0 || is_counted(i)));
        let mut moves = Vec::new();
        for dropped in droppable.map(Some).chain([None]) {
            let removal = dropped.map_or_else(Removal::default, |i| elimination.removal(&[i]));
            let saved = dropped.map_or(0.0, |i| self.paid(i, x[i]));
            let (change, magnitude) = (removal.rise - saved, removal.rise.abs() + saved);
            let start = Move { dropped, added: None, change, magnitude };
            let has_room = !is_full || dropped.is_some_and(is_counted);
            for (k, addition) in additions.iter().filter(|(k, _)| has_room || !is_counted(*k)) {
                moves.extend(self.add(start, &removal, *k, addition));
            }
            moves.push(start);
        }
        moves.retain(|it| it.change < -LEAST_FALL * it.magnitude);
        moves
    }

    /// The nonzero coordinates that no bound holds. Of columns that depend on each other the later
    /// ones go, so the dearer come later.
    fn inside(&self) -> Vec<usize> {
        let (x, penalty) = (&self.model.x, self.penalty);
        let is_inside = |&i: &usize| {
            let j = self.model.columns[i];
            x[i] != 0.0 && penalty.lower()[j] < x[i] && x[i] < penalty.upper()[j]
        };
        let mut inside: Vec<usize> = (0..x.len()).filter(is_inside).collect();
        inside.sort_by(|&a, &b| self.paid(a, x[a]).total_cmp(&self.paid(b, x[b])));
        inside
    }

    fn paid(&self, i: usize, x: f64) -> f64 {
        self.penalty.paid(self.model.columns[i], x)
    }

    /// The move that adds the coordinate at place k after `start`, which is this removal.
    fn add(&self, start: Move, removal: &Removal, k: usize, addition: &Addition) -> Option<Move> {
        let (slope, curvature) = addition.parabola_after(removal);
        let is_independent = curvature > DEPENDENT * self.model.hessian[k][k] + f64::MIN_POSITIVE;
        if slope.abs() <= self.tolerance || !is_independent {
            return None;
        }
        let j = self.model.columns[k];
        let step = (-slope / curvature).clamp(self.penalty.lower()[j], self.penalty.upper()[j]);
        let (gain, price) = (-step * (slope + 0.5 * curvature * step), self.paid(k, step));
        let (change, magnitude) = (start.change + price - gain, start.magnitude + price + gain);
        (step != 0.0).then_some(Move { added: Some(k), change, magnitude, ..start })
    }
}
