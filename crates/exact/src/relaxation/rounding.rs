//! From a node's relaxed point to a model that may beat the incumbent.

use super::clusters::cluster_of;
use super::descent::Descent;
use super::visit::Visit;
use super::working_set::WorkingSet;
use crate::node::{Node, Signs, nonzeros};
use crate::tree;

/// The shares of the way from the least curvature to a coordinate's own, where the envelope's step
/// is hard thresholding. On the way, correlated columns leave their weight to one of them.
const HARDENING: [f64; 4] = [0.05, 0.15, 0.4, 0.999];
/// The accuracy of these descents, as a share of the cutoff.
const ACCURACY: f64 = 1e-3;

/// Chooses columns, and fits them if the model promises enough. So most fits to the data are spared.
pub(super) fn round(visit: &mut Visit<'_, '_>, set: &WorkingSet, relaxed: &Descent<'_>) {
    let cutoff = visit.worker.cutoff(visit.node.last_size());
    let tolerance = (ACCURACY * cutoff.abs()).min((cutoff - relaxed.value()).abs());
    let mut hard =
        Descent::new(set, &visit.node, visit.columns, visit.places).starting_from(relaxed);
    if !relaxed.is_limited() {
        for share in HARDENING {
            for (i, coordinate) in hard.coordinates.iter_mut().enumerate() {
                let least = set.curvatures[i];
                coordinate.curvature = least + share * (set.hessian[i][i] - least).max(0.0);
            }
            hard.run(tolerance);
        }
    }
    let mut rounded = taking_largest(visit, set, &hard.x);
    let mut fitted = Descent::new(set, &rounded, visit.columns, 0).starting_from(&hard);
    // No bound comes of this point, so its error is measured by the Hessian's own curvature.
    fitted.coordinates.iter_mut().enumerate().for_each(|(i, it)| it.curvature = set.hessian[i][i]);
    fitted.run(ACCURACY * tolerance);
    visit.worker.work += hard.work + fitted.work + 2 * visit.columns.len() as u64;
    let prices = set.columns.iter().zip(&fitted.x).map(|(&j, &x)| visit.columns[j].price(x));
    if fitted.smooth + prices.sum::<f64>() < cutoff + ACCURACY * tolerance {
        rounded.start = nonzeros(set.columns.iter().copied(), &fitted.x);
        tree::fit_support(visit.worker, &rounded);
    }
}

/// The node that takes the largest open entry of each cluster, and then the other largest ones while
/// places last. It drops the rest.
fn taking_largest(visit: &Visit<'_, '_>, set: &WorkingSet, x: &[f64]) -> Node {
    let (before, mut node) = (&visit.node, visit.node.clone());
    before.open().for_each(|j| node.signs[j] = Signs::DROPPED);
    let is_in_use = |&i: &usize| x[i] != 0.0 && before.signs[set.columns[i]].is_open();
    let mut order = Vec::from_iter((0..x.len()).filter(is_in_use));
    let effect = |i: usize| x[i] * x[i] * set.hessian[i][i];
    order.sort_by(|&a, &b| effect(b).total_cmp(&effect(a)));
    let mut spare = visit.places - before.clusters.len();
    for i in order {
        let (j, column) = (set.columns[i], &visit.columns[set.columns[i]]);
        if let Some(place) = cluster_of(&node, j) {
            node.clusters.swap_remove(place);
        } else if column.is_counted {
            let Some(left) = spare.checked_sub(1) else { continue };
            spare = left;
        }
        node.signs[j] = before.signs[j].split(column, x[i]).0;
    }
    node.clusters.clear();
    node
}
