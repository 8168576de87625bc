//! Single drops, adds and swaps of coordinates, each with the others refitted.
//!
//! Thresholding judges a coordinate with the others held still. So it keeps both of two equal
//! columns, and never trades one for a like one that fits better.
//!
//! An [`Elimination`] predicts what each move changes. Bounds and a loss that is not quadratic make
//! that an estimate, so a move is kept only if F itself falls.

use eht_linalg::{Addition, DEPENDENT, Elimination, QuadraticModel, Removal};

use super::local_model::Neighbourhood;
use crate::context::Context;
use crate::error::Result;
use crate::penalty::Penalty;

/// The coordinates outside the support that may enter: those that are nearest to doing so alone.
const CANDIDATES: usize = 32;
/// A bound or a poor model can spoil a move. The search ends after this many such failures.
const MOST_FAILURES: usize = 3;
/// F must fall by this share of the terms of its fall, so that rounding starts no cycle.
pub(super) const LEAST_FALL: f64 = 1e-6;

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

pub(super) enum Outcome {
    /// `next` has a lower F than xᵏ.
    Moved,
    /// No single move helps.
    Settled(Margin),
}

/// How far a support stands clear of the other coordinates. By default nothing is left to gain.
#[derive(Clone, Copy, Default)]
pub(super) struct Margin {
    /// What a typical drop would add to f, and what the best add would take off it.
    pub typical_rise: f64,
    pub best_gain: f64,
}

pub(super) fn exchange(context: &mut Context<'_>, next: &mut [f64]) -> Result<Outcome> {
    let Some(mut near) = Neighbourhood::of_steepest(context, CANDIDATES)? else {
        return Ok(Outcome::Settled(Margin::default()));
    };
    let (mut current, mut change, mut failed) = (near.model.clone(), 0.0, Vec::new());
    let (penalty, tolerance) = (context.problem.penalty(), context.tolerance()?);
    let mut margin = Margin::default();
    for _ in 0..current.x.len() + MOST_FAILURES {
        let moves;
        (moves, margin) = Moves { model: &current, penalty, tolerance }.promising();
        let untried = moves.into_iter().filter(|it| !failed.contains(&(it.dropped, it.added)));
        let Some(best) = untried.min_by(|a, b| a.change.total_cmp(&b.change)) else { break };
        let is_in =
            |i: usize| Some(i) != best.dropped && (Some(i) == best.added || current.x[i] != 0.0);
        let wanted = change - LEAST_FALL * best.magnitude;
        let new_change = near.try_support(context, is_in, wanted)?;
        if new_change < wanted {
            current.move_to(near.model.columns.iter().map(|&j| near.point()[j]).collect());
            change = new_change;
            next.copy_from_slice(near.point());
        } else {
            failed.push((best.dropped, best.added));
            if failed.len() == MOST_FAILURES {
                break;
            }
        }
    }
    Ok(if change < 0.0 { Outcome::Moved } else { Outcome::Settled(margin) })
}

/// The moves from a model's own point.
struct Moves<'a> {
    model: &'a QuadraticModel,
    penalty: &'a Penalty,
    /// A coordinate whose slope is within this does not enter.
    tolerance: f64,
}

impl Moves<'_> {
    /// Those that should lower F, and the margin.
    fn promising(&self) -> (Vec<Move>, Margin) {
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
        let (mut moves, mut rises) = (Vec::new(), Vec::new());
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
            rises.push(removal.rise);
        }
        moves.retain(|it| it.change < -LEAST_FALL * it.magnitude);

        let alone = |(k, addition): &(usize, Addition)| {
            let add = self.add(Move::default(), &Removal::default(), *k, addition)?;
            // The magnitude is price + gain, and the change is price − gain.
            Some(0.5 * (add.magnitude - add.change))
        };
        let best_gain = additions.iter().filter_map(alone).fold(0.0, f64::max);
        rises.sort_by(f64::total_cmp);
        (moves, Margin { typical_rise: rises[rises.len() / 2], best_gain })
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
