//! Least squares on a node's open columns, with its taken ones projected out.
//!
//! Let S be the Gram matrix of what is left of the open columns, and c their products with what is
//! left of y. Adding the columns J to the taken ones leaves the sum of squares RSS − c_JᵀS_JJ⁻¹c_J.
//!
//! **Rounding.** The diagonal of S, and RSS, are lowered by more than all errors in forming and
//! factoring them can add. So every sum of squares that follows from them is a lower bound. What
//! follows from H = S⁻¹ is lowered by a margin too, which grows with the trace of H.

use eht_linalg::{Cholesky, Qr, dot, gram_of};

use crate::convex::{Fitted, MOST_WEIGHT};
use crate::curvature::{self, balanced, diagonal_under};
use crate::loss::Loss;
use crate::node::Node;
use crate::worker::{Worker, work_of};

/// The levels of the descent hold two squares of this side each.
const MOST_COLUMNS: usize = 2000;
const MOST_HELD_ENTRIES: usize = 1 << 25;
/// The least and the most of a sum of squares that is given up for the errors of the projection.
const SHARES_GIVEN_UP: (f64, f64) = (1e-10, 1e-3);
/// A margin over this share of the cutoff would leave too many models to be fitted one by one.
const MOST_MARGIN: f64 = 1e-5;
/// The margin of H only weakens bounds, so it may be wider. It is of first order, and must be small.
const MOST_INVERSE_MARGIN: f64 = 1e-3;

pub(super) struct Projection {
    pub columns: Vec<usize>,
    /// The price of each of them.
    pub price: f64,
    /// S, and c.
    pub gram: Vec<Vec<f64>>,
    pub products: Vec<f64>,
    /// The sum of squares of the taken columns alone.
    pub squares: f64,
    /// The true sums of squares are at least this share of those that follow from here.
    pub kept_share: f64,
    /// `None` if the models are only to be enumerated.
    pub inverse: Option<Inverse>,
}

pub(super) struct Inverse {
    /// H, and β = Hc.
    pub matrix: Vec<Vec<f64>>,
    pub coefficients: Vec<f64>,
    /// The sum of squares with all the open columns, less the margin.
    pub squares: f64,
    /// d, with S ⪰ diag(d).
    pub curvatures: Vec<f64>,
}

impl Projection {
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
        let entries = (rows * size).max(2 * places * open.len().pow(2));
        let is_too_large = open.len() > MOST_COLUMNS || entries > MOST_HELD_ENTRIES;
        if !worker.loss.family.is_quadratic() || is_too_large || !open.iter().all(is_plain) {
            return None;
        }

        // These bounds ignore the box, so they are weak where it binds.
        let has_box = || node.taken().chain(node.open()).any(|j| !columns[j].is_unbounded());
        let has_ridge = open.iter().any(|&j| columns[j].ridge > 0.0);
        let excess = if has_ridge { 0 } else { size.saturating_sub(rows) };
        let is_free_of_box = fitted.map_or_else(|| !has_box(), |it| !it.certificate.has_held);
        let may_invert = fitted.is_none_or(|it| has_box() && !it.certificate.factor.uses_qr());
        let tries_inverse = is_free_of_box && may_invert && excess == 0 && places > 2;
        let enumerates = (places <= 2 || is_enumeration_cheaper(worker, node, fitted, excess))
            && (is_free_of_box || places <= 2 || size > rows);
        if !tries_inverse && !enumerates {
            return None;
        }
        let least_cutoff = 2.0 * (worker.cutoff(node.last_size()) - node.paid(columns));
        let depth = if tries_inverse { open.len() } else { places };
        let mut projection = Self::form(worker, node, open, depth, least_cutoff)?;
        projection.price = price;
        if tries_inverse {
            projection.inverse = projection.invert(worker, MOST_INVERSE_MARGIN * least_cutoff);
        }
        // If there is no inverse, a fit may show why.
        let needs_fit = tries_inverse && fitted.is_none();
        (projection.inverse.is_some() || (enumerates && !needs_fit)).then_some(projection)
    }

    /// `depth` is the most columns that will be eliminated together.
    fn form(
        worker: &mut Worker<'_>,
        node: &Node,
        open: Vec<usize>,
        depth: usize,
        least_cutoff: f64,
    ) -> Option<Self> {
        let (loss, columns) = (worker.loss, &worker.problem.columns);
        let (rows, taken) = (loss.height(), node.taken().collect::<Vec<_>>());
        let has_ridge = taken.iter().any(|&j| columns[j].ridge > 0.0);
        let roots: Vec<f64> = loss.rows.weights.iter().map(|w| w.sqrt()).collect();
        let weighted = |mut vector: Vec<f64>| {
            vector.iter_mut().zip(&roots).for_each(|(entry, root)| *entry *= root);
            vector.resize(rows + if has_ridge { taken.len() } else { 0 }, 0.0);
            vector
        };
        worker.work += forming_work(rows, taken.len(), open.len());

        let (mut qr, mut norms) = (Qr::to_rounding(), Vec::new());
        for (place, &j) in taken.iter().enumerate() {
            let mut vector = weighted(loss.column(j));
            if has_ridge {
                vector[rows + place] = columns[j].ridge.sqrt();
            }
            norms.push(dot(&vector, &vector).sqrt());
            let mut weights = qr.push(place, vector, columns[j].rounding * norms[place]);
            if qr.factor.members.last() != Some(&place) {
                qr.factor.backward(&mut weights);
                weights.iter().all(|weight| weight.abs() <= MOST_WEIGHT).then_some(())?;
            }
        }
        let members = || qr.factor.members.iter().map(|&place| norms[place]);
        let inflations = members().zip(qr.factor.inverse_diagonal()).map(|(a, h)| a * h.sqrt());
        let angle = loss.rounding * inflations.sum::<f64>();

        // What is left of each vector, and the norm of the error in that.
        let project = |vector: Vec<f64>| {
            let vector = weighted(vector);
            let norm = dot(&vector, &vector).sqrt();
            let (mut weights, rest) = qr.split(vector);
            qr.factor.backward(&mut weights);
            let inherited: f64 = members().zip(weights).map(|(a, weight)| a * weight.abs()).sum();
            (rest, loss.rounding * (norm + inherited))
        };
        let vectors = open.iter().map(|&j| loss.column(j)).chain([loss.rows.targets.to_vec()]);
        let (rests, errors): (Vec<_>, Vec<_>) = vectors.map(project).unzip();
        let mut gram = gram_of(&rests);

        // For a residual r and an error e: 2‖r‖e ≤ share·‖r‖² + e²/share.
        let terms = (depth + 1) as f64;
        let share = (errors[open.len()] * (terms / least_cutoff).sqrt()).max(SHARES_GIVEN_UP.0);
        let relative = 2.0 * terms * loss.rounding;
        let is_accurate = share + angle <= SHARES_GIVEN_UP.1
            && relative * gram[open.len()][open.len()] <= MOST_MARGIN * least_cutoff;
        for (i, error) in errors.iter().enumerate() {
            let ridge = open.get(i).map_or(0.0, |&j| columns[j].ridge);
            gram[i][i] = (gram[i][i] + ridge) * (1.0 - relative) - terms * error * error / share;
        }
        let mut products = gram.pop()?;
        let squares = products.pop()?;
        gram.iter_mut().for_each(|row| row.truncate(open.len()));
        let kept_share = 1.0 - share - 2.0 * angle * angle;
        let (columns, price, inverse) = (open, 0.0, None);
        is_accurate.then_some(Self { columns, price, gram, products, squares, kept_share, inverse })
    }

    fn invert(&self, worker: &mut Worker<'_>, most_margin: f64) -> Option<Inverse> {
        let size = self.columns.len();
        worker.work += inverting_work(size);
        let mut factor = Cholesky::default();
        (0..size).all(|i| self.gram[i][i] > 0.0 && factor.push(i, &self.gram[i])).then_some(())?;
        // H is formed as the Gram matrix of L⁻¹, so that its errors are those of one nearby S.
        let forward = |vector: &[f64]| {
            let mut image = Vec::with_capacity(size);
            factor.forward(vector, &mut image);
            image
        };
        let unit = |j: usize| (0..size).map(|i| f64::from(i == j)).collect::<Vec<_>>();
        let images: Vec<_> =
            (0..size).map(|j| forward(&unit(j))).chain([forward(&self.products)]).collect();
        let mut matrix = gram_of(&images);
        let mut coefficients = matrix.pop()?;
        let explained = coefficients.pop()?;
        matrix.iter_mut().for_each(|row| row.truncate(size));

        let trace: f64 = (0..size).map(|j| matrix[j][j] * self.gram[j][j]).sum();
        let margin = 2.0 * size as f64 * f64::EPSILON * trace * self.squares;
        (margin <= most_margin).then(|| Inverse {
            curvatures: diagonal_under(
                &self.gram,
                &factor,
                &balanced(&matrix),
                worker.loss.rounding,
            ),
            squares: self.squares - explained - margin,
            matrix,
            coefficients,
        })
    }
}

/// About the most work that it takes to form a waiting node's matrices again.
pub(crate) fn resuming_work(loss: &Loss<'_>, columns: usize) -> u64 {
    let inverting =
        if columns < loss.height() { inverting_work(columns.min(MOST_COLUMNS)) } else { 0 };
    if loss.family.is_quadratic() { forming_work(loss.height(), 0, columns) + inverting } else { 0 }
}

fn inverting_work(open: usize) -> u64 {
    work_of(curvature::multiplications(open) + open.pow(3))
}

fn forming_work(rows: usize, taken: usize, open: usize) -> u64 {
    work_of((rows + 60) * (taken + open + 1) * (4 * taken + open / 2 + 20))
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
