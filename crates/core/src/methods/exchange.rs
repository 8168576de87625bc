//! Single drops, adds and swaps of coordinates, each with the others refitted.
//!
//! Thresholding judges a coordinate with the others held still. So it keeps both of two equal
//! columns, and never trades one for a like one that fits better.
//!
//! Let H be the Hessian, and V its inverse on the coordinates that are free to adjust. Once they
//! have adjusted, another coordinate j has the slope gⱼ and the curvature dⱼ = Hⱼⱼ − hⱼᵀVhⱼ. Then
//!
//! > adding j lowers f by gⱼ²/2dⱼ, and dropping a free coordinate i raises it by xᵢ²/2Vᵢᵢ.
//!
//! A swap is a drop and then an add. Bounds and a loss that is not quadratic make these estimates,
//! so a move is kept only if F itself falls.

use super::local_model::local_model;
use super::newton::Newton;
use super::step_length::along_coordinate;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::{DEPENDENT, QuadraticModel, add_scaled, dot, max_abs};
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
    extent: f64,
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

    let (mut x, mut change, mut failed) = (model.x.clone(), 0.0, Vec::new());
    let tolerance = context.tolerance()?;
    for _ in 0..model.x.len() + MOST_FAILURES {
        let moves = Prices::new(&model, &x, penalty).moves(tolerance);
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
        let wanted = change - LEAST_FALL * best.extent;
        let new_change = change_after_refit(context, &mut point, tau, wanted)?;
        if new_change < wanted {
            (x, change) = (model.columns.iter().map(|&j| point[j]).collect(), new_change);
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

/// The model at a point x, with its free coordinates eliminated.
struct Prices<'a> {
    model: &'a QuadraticModel,
    x: &'a [f64],
    penalty: &'a Penalty,
    slopes: Vec<f64>,
    is_free: Vec<bool>,
    /// H after the sweep operator (Goodnight, 1979). It has −V among the free coordinates, Vhⱼ
    /// between them and another, and what is left of H among the others.
    swept: Vec<Vec<f64>>,
}

impl<'a> Prices<'a> {
    fn new(model: &'a QuadraticModel, x: &'a [f64], penalty: &'a Penalty) -> Self {
        let (step, rows) = (model.step_to(x), model.hessian.iter().zip(&model.gradient));
        let slopes = rows.map(|(row, g)| g + dot(row, &step)).collect();
        let (is_free, swept) = (vec![false; x.len()], model.hessian.clone());
        let mut prices = Self { model, x, penalty, slopes, is_free, swept };
        let is_inside = |&i: &usize| {
            let j = model.columns[i];
            x[i] != 0.0 && penalty.lower()[j] < x[i] && x[i] < penalty.upper()[j]
        };
        let mut inside: Vec<usize> = (0..x.len()).filter(is_inside).collect();
        // Of columns that depend on each other the later ones go, so the dearer must come later.
        inside.sort_by(|&a, &b| prices.paid(a, x[a]).total_cmp(&prices.paid(b, x[b])));
        inside.into_iter().for_each(|i| prices.sweep(i));
        prices
    }

    fn paid(&self, i: usize, x: f64) -> f64 {
        self.penalty.paid(self.model.columns[i], x)
    }

    fn is_independent(&self, i: usize, curvature: f64) -> bool {
        curvature > DEPENDENT * self.model.hessian[i][i] + f64::MIN_POSITIVE
    }

    fn sweep(&mut self, i: usize) {
        let pivot = self.swept[i][i];
        self.is_free[i] = self.is_independent(i, pivot);
        if !self.is_free[i] {
            return;
        }
        let mut own: Vec<f64> = self.swept[i].iter().map(|entry| entry / pivot).collect();
        for (row, &share) in self.swept.iter_mut().zip(&own) {
            let weight = -row[i];
            add_scaled(row, weight, &own);
            row[i] = share;
        }
        own[i] = -1.0 / pivot;
        self.swept[i] = own;
    }

    /// Those that should lower F. A coordinate whose slope is within the tolerance does not enter.
    fn moves(&self, tolerance: f64) -> Vec<Move> {
        let (x, penalty) = (self.x, self.penalty);
        let is_counted = |i: usize| penalty.counts(self.model.columns[i]);
        let used = (0..x.len()).filter(|&i| x[i] != 0.0 && is_counted(i)).count();
        let is_full = penalty.size() == Some(used);
        let droppable =
            (0..x.len()).filter(|&i| x[i] != 0.0 && (self.paid(i, x[i]) > 0.0 || is_counted(i)));
        let mut moves = Vec::new();
        for start in droppable.map(|i| self.drop(i)).chain([Move::default()]) {
            let has_room = !is_full || start.dropped.is_some_and(is_counted);
            let outside = (0..x.len()).filter(|&k| x[k] == 0.0 && (has_room || !is_counted(k)));
            let all = outside.filter_map(|k| self.add(start, k, tolerance)).chain([start]);
            moves.extend(all.filter(|it| it.change < -LEAST_FALL * it.extent));
        }
        moves
    }

    fn drop(&self, i: usize) -> Move {
        let (x, own) = (self.x[i], self.swept[i][i]);
        let rise =
            if self.is_free[i] { -0.5 * x * x / own } else { x * (0.5 * own * x - self.slopes[i]) };
        let saved = self.paid(i, x);
        Move { dropped: Some(i), added: None, change: rise - saved, extent: rise.abs() + saved }
    }

    /// The move that adds the coordinate at place k after `start`.
    fn add(&self, start: Move, k: usize, tolerance: f64) -> Option<Move> {
        let (mut slope, mut curvature) = (self.slopes[k], self.swept[k][k]);
        if let Some(i) = start.dropped {
            let coupling = self.swept[i][k];
            let share = if self.is_free[i] { -coupling / self.swept[i][i] } else { coupling };
            slope -= self.x[i] * share;
            curvature += if self.is_free[i] { share * coupling } else { 0.0 };
        }
        if slope.abs() <= tolerance || !self.is_independent(k, curvature) {
            return None;
        }
        let j = self.model.columns[k];
        let step = (-slope / curvature).clamp(self.penalty.lower()[j], self.penalty.upper()[j]);
        let (gain, price) = (-step * (slope + 0.5 * curvature * step), self.paid(k, step));
        let (change, extent) = (start.change + price - gain, start.extent + price + gain);
        (step != 0.0).then_some(Move { added: Some(k), change, extent, ..start })
    }
}
