//! One node of the relaxation: bound it, descend to a better point, and at last split it.

use super::rounding::round;
use super::setup::Relaxation;
use super::visit::Visit;
use crate::node::{Node, nonzeros};
use crate::worker::Worker;

const MOST_PASSES: usize = 30;
/// A node is split once its bound is this close to the relaxed value, as a share of what it lacks.
const CONVERGED: f64 = 0.1;

pub(crate) fn visit(relaxation: &Relaxation, worker: &mut Worker<'_>, node: Node) {
    let x = node.start_point(&worker.problem.columns);
    let mut visit = Visit { relaxation, columns: &worker.problem.columns, worker, node, x };
    let (mut last_set, mut last_relaxed) = (None, f64::INFINITY);
    for pass in 0..MOST_PASSES {
        if !visit.worker.trim(&mut visit.node) {
            return;
        }
        if visit.must_wait() {
            return visit.leave_waiting();
        }
        let cutoff = visit.worker.cutoff(visit.node.last_size());
        let Some((tangent, bound)) = visit.bound(cutoff) else { break };
        visit.node.bounds[0] = visit.node.bounds[0].max(bound.value);
        if visit.node.bounds[0] >= cutoff {
            return;
        }
        let multiplier = *visit.node.multiplier.get_or_insert(bound.multiplier);
        let relaxed = tangent.value + visit.relaxed_prices(&visit.x, multiplier);
        let has_converged = relaxed - bound.value <= CONVERGED * (cutoff - relaxed).abs();
        let has_stalled =
            (last_relaxed - relaxed).abs() <= 1e-3 * (cutoff - bound.value) && relaxed < cutoff;
        bound.rule_out(&mut visit.node, visit.columns, cutoff - bound.value);
        if pass > 0
            && ((has_converged && relaxed < cutoff) || has_stalled || relaxed == last_relaxed)
        {
            break;
        }
        let Some(set) = visit.working_set(&tangent, multiplier) else {
            return visit.worker.add_doubts(&visit.node);
        };
        let lack = (cutoff - relaxed).abs().min(cutoff - bound.value);
        visit.descend(
            &set,
            bound.multiplier.max(1e-3 * lack),
            lack * 1e-5 / 4_f64.powi(pass as i32),
        );
        (last_set, last_relaxed) = (Some(set), relaxed);
        if (visit.worker.stop)() {
            return visit.leave_waiting();
        }
    }
    visit.node.start = nonzeros(0.., &visit.x);
    if let Some(set) = last_set {
        round(&mut visit, &set);
    }
    visit.split();
}
