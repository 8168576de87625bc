//! Whether a node of least squares needs no fits, and then which way its models are gone through.

use super::projection::{Projection, gram_work, inverting_work};
use super::residuals::Residuals;
use super::strips;
use crate::convex::{Fitted, Model};
use crate::limits::{MOST_HELD_ENTRIES, work_of};
use crate::loss::Loss;
use crate::node::Node;
use crate::worker::Worker;

/// With more open columns S leaves the cache, and strips of it are quicker. Tests take both routes.
const MOST_CACHED_COLUMNS: usize = if cfg!(test) { 6 } else { 512 };
/// A margin over this share of the cutoff would leave too many models to be fitted one by one.
const MOST_MARGIN: f64 = 1e-5;
/// The margin of H only weakens bounds, so it may be wider. It is of first order, and must be small.
const MOST_INVERSE_MARGIN: f64 = 1e-3;

/// How the models of a node are gone through with no fits.
pub(super) enum Route {
    Updates(Projection),
    /// With the price of each open column.
    Strips(Residuals, f64),
}

impl Route {
    /// `None` if the node is not plain least squares, or is better served by a fit. It is asked
    /// again once there is one.
    pub fn new(worker: &mut Worker<'_>, node: &Node, fitted: Option<&Fitted>) -> Option<Self> {
        let columns = &worker.problem.columns;
        let open: Vec<usize> = node.open().collect();
        let price = node.signs[*open.first()?].least_price(&columns[open[0]]);
        let is_plain = |&j: &usize| {
            let (signs, column) = (node.signs[j], &columns[j]);
            column.is_counted && !signs.has_two_prices(column) && signs.least_price(column) == price
        };
        let places = (node.last_size() - node.count(columns)).min(open.len());
        let (rows, size) = (worker.loss.height(), open.len() + node.taken().count());
        let is_plain = worker.loss.family.is_quadratic() && open.iter().all(is_plain);
        if !is_plain || !worker.may_copy(size) {
            return None;
        }
        // The levels of the descent hold two squares each.
        let levels_fit = 2 * places * open.len().pow(2) <= MOST_HELD_ENTRIES;
        let suits_strips = |open: usize| {
            let is_large =
                !levels_fit || (open > MOST_CACHED_COLUMNS && (rows <= open || places < 3));
            is_large && open > places && places <= strips::MOST_PLACES
        };
        if !levels_fit && !suits_strips(open.len()) {
            return None;
        }

        // These bounds ignore the box, so they are weak where it binds.
        let has_box = || node.taken().chain(node.open()).any(|j| !columns[j].is_unbounded());
        let has_ridge = open.iter().any(|&j| columns[j].ridge > 0.0);
        let excess = if has_ridge { 0 } else { size.saturating_sub(rows) };
        let is_free_of_box = fitted.map_or_else(|| !has_box(), |it| !it.certificate.has_held);
        let may_invert = fitted.is_none_or(|it| has_box() && !it.certificate.factor.uses_qr());
        let tries_inverse =
            is_free_of_box && may_invert && excess == 0 && places > 2 && !suits_strips(open.len());
        let enumerates = (places <= 2
            || suits_strips(open.len())
            || is_enumeration_cheaper(worker, node, fitted, excess))
            && (is_free_of_box || places <= 2 || size > rows);
        if !tries_inverse && !enumerates {
            return None;
        }
        let least_cutoff = 2.0 * (worker.cutoff(node.last_size()) - node.paid(columns));
        let depth = if tries_inverse { open.len() } else { places };
        let residuals = Residuals::new(worker, node, depth, least_cutoff)?;
        if suits_strips(residuals.open.len()) {
            return Some(Self::Strips(residuals, price));
        }
        if residuals.margin > MOST_MARGIN * least_cutoff {
            return None;
        }
        let mut projection = Projection::new(worker, residuals, price)?;
        if tries_inverse {
            projection.inverse = projection.invert(worker, MOST_INVERSE_MARGIN * least_cutoff);
        }
        // If there is no inverse, a fit may show why.
        let needs_fit = tries_inverse && fitted.is_none();
        (projection.inverse.is_some() || (enumerates && !needs_fit))
            .then_some(Self::Updates(projection))
    }
}

/// About the most work that it takes to form a waiting node's matrices again.
pub(crate) fn resuming_work(loss: &Loss<'_>, columns: usize) -> u64 {
    let rows = loss.height();
    match (loss.family.is_quadratic(), columns < rows) {
        (true, true) => {
            Residuals::work(rows, 0, columns) + gram_work(rows, columns) + inverting_work(columns)
        }
        (true, false) => {
            Residuals::work(rows, 0, columns) + gram_work(rows, columns.min(MOST_CACHED_COLUMNS))
        }
        (false, true) => work_of(Model::multiplications(rows, columns)),
        (false, false) => 0,
    }
}

/// Whether trying every choice costs less than the fits that it would take to be rid of the
/// dependent columns, of which there are `excess` at least. A bound cannot close a node before that.
fn is_enumeration_cheaper(
    worker: &Worker<'_>,
    node: &Node,
    fitted: Option<&Fitted>,
    excess: usize,
) -> bool {
    let (open, rows) = (node.open().count(), worker.loss.height());
    let count = node.count(&worker.problem.columns);
    let (fewest, most) = (node.first_size - count, (node.last_size() - count).min(open));
    let mut dependent = excess.max(1);
    if let Some(Fitted { terms, certificate, .. }) = fitted {
        // Each choice that holds a whole dependency, such as a category's levels, would need a fit.
        let is_open = |i: &&usize| node.signs[terms.columns[**i]].is_open();
        let is_within_reach =
            |parts: &Vec<usize>| (1..=most).contains(&parts.iter().filter(is_open).count());
        if certificate.factor.dependencies.iter().any(is_within_reach) {
            return false;
        }
        dependent = dependent.max(certificate.factor.dependencies.len());
    }
    // The sizes nearest to half of the columns have the most choices.
    let places = (open / 2).max(fewest).min(most);
    let fit = (rows + 100) as f64 * (open * open.min(rows)) as f64;
    choices(open, places) <= fit * choices(places + dependent, places)
}

fn choices(columns: usize, places: usize) -> f64 {
    (0..places).map(|i| (columns - i) as f64 / (i + 1) as f64).product()
}
