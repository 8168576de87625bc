//! A node that is bounded by a fit on all of its columns.

use super::branching::{Branch, choose};
use super::route::Route;
use super::strips;
use super::updates::Updates;
use crate::convex::{Fitted, Model, Terms, minimise};
use crate::limits::MOST_HELD_ENTRIES;
use crate::node::{Node, Signs, nonzeros};
use crate::problem::{Variable, are_many_for};
use crate::worker::Worker;

/// A fit in a box takes a factor for each bound that it meets, and on a wide node it meets many.
const MOST_WIDE_COLUMNS: usize = 100;

/// Follows a node's children that take a column, and leaves their siblings waiting.
pub(crate) fn visit(worker: &mut Worker<'_>, mut node: Node) {
    let columns = &worker.problem.columns[..];
    // Taking a column changes no range, so one fit serves the whole descent.
    let mut fitted: Option<Fitted> = None;
    loop {
        worker.work += 200 + 4 * columns.len() as u64;
        let least = worker.loss.least;
        raise_bounds(&mut node, columns, fitted.as_ref().map_or(least, |it| it.bound.max(least)));
        if !worker.trim(&mut node) || !split_off_full_size(worker, &mut node) {
            return;
        }
        match Route::new(worker, &node, fitted.as_ref()) {
            Some(Route::Updates(projection)) => {
                return Updates::search(worker, node, projection, visit);
            }
            Some(Route::Strips(residuals, price)) => {
                return strips::search(worker, node, residuals, price, visit);
            }
            None => {}
        }
        if fitted.is_none() && is_worth_fitting(worker, &node) {
            fitted = fit(worker, &mut node);
            if fitted.is_none() {
                return worker.waiting.push(node);
            }
            continue;
        }
        match choose(worker, &node, fitted.as_ref()) {
            None => return worker.add_doubts(&node),
            Some(Branch::Redundant(j)) => {
                node.signs[j] = Signs::DROPPED;
                return worker.waiting.push(node);
            }
            Some(Branch::Split { column: j, x }) => {
                let mut sibling = node.clone();
                if node.signs[j].has_two_prices(&columns[j]) {
                    (node.signs[j], sibling.signs[j]) = node.signs[j].split(&columns[j], x);
                    return worker.waiting.extend([sibling, node]);
                }
                (node.signs[j], sibling.signs[j]) = (node.signs[j].taken(), Signs::DROPPED);
                if let Some(fitted) = &fitted {
                    sibling.start = start_without(fitted, j);
                }
                worker.waiting.push(sibling);
            }
        }
        if worker.must_pause() {
            return worker.waiting.push(node);
        }
    }
}

/// Searches a node of the relaxation to its end, once that has no place or no open column left.
pub(crate) fn close(worker: &mut Worker<'_>, node: Node) {
    let others = worker.waiting.len();
    worker.waiting.push(node);
    while worker.waiting.len() > others
        && !(worker.stop)()
        && let Some(node) = worker.waiting.pop()
    {
        visit(worker, node);
    }
}

/// Offers the best point that has only these signs, from the node's start.
pub(crate) fn fit_support(worker: &mut Worker<'_>, node: &Node) {
    let terms = terms_of(worker, node);
    let start = node.start_point(&worker.problem.columns);
    let x = terms.columns.iter().map(|&j| start[j]).collect();
    if let Some(fitted) = minimise(&worker.loss, terms, x, |_, _| false, worker.stop) {
        offer(worker, &fitted);
    }
}

/// At the size that the taken columns fill, no open one can join. That is a node of its own.
/// Returns whether anything is left of this one.
fn split_off_full_size(worker: &mut Worker<'_>, node: &mut Node) -> bool {
    let columns = &worker.problem.columns;
    let counted: Vec<usize> = node.open().filter(|&j| columns[j].is_counted).collect();
    if node.first_size > node.count(columns) || counted.is_empty() {
        return true;
    }
    let mut full = node.clone();
    counted.into_iter().for_each(|j| full.signs[j] = Signs::DROPPED);
    full.keep_sizes(node.first_size, node.first_size);
    visit(worker, full);
    node.bounds[0] = f64::INFINITY;
    worker.trim(node)
}

/// Adds the prices to a bound on the smooth part. Each further place costs the least price at least.
fn raise_bounds(node: &mut Node, columns: &[Variable], smooth: f64) {
    let counted = node.open().filter(|&j| columns[j].is_counted);
    let price = counted.map(|j| node.signs[j].least_price(&columns[j])).reduce(f64::min);
    let (paid, count) = (node.paid(columns), node.count(columns));
    for (size, bound) in (node.first_size..).zip(&mut node.bounds) {
        let places = size.saturating_sub(count) as f64;
        *bound = bound.max(smooth + paid + places * price.unwrap_or(0.0));
    }
}

fn is_worth_fitting(worker: &Worker<'_>, node: &Node) -> bool {
    let (rows, columns) = (worker.loss.height(), &worker.problem.columns);
    let (open, taken) = (node.open().count(), node.taken().count());
    let size = open + taken;
    let is_wide = are_many_for(rows, size)
        && (size > MOST_WIDE_COLUMNS || node.open().all(|j| columns[j].has_no_box_or_ridge()));
    let is_last_place = node.last_size() == node.count(columns) + 1;
    let all_leaves = open * Model::multiplications(rows, taken + 1);
    let are_leaves_cheaper = is_last_place && all_leaves < Model::multiplications(rows, size);
    let is_too_large = size * size > MOST_HELD_ENTRIES || !worker.may_copy(size);
    open == 0 || !(is_wide || are_leaves_cheaper || is_too_large)
}

/// The taken columns come first, so that a column that depends on others is an open one if it can be.
fn terms_of(worker: &Worker<'_>, node: &Node) -> Terms {
    let columns = &worker.problem.columns;
    let terms = |j: usize| Variable { bounds: node.signs[j].range(&columns[j]), ..columns[j] };
    Terms::new(&worker.loss, node.taken().chain(node.open()).collect(), terms)
}

/// `None` if it is stopped.
fn fit(worker: &mut Worker<'_>, node: &mut Node) -> Option<Fitted> {
    let columns = &worker.problem.columns;
    let (terms, start) = (terms_of(worker, node), node.start_point(columns));
    let x = terms.columns.iter().map(|&j| start[j]).collect();

    // What the smooth part must reach to close each size.
    let mut prices = Node { bounds: vec![f64::NEG_INFINITY; node.bounds.len()], ..node.clone() };
    raise_bounds(&mut prices, columns, 0.0);
    let needs: Vec<f64> = prices.bounds_by_size().map(|(k, it)| worker.cutoff(k) - it).collect();
    // If all of its columns may be taken, this fit may be the last word on them.
    let counted = node.open().filter(|&j| columns[j].is_counted).count();
    let is_one_model = node.count(columns) + counted <= node.last_size();
    let is_settled = |bound: f64, value: f64| {
        needs.iter().all(|&need| bound >= need || (value < need && !is_one_model))
    };
    let fitted = minimise(&worker.loss, terms, x, is_settled, worker.stop)?;
    node.start = offer(worker, &fitted);
    Some(fitted)
}

fn offer(worker: &mut Worker<'_>, fitted: &Fitted) -> Vec<(usize, f64)> {
    let entries = nonzeros(fitted.terms.columns.iter().copied(), &fitted.x);
    worker.incumbents.offer(worker.problem, entries.clone(), fitted.value);
    worker.work += fitted.work;
    entries
}

/// Where the quadratic model goes when column j is set to 0: x − xⱼ·H⁻¹eⱼ/(H⁻¹)ⱼⱼ.
fn start_without(fitted: &Fitted, j: usize) -> Vec<(usize, f64)> {
    let (columns, factor) = (&fitted.terms.columns, &fitted.certificate.factor.cholesky);
    let mut x = fitted.x.clone();
    if let Some(place) = factor.members.iter().position(|&i| columns[i] == j) {
        let (mut unit, mut response) = (vec![0.0; x.len()], Vec::new());
        unit[factor.members[place]] = 1.0;
        factor.solve(&unit, &mut response);
        let length = x[factor.members[place]] / response[place];
        factor.members.iter().zip(response).for_each(|(&i, it)| x[i] -= length * it);
    }
    nonzeros(columns.iter().copied(), &x)
}
