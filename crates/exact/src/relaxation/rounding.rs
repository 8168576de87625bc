//! From a node's relaxed point to a model that may beat the incumbent.

use super::descent::Descent;
use super::envelope::Envelope;
use super::setup::is_flat;
use super::visit::{Visit, WorkingSet};
use crate::node::{Node, Signs, nonzeros};
use crate::tree;
use crate::worker::work_of;

/// The shares of the way from the least curvature to a coordinate's own, where the envelope's step
/// is hard thresholding. On the way, correlated columns leave their weight to one of them.
const HARDENING: [f64; 4] = [0.05, 0.15, 0.4, 1.0];

/// Chooses columns, and fits them if they promise enough.
pub fn round(visit: &mut Visit<'_, '_>, set: &WorkingSet) {
    let is_limited = visit.is_limited();
    let pays_enough = visit.shares().into_iter().filter(|it| is_limited || it.1 >= 0.5);
    let mut chosen: Vec<_> = pays_enough.map(|(j, _)| (j, visit.x[j])).collect();
    let Some((value, mut descent)) = descent_from_gram(visit, set) else {
        return tree::fit_support(visit.worker, &taking_only(visit, &chosen));
    };
    let cutoff = visit.worker.cutoff(visit.node.last_size());
    if !is_limited {
        harden(visit, set, &mut descent, 1e-6 * cutoff);
        chosen = nonzeros(set.columns.iter().copied(), &descent.x);
        chosen.retain(|&(j, _)| visit.node.signs[j].is_open());
    }
    // The Gram matrix tells the value, so most fits to the data are spared.
    let rounded = taking_only(visit, &chosen);
    let fixed = |&j: &usize| Envelope::new(&visit.columns[j], rounded.signs[j], 0.0, 0.0);
    descent.run(&set.columns.iter().map(fixed).collect::<Vec<_>>(), 1e-12 * cutoff);
    visit.worker.work += descent.work;
    let prices = set.columns.iter().zip(&descent.x).map(|(&j, &x)| visit.columns[j].price(x));
    if value + descent.change + prices.sum::<f64>() < cutoff {
        tree::fit_support(visit.worker, &rounded);
    }
}

/// For least squares: the smooth part at x, from below, and a descent that starts there.
fn descent_from_gram<'s>(visit: &Visit<'_, '_>, set: &'s WorkingSet) -> Option<(f64, Descent<'s>)> {
    let gram = visit.relaxation.gram.as_ref().filter(|_| set.terms.is_none())?;
    let mut moving = nonzeros(0.., &visit.x);
    moving.retain(|&(j, _)| !is_flat(&visit.columns[j]));
    let tangent = gram.tangent(&visit.worker.loss, &moving)?.with_ridge(visit.columns, &moving);
    let mut descent = visit.descent(set);
    descent.gradient = set.columns.iter().map(|&j| tangent.gradient[j]).collect();
    descent.work = work_of(2 * moving.len() * visit.x.len());
    Some((tangent.value - tangent.value_error, descent))
}

fn harden(visit: &Visit<'_, '_>, set: &WorkingSet, descent: &mut Descent<'_>, least_gain: f64) {
    for share in HARDENING {
        let envelope = |(i, &j): (usize, &usize)| {
            let least = visit.relaxation.curvatures[j];
            let curvature = least + share * (set.hessian[i][i] - least).max(0.0);
            Envelope::new(&visit.columns[j], visit.node.signs[j], curvature, 0.0)
        };
        let envelopes: Vec<_> = set.columns.iter().enumerate().map(envelope).collect();
        descent.run(&envelopes, least_gain);
    }
}

/// The node that takes these open columns with these signs, while places last, and no others.
fn taking_only(visit: &Visit<'_, '_>, entries: &[(usize, f64)]) -> Node {
    let (mut node, mut places) = (visit.node.clone(), visit.places());
    visit.node.open().for_each(|j| node.signs[j] = Signs::DROPPED);
    for &(j, x) in entries {
        if let Some(left) = places.checked_sub(usize::from(visit.columns[j].is_counted)) {
            node.signs[j] = visit.node.signs[j].split(&visit.columns[j], x).0;
            places = left;
        }
    }
    node
}
