//! Splits on several like columns at once.
//!
//! Dropping one of two near twins hardly raises a bound, since the other stands in for it. So one
//! child drops a whole [`Cluster`], and the other keeps a place for it.

use crate::node::{Cluster, Node, Signs};
use crate::problem::Variable;

/// The place of a column's cluster among the node's, if it has one.
pub(super) fn cluster_of(node: &Node, j: usize) -> Option<usize> {
    node.clusters.iter().position(|cluster| cluster.columns.contains(&j))
}

/// Whether a column may be in a cluster, which must fill a place and pay one price.
pub(super) fn may_cluster(signs: Signs, column: &Variable) -> bool {
    signs.is_open() && column.is_counted && !signs.has_two_prices(column)
}

/// The child that takes one of these columns, and the child that takes none. They lie in one of the
/// node's clusters, or in none. A single column is taken with the sign of x.
pub(super) fn split(node: &Node, columns: &[Variable], part: Cluster, x: f64) -> [Node; 2] {
    let (mut taking, mut dropping) = (node.clone(), node.clone());
    if let [j] = part.columns[..] {
        (taking.signs[j], dropping.signs[j]) = node.signs[j].split(&columns[j], x);
        return [taking, dropping];
    }
    part.columns.iter().for_each(|&j| dropping.signs[j] = Signs::DROPPED);
    match cluster_of(node, part.columns[0]) {
        Some(place) => taking.clusters[place] = part,
        None => taking.clusters.push(part),
    }
    [taking, dropping]
}

/// Draws what follows from the signs, the clusters and the size. Returns the places that the open
/// columns may fill, unless the node holds no model.
pub(super) fn settle(node: &mut Node, columns: &[Variable]) -> Option<usize> {
    let Node { signs, clusters, .. } = node;
    clusters.retain(|cluster| cluster.columns.iter().all(|&j| signs[j].zero()));
    for cluster in clusters.iter_mut() {
        cluster.columns.retain(|&j| signs[j].is_open());
        match cluster.columns[..] {
            [] => return None,
            [j] => signs[j] = signs[j].taken(),
            _ => {}
        }
    }
    clusters.retain(|cluster| cluster.columns.len() > 1);
    let places = node.last_size().checked_sub(node.count(columns))?;
    if places.checked_sub(node.clusters.len())? == 0 {
        let members = node.clusters.iter().flat_map(|cluster| &cluster.columns);
        let members = Vec::from_iter(members.map(|&j| (j, node.signs[j])));
        for (signs, column) in node.signs.iter_mut().zip(columns) {
            if signs.zero() && column.is_counted {
                *signs = Signs::DROPPED;
            }
        }
        members.into_iter().for_each(|(j, signs)| node.signs[j] = signs);
    }
    Some(places)
}
