//! One node of the relaxation: bound it, descend to a better point, and at last split it.
//!
//! What a node *lacks* is the distance from its relaxed value up to the cutoff that would close it.

use super::branching::split;
use super::clusters::settle;
use super::descent::Descent;
use super::model::model_about;
use super::rounding::round;
use super::setup::Relaxation;
use super::visit::Visit;
use crate::node::Node;
use crate::worker::Worker;

const MOST_PASSES: usize = 30;
/// Descents crawl among near twins, and a split parts those sooner.
const MOST_SLOW_DESCENTS: usize = 3;
/// A shared Hessian that has not settled a node in so many passes gives way to the node's own.
const SHARED_PASSES: usize = 4;
/// A node is split once its bound is this close to the relaxed value, as a share of what it lacks.
const CONVERGED: f64 = 0.15;
/// A descent aims at this share of what the node lacks.
const ACCURACY: f64 = 0.05;
/// A larger lack counts as this share of the cutoff, since a loose bound there would widen the gap.
const MOST_LACK: f64 = 0.05;
/// A multiplier that has all but vanished starts again from this share of the bound's.
const LEAST_MULTIPLIER: f64 = 1e-4;

pub(crate) fn visit(relaxation: &Relaxation, worker: &mut Worker<'_>, mut node: Node) {
    let columns = &worker.problem.columns[..];
    let Some(places) = settle(&mut node, columns).filter(|_| worker.trim(&mut node)) else {
        return;
    };
    let x = node.start_point(columns);
    let mut visit = Visit { relaxation, columns, worker, node, x, places };
    let (mut last_relaxed, mut slow_descents) = (f64::INFINITY, 0);
    for pass in 0.. {
        if visit.must_wait() || (pass > 0 && (visit.worker.stop)()) {
            return visit.leave_waiting();
        }
        let cutoff = visit.worker.cutoff(visit.node.last_size());
        let (tangent, bound) = visit.bound(cutoff);
        visit.node.bounds[0] = visit.node.bounds[0].max(bound.value);
        if visit.node.bounds[0] >= cutoff {
            return;
        }
        let least = LEAST_MULTIPLIER * bound.multiplier;
        visit.node.multiplier =
            Some(visit.node.multiplier.map_or(bound.multiplier, |it| it.max(least)));
        bound.rule_out(&mut visit.node, columns, cutoff - bound.value);
        let Some(places) = settle(&mut visit.node, columns) else { return };
        visit.places = places;

        let Some(set) = model_about(&mut visit, &tangent, &bound, pass < SHARED_PASSES) else {
            return visit.worker.add_doubts(&visit.node);
        };
        let mut descent = Descent::new(&set, &visit.node, columns, places);
        slow_descents += usize::from(!descend(&mut descent, (visit.node.bounds[0], cutoff), pass));
        let relaxed = descent.value();
        descent.store_multipliers(&mut visit.node);
        visit.worker.work += std::mem::take(&mut descent.work);

        let lack = (cutoff - relaxed).min(MOST_LACK * cutoff.abs());
        let has_converged = relaxed - bound.value <= CONVERGED * lack;
        let has_stalled = (last_relaxed - relaxed).abs() <= 1e-3 * lack;
        let is_spent = pass == MOST_PASSES || slow_descents == MOST_SLOW_DESCENTS;
        if has_converged || has_stalled || relaxed == last_relaxed || is_spent {
            round(&mut visit, &set, &descent);
            return split(visit, &set, &descent);
        }
        visit.move_to(&set, &descent);
        last_relaxed = relaxed;
    }
}

/// How near the relaxed value lies to the cutoff, and so how accurate it must be, shows only on the
/// way. Each pass is more accurate than the last. Returns whether it reached that accuracy.
fn descend(descent: &mut Descent<'_>, (bound, cutoff): (f64, f64), pass: usize) -> bool {
    let mut lack = (cutoff - bound).min(MOST_LACK * cutoff.abs());
    while descent.run(ACCURACY * lack / 2_f64.powi(pass as i32)) {
        let distance = (cutoff - descent.value()).abs();
        let is_much_nearer = distance < 0.25 * lack;
        if !is_much_nearer || lack < 1e-11 * cutoff.abs() {
            return true;
        }
        lack = distance;
    }
    false
}
