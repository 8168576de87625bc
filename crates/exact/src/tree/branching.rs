//! Which column splits a node of the tree.

use eht_linalg::{Qr, dot};

use crate::convex::{Fitted, MOST_WEIGHT};
use crate::limits::work_of;
use crate::node::Node;
use crate::worker::Worker;

/// An open column with a larger variance inflation factor is what keeps a node from `updates`.
const HIGH_INFLATION: f64 = 1e5;

pub(super) enum Branch {
    /// One child takes the column with the sign of x, and the other does not.
    Split { column: usize, x: f64 },
    /// Beside the taken columns, another open one does all that this one can.
    Redundant(usize),
}

/// `None` if the node is a single convex problem.
pub(super) fn choose(worker: &mut Worker<'_>, node: &Node, fit: Option<&Fitted>) -> Option<Branch> {
    let columns = &worker.problem.columns;
    let any_open = || node.open().next().map(|column| Branch::Split { column, x: 0.0 });
    let Some(fitted) = fit else { return any_open() };
    let column_at = |i: usize| fitted.terms.columns[i];
    let split = |i: usize| Branch::Split { column: column_at(i), x: fitted.x[i] };
    let is_open = |i: usize| node.signs[column_at(i)].is_open();
    let factor = &fitted.certificate.factor;

    if worker.loss.family.is_quadratic() && !fitted.certificate.has_held {
        let open_parts =
            |parts: &Vec<usize>| parts.iter().copied().filter(|&i| is_open(i)).collect();
        let dependencies = factor.dependencies.iter().map(open_parts);
        let smallest = dependencies.filter(|it: &Vec<_>| !it.is_empty()).min_by_key(Vec::len);
        if let Some(parts) = smallest {
            let last = parts[parts.len() - 1];
            let is_redundant = parts.len() <= 2 && is_redundant(worker, node, fitted, &parts);
            return Some(if is_redundant {
                Branch::Redundant(column_at(last))
            } else {
                split(last)
            });
        }
        let inflations =
            factor.cholesky.members.iter().copied().zip(factor.inflations(&fitted.model));
        if let Some(i) = largest(inflations.filter(|&(i, it)| is_open(i) && it > HIGH_INFLATION)) {
            return Some(split(i));
        }
    }

    // What dropping each column would cost, by the quadratic model.
    let mut costs: Vec<f64> = (0..fitted.x.len()).map(|i| fitted.model.hessian[i][i]).collect();
    factor.cholesky.members.iter().zip(&factor.inverse).for_each(|(&i, it)| costs[i] = 1.0 / it);
    let costs = || costs.iter().zip(&fitted.x).map(|(cost, x)| cost * x * x).enumerate();
    let is_underpaid = |i: usize| {
        let column = &columns[column_at(i)];
        column.price(fitted.x[i]) > node.signs[column_at(i)].paid(column)
    };
    let has_two_prices = |i: usize| node.signs[column_at(i)].has_two_prices(&columns[column_at(i)]);
    largest(costs().filter(|&(i, _)| is_underpaid(i)))
        .or_else(|| largest(costs().filter(|&(i, _)| is_open(i))))
        .or_else(|| largest(costs().filter(|&(i, _)| has_two_prices(i))))
        .map(split)
}

fn largest(scores: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
    scores.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(i, _)| i)
}

/// Whether the last of one or two open columns is a combination of the other and the taken ones,
/// with no box, ridge or price to tell them apart.
fn is_redundant(worker: &mut Worker<'_>, node: &Node, fitted: &Fitted, parts: &[usize]) -> bool {
    let (columns, terms) = (&worker.problem.columns, &fitted.terms);
    let taken = (0..fitted.x.len()).filter(|&i| !node.signs[terms.columns[i]].zero());
    let involved: Vec<usize> = taken.chain(parts.iter().copied()).collect();
    let is_plain = |&i: &usize| {
        let column = &columns[terms.columns[i]];
        terms.terms[i].has_no_box_or_ridge() && column.prices.0 == column.prices.1
    };
    let [first, last] = [parts[0], parts[parts.len() - 1]].map(|i| terms.terms[i]);
    if !involved.iter().all(is_plain)
        || (first.prices, first.is_counted) != (last.prices, last.is_counted)
    {
        return false;
    }
    worker.work += work_of(4 * involved.len().pow(2) * (worker.loss.height() + 100));
    let mut qr = Qr::to_rounding();
    let mut weights = Vec::new();
    for &i in &involved {
        let rounding = terms.terms[i].rounding * fitted.model.norm(i);
        weights = qr.push(i, fitted.model.columns[i].clone(), rounding);
    }
    if qr.factor.members.last() == involved.last() {
        return false;
    }
    qr.factor.backward(&mut weights);
    dot(&weights, &weights).sqrt() <= MOST_WEIGHT
}
