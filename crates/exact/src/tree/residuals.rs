//! What is left of a node's open columns, and of y, once its taken ones are projected out.
//!
//! Let S be the Gram matrix of those columns, and c their products with what is left of y. Adding the
//! columns J to the taken ones leaves the sum of squares RSS − c_JᵀS_JJ⁻¹c_J.
//!
//! **Rounding.** The diagonal of S, and RSS, are lowered by more than all errors in forming and
//! factoring them can add. So every sum of squares that follows from them is a lower bound.

use eht_linalg::{Qr, dot};

use super::square::LANES;
use crate::convex::MOST_WEIGHT;
use crate::limits::work_of;
use crate::node::Node;
use crate::worker::Worker;

/// The least and the most of a sum of squares that is given up for the errors of the projection.
const SHARES_GIVEN_UP: (f64, f64) = (1e-10, 1e-3);
/// Columns whose cosines with one vector agree this closely are tested for being twins.
const SAME_COSINE: f64 = 1e-11;

pub(super) struct Residuals {
    pub open: Vec<Residual>,
    /// RSS, and what has been taken off it for its own rounding.
    pub squares: f64,
    pub margin: f64,
    /// The true sums of squares are at least this share of those that follow from here.
    pub kept_share: f64,
}

/// What is left of one open column, with its entries of S's diagonal and of c.
pub(super) struct Residual {
    pub column: usize,
    pub vector: Vec<f64>,
    pub diagonal: f64,
    pub product: f64,
}

/// The weighted columns of a node, with a row more for the ridge of each taken one.
struct Taken<'w, 'a> {
    worker: &'w Worker<'a>,
    roots: Vec<f64>,
    height: usize,
    qr: Qr,
    norms: Vec<f64>,
}

impl<'w, 'a> Taken<'w, 'a> {
    /// `None` if a column only seems to depend on the others.
    fn new(worker: &'w Worker<'a>, taken: &[usize]) -> Option<Self> {
        let (columns, rows) = (&worker.problem.columns, worker.loss.height());
        let has_ridge = taken.iter().any(|&j| columns[j].ridge > 0.0);
        let height = (rows + if has_ridge { taken.len() } else { 0 }).next_multiple_of(LANES);
        let roots = worker.loss.rows.weights.iter().map(|w| w.sqrt()).collect();
        let mut own = Self { worker, roots, height, qr: Qr::to_rounding(), norms: Vec::new() };
        for (place, &j) in taken.iter().enumerate() {
            let mut vector = own.weighted(worker.loss.column(j));
            if has_ridge {
                vector[rows + place] = columns[j].ridge.sqrt();
            }
            own.norms.push(dot(&vector, &vector).sqrt());
            push(&mut own.qr, place, vector, columns[j].rounding)?;
        }
        Some(own)
    }

    fn weighted(&self, mut vector: Vec<f64>) -> Vec<f64> {
        vector.iter_mut().zip(&self.roots).for_each(|(entry, root)| *entry *= root);
        vector.reserve_exact(self.height - vector.len());
        vector.resize(self.height, 0.0);
        vector
    }

    fn member_norms(&self) -> impl Iterator<Item = f64> {
        self.qr.factor.members.iter().map(|&place| self.norms[place])
    }

    /// What is left of a vector, and the norm of the error in that.
    fn project(&self, vector: Vec<f64>) -> (Vec<f64>, f64) {
        let vector = self.weighted(vector);
        let norm = dot(&vector, &vector).sqrt();
        let (mut weights, rest) = self.qr.split(vector);
        self.qr.factor.backward(&mut weights);
        let inherited: f64 = self.member_norms().zip(weights).map(|(a, it)| a * it.abs()).sum();
        (rest, self.worker.loss.rounding * (norm + inherited))
    }

    /// Whether the second column is a combination of the first and the taken ones.
    fn repeats(&self, first: usize, second: usize) -> bool {
        let (mut qr, loss) = (self.qr.clone(), self.worker.loss);
        let mut push = |place: usize, j: usize| {
            let rounding = self.worker.problem.columns[j].rounding;
            push(&mut qr, self.norms.len() + place, self.weighted(loss.column(j)), rounding)
        };
        push(0, first).is_some() && push(1, second) == Some(false)
    }
}

/// Returns whether the vector is independent of the earlier ones, unless that is in doubt.
fn push(qr: &mut Qr, place: usize, vector: Vec<f64>, rounding: f64) -> Option<bool> {
    let norm = dot(&vector, &vector).sqrt();
    let mut weights = qr.push(place, vector, rounding * norm);
    if qr.factor.members.last() == Some(&place) {
        return Some(true);
    }
    qr.factor.backward(&mut weights);
    weights.iter().all(|weight| weight.abs() <= MOST_WEIGHT).then_some(false)
}

impl Residuals {
    /// `depth` is the most columns that will be eliminated together, and `least_cutoff` is in units of
    /// the sum of squares. Of twins with no box and no ridge, it keeps one. `None` if it is stopped, or
    /// the taken columns are too nearly dependent.
    pub fn new(
        worker: &mut Worker<'_>,
        node: &Node,
        depth: usize,
        least_cutoff: f64,
    ) -> Option<Self> {
        let (loss, columns) = (worker.loss, &worker.problem.columns);
        let (taken, open) = (Vec::from_iter(node.taken()), Vec::from_iter(node.open()));
        worker.work += Self::work(loss.height(), taken.len(), open.len());
        let is_plain = |&j: &usize| {
            columns[j].ridge == 0.0
                && node.signs[j].range(&columns[j]) == (f64::NEG_INFINITY, f64::INFINITY)
        };
        let may_drop_twins = taken.iter().chain(&open).all(is_plain);
        let taken = Taken::new(worker, &taken)?;
        let inflations = taken.member_norms().zip(taken.qr.factor.inverse_diagonal());
        let angle = loss.rounding * inflations.map(|(a, h)| a * h.sqrt()).sum::<f64>();

        // For a residual r and an error e: 2‖r‖e ≤ share·‖r‖² + e²/share.
        let (terms, (target, error)) =
            ((depth + 1) as f64, taken.project(loss.rows.targets.to_vec()));
        let share = (error * (terms / least_cutoff).sqrt()).max(SHARES_GIVEN_UP.0);
        (share + angle <= SHARES_GIVEN_UP.1).then_some(())?;
        let relative = 2.0 * terms * loss.rounding;
        let lowered =
            |square: f64, error: f64| square * (1.0 - relative) - terms * error * error / share;
        let residual = |(place, &column): (usize, &usize)| {
            (place % 256 != 255 || !(worker.stop)()).then_some(())?;
            let (vector, error) = taken.project(loss.column(column));
            let diagonal = lowered(dot(&vector, &vector) + columns[column].ridge, error);
            Some(Residual { column, diagonal, product: dot(&vector, &target), vector })
        };
        let mut open: Vec<Residual> =
            open.iter().enumerate().map(residual).collect::<Option<_>>()?;
        if may_drop_twins {
            drop_twins(&mut open, &taken);
        }
        let squares = dot(&target, &target);
        let kept_share = 1.0 - share - 2.0 * angle * angle;
        Some(Self {
            open,
            squares: lowered(squares, error),
            margin: relative * squares,
            kept_share,
        })
    }

    pub fn work(rows: usize, taken: usize, open: usize) -> u64 {
        work_of((rows + 60) * (taken + open + 1) * (4 * taken + 20))
    }
}

/// Every choice that held both of two twins would need a fit.
fn drop_twins(open: &mut Vec<Residual>, taken: &Taken<'_, '_>) {
    // Any vector will do that has no pattern in common with the columns.
    let probe = Vec::from_iter((0..taken.height).map(|i| ((i * i) as f64 + 1.0).sin()));
    let cosine =
        |it: &Residual| dot(&it.vector, &probe).abs() / (it.diagonal * taken.height as f64).sqrt();
    let mut order = Vec::from_iter(open.iter().map(|it| (cosine(it), it.column)));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut twins = Vec::new();
    for alike in order.chunk_by(|a, b| b.0 - a.0 <= SAME_COSINE).filter(|it| it.len() > 1) {
        let first = alike.iter().map(|it| it.1).min().unwrap_or_default();
        twins
            .extend(alike.iter().map(|it| it.1).filter(|&j| j != first && taken.repeats(first, j)));
    }
    twins.sort_unstable();
    open.retain(|it| twins.binary_search(&it.column).is_err());
}
