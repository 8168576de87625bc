//! Which column or cluster splits a node of the relaxation.
//!
//! A few splits are tried on the node's quadratic model, which costs no read of the data. The one that
//! raises both children most is taken, and each child starts from the model's point for it.

use super::clusters::{self, cluster_of, may_cluster, settle};
use super::descent::Descent;
use super::visit::Visit;
use super::working_set::WorkingSet;
use crate::node::{Cluster, Node, nonzeros};
use crate::tree;

/// Of so many clusters, those with the largest effects are tried.
const CONSIDERED: usize = 12;
const TRIED: usize = 6;
/// Columns are alike if the square of their correlation is over this.
const LIKENESS: f64 = 0.6;
/// A column whose cluster already has a place gains less from a split, so its effect counts for less.
const EFFECT_IN_CLUSTER: f64 = 0.2;
/// The accuracy of a trial, and of a child's start, as shares of what the node lacks.
const TRIAL_ACCURACY: f64 = 1.0;
const START_ACCURACY: f64 = 0.2;
/// A split's score is the product over its children of min(LEAST_SCORE + rise, MOST_SCORE), where a
/// child's rise over its parent is a share of what the parent lacks.
const LEAST_SCORE: f64 = 0.03;
const MOST_SCORE: f64 = 3.0;

/// A split that has been tried, with those of its children that hold any model.
struct Trial<'s> {
    score: f64,
    children: Vec<(Node, Descent<'s>)>,
}

pub(super) fn split(mut visit: Visit<'_, '_>, set: &WorkingSet, parent: &Descent<'_>) {
    if !visit.worker.trim(&mut visit.node) {
        return;
    }
    let (cutoff, relaxed) = (visit.worker.cutoff(visit.node.last_size()), parent.value());
    let lack = (cutoff - relaxed).abs();
    visit.node.start.clear();
    let parts = candidates(&visit, set, parent);
    let trials = parts.iter().map(|part| try_split(&mut visit, set, parent, part, (relaxed, lack)));
    let best = trials.reduce(|best, next| if next.score > best.score { next } else { best });

    let Visit { worker, columns, mut node, .. } = visit;
    let Some(Trial { children, .. }) = best else {
        // No open column is in use, so only rounding keeps the node open.
        node.start = nonzeros(set.columns.iter().copied(), &parent.x);
        let Some(j) = node.open().next() else { return tree::close(worker, node) };
        let part = Cluster { columns: vec![j], multiplier: 0.0 };
        return worker.waiting.extend(clusters::split(&node, columns, part, 0.0));
    };
    for (mut node, mut descent) in children.into_iter().rev() {
        descent.run(START_ACCURACY * (cutoff - descent.value()).abs().max(0.1 * lack));
        descent.store_multipliers(&mut node);
        node.start = nonzeros(set.columns.iter().copied(), &descent.x);
        worker.work += descent.work;
        worker.waiting.push(node);
    }
}

fn try_split<'s>(
    visit: &mut Visit<'_, '_>,
    set: &'s WorkingSet,
    parent: &Descent<'s>,
    part: &[usize],
    (relaxed, lack): (f64, f64),
) -> Trial<'s> {
    let columns = Vec::from_iter(part.iter().map(|&i| set.columns[i]));
    let cluster = Cluster { columns, multiplier: parent.multiplier(part[0]) };
    let mut trial = Trial { score: 1.0, children: Vec::new() };
    for mut node in clusters::split(&visit.node, visit.columns, cluster, parent.x[part[0]]) {
        visit.worker.work += 500 + visit.columns.len() as u64;
        let Some(places) = settle(&mut node, visit.columns) else { continue };
        let mut descent = Descent::new(set, &node, visit.columns, places).starting_from(parent);
        descent.run(TRIAL_ACCURACY * lack);
        visit.worker.work += std::mem::take(&mut descent.work);
        let rise = ((descent.value() - relaxed) / lack).max(0.0);
        trial.score *= (LEAST_SCORE + rise).min(MOST_SCORE);
        trial.children.push((node, descent));
    }
    trial
}

/// Sets of places in the working set. Each is a column with a large effect, and then those that are like it.
fn candidates(visit: &Visit<'_, '_>, set: &WorkingSet, parent: &Descent<'_>) -> Vec<Vec<usize>> {
    let (node, size) = (&visit.node, set.columns.len());
    let is_in_use = |&i: &usize| parent.coordinates[i].is_open && parent.x[i] != 0.0;
    let mut leaders = Vec::from_iter((0..size).filter(is_in_use));
    // With places to spare, a column that pays in full needs no split.
    if !parent.is_limited() && leaders.iter().any(|&i| parent.share(i) < 1.0) {
        leaders.retain(|&i| parent.share(i) < 1.0);
    }
    let effects = Vec::from_iter((0..size).map(|i| parent.x[i].abs() * set.hessian[i][i].sqrt()));
    leaders.sort_by(|&a, &b| effects[b].total_cmp(&effects[a]));
    let may_join =
        |i: usize| may_cluster(node.signs[set.columns[i]], &visit.columns[set.columns[i]]);
    let owner = |i: usize| cluster_of(node, set.columns[i]);

    let mut parts: Vec<(f64, Vec<usize>)> = Vec::new();
    for leader in leaders {
        if parts.iter().any(|(_, part)| part.contains(&leader)) {
            continue;
        }
        let mut part = vec![leader];
        if may_join(leader) {
            let like = (0..size).filter(|&i| i != leader && set.likeness(leader, i) > LIKENESS);
            part.extend(like.filter(|&i| may_join(i) && owner(i) == owner(leader)));
        }
        let weight = if owner(leader).is_some() { EFFECT_IN_CLUSTER } else { 1.0 };
        parts.push((weight * part.iter().map(|&i| effects[i]).sum::<f64>(), part));
        if parts.len() == CONSIDERED {
            break;
        }
    }
    parts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let narrowed = |(_, mut part): (f64, Vec<usize>)| {
        if owner(part[0]).is_some_and(|it| node.clusters[it].columns.len() == part.len()) {
            part.truncate(1);
        }
        part
    };
    parts.into_iter().take(TRIED).map(narrowed).collect()
}
