//! Every single, pair or triple of very many columns, from strips of their Gram matrix.
//!
//! No more of that matrix is held than a few rows. The columns are tried from the last down: all
//! choices that end in one are tested, and then it is dropped. So what is left is a node again.

use eht_linalg::{products_of, vectorised};

use super::pairs::{Pairs, Row, eliminate, may_suffice};
use super::residuals::{Residual, Residuals};
use super::square::LANES;
use super::updates::FitLeaf;
use crate::limits::{MOST_HELD_ENTRIES, work_of};
use crate::node::{Node, Signs};
use crate::worker::Worker;

pub(super) const MOST_PLACES: usize = 3;
/// The rows of a strip.
const STRIP: usize = 32;
/// A visit goes on for this many times the work of finding the residuals.
const RESUMINGS: u64 = 10;

struct Strips<'w, 'a> {
    worker: &'w mut Worker<'a>,
    fit_leaf: FitLeaf,
    /// The node, with one size and no open column.
    base: Node,
    columns: Vec<(usize, Signs)>,
    vectors: Vec<Vec<f64>>,
    whole: Remainder,
    prices: f64,
    kept_share: f64,
}

/// The diagonal of S, c and RSS, perhaps once a *pivot* is taken too. Vectors are of whole lanes.
#[derive(Clone)]
struct Remainder {
    diagonal: Vec<f64>,
    products: Vec<f64>,
    squares: f64,
    pivot: Option<usize>,
    /// The pivot's row of S, and one over its diagonal entry.
    row: Vec<f64>,
    factor: f64,
}

/// Searches the node's first size, as far as the quota allows, and leaves the rest waiting. Each open
/// column has this price.
pub(super) fn search(
    worker: &mut Worker<'_>,
    mut node: Node,
    residuals: Residuals,
    price: f64,
    fit_leaf: FitLeaf,
) {
    let (columns, size) = (&worker.problem.columns, node.first_size);
    if node.last_size() > size {
        let mut larger = node.clone();
        larger.keep_sizes(size + 1, node.last_size());
        worker.waiting.push(larger);
        node.keep_sizes(size, size);
    }
    let Residuals { mut open, squares, kept_share, .. } = residuals;
    // A better model often shares a column with the incumbent, so those are tried first.
    let incumbent = worker.incumbents.best(worker.problem.optimum_of(size));
    let promise = |it: &Residual| {
        let is_shared = incumbent.entries.iter().any(|entry| entry.0 == it.column);
        (is_shared, (it.product * it.product / it.diagonal).max(0.0).to_bits())
    };
    open.sort_by_cached_key(promise);

    let places = size - node.count(columns);
    let resuming = Residuals::work(worker.loss.height(), node.taken().count(), open.len());
    let quota = worker.quota.max((RESUMINGS * resuming).min(worker.most_work));
    let whole = Remainder {
        diagonal: padded(open.iter().map(|it| it.diagonal).collect()),
        products: padded(open.iter().map(|it| it.product).collect()),
        squares,
        pivot: None,
        row: padded(vec![0.0; open.len()]),
        factor: 0.0,
    };
    let mut base = node.clone();
    node.open().for_each(|j| base.signs[j] = Signs::DROPPED);
    let mut strips = Strips {
        prices: node.paid(columns) + price * places as f64,
        columns: open.iter().map(|it| (it.column, node.signs[it.column])).collect(),
        vectors: open.into_iter().map(|it| it.vector).collect(),
        worker,
        fit_leaf,
        base,
        whole,
        kept_share,
    };
    let mut end = strips.columns.len();
    while let Some(first) = strips.try_last(end, places) {
        end = first;
        if end < places {
            return;
        }
        if strips.worker.work >= quota {
            break;
        }
    }
    let Strips { worker, mut base, columns, .. } = strips;
    columns[..end].iter().for_each(|&(j, signs)| base.signs[j] = signs);
    worker.waiting.push(base);
}

impl Strips<'_, '_> {
    /// Tries every choice of columns before `end` that has one of the last few. Returns the first of
    /// those, unless it is stopped.
    fn try_last(&mut self, end: usize, places: usize) -> Option<usize> {
        let rows = self.vectors[0].len();
        match places {
            1 => {
                for i in (0..end).rev() {
                    let Remainder { diagonal, products, squares, .. } = &self.whole;
                    if may_suffice(diagonal[i], products[i], squares - self.cutoff()) {
                        self.fit(&[i])?;
                    }
                }
                Some(0)
            }
            2 => {
                let (first, whole) = (end.saturating_sub(STRIP), [self.whole.clone()]);
                self.try_pairs(first..end, &whole).map(|()| first)
            }
            _ => {
                // Each block of pivots forms the whole Gram matrix again, and its tests outweigh that.
                let affordable = self.worker.most_work as usize / end / end * LANES;
                let block = rows.min(affordable).min(MOST_HELD_ENTRIES / (4 * end));
                let first = end.saturating_sub(block.max(STRIP));
                let mut pivots = Vec::new();
                for start in (first..end).step_by(STRIP) {
                    let strip = self.strip(start..end.min(start + STRIP), end)?;
                    pivots.extend((start..).zip(strip).map(|(p, row)| self.taking(p, row)));
                }
                for start in (0..end).step_by(STRIP).rev() {
                    self.try_pairs(start..end.min(start + STRIP), &pivots)?;
                }
                Some(first)
            }
        }
    }

    /// These rows of S, in the columns before `end`, unless it is stopped.
    fn strip(&mut self, rows: std::ops::Range<usize>, end: usize) -> Option<Vec<Vec<f64>>> {
        self.worker.work += work_of(rows.len() * end * (self.vectors[0].len() + 40) / 4);
        let strip = (!(self.worker.stop)())
            .then(|| products_of(&self.vectors[rows], &self.vectors[..end]))?;
        Some(strip.into_iter().map(padded).collect())
    }

    /// What remains once the column with this row is taken. If rounding leaves nothing of that column,
    /// no pair can be ruled out.
    fn taking(&self, p: usize, row: Vec<f64>) -> Remainder {
        let (own, product) = (self.whole.diagonal[p], self.whole.products[p]);
        let (mut diagonal, mut products) =
            (self.whole.diagonal.clone(), self.whole.products.clone());
        eliminate(&mut diagonal, &mut products, &row, (own, product));
        let gain = if own > 0.0 { product * product / own } else { f64::INFINITY };
        let squares = self.whole.squares - gain;
        Remainder { diagonal, products, squares, pivot: Some(p), row, factor: 1.0 / own }
    }

    /// Tries each pair that ends in one of these columns, beside each pivot that comes after it.
    fn try_pairs(&mut self, rows: std::ops::Range<usize>, remainders: &[Remainder]) -> Option<()> {
        let strip = self.strip(rows.clone(), rows.end)?;
        for remainder in remainders.iter().rev() {
            let Remainder { diagonal, products, squares, pivot, row, factor } = remainder;
            for i in (rows.start..rows.end.min(pivot.unwrap_or(usize::MAX))).rev() {
                self.worker.work += 20 + i as u64 / 5;
                let pairs = Pairs { diagonal, products, room: squares - self.cutoff() };
                let entries = strip[i - rows.start].as_chunks().0;
                let row = Row { entries, less: (factor * row[i], row.as_chunks().0) };
                for j in vectorised!(simd => pairs.partners(simd, i, row)).into_iter().rev() {
                    // The cutoff may have fallen since, so that most of these need no fit.
                    if self.may_suffice_now(remainder, (i, j), row) {
                        self.fit(&Vec::from_iter([i, j].into_iter().chain(*pivot)))?;
                    }
                }
            }
        }
        Some(())
    }

    fn may_suffice_now(&self, remainder: &Remainder, (i, j): (usize, usize), row: Row<'_>) -> bool {
        let Remainder { diagonal, products, squares, .. } = remainder;
        let entry = row.entries.as_flattened()[j] - row.less.0 * row.less.1.as_flattened()[j];
        let (mut left, mut product) = ([diagonal[j]], [products[j]]);
        eliminate(&mut left, &mut product, &[entry], (diagonal[i], products[i]));
        let room = squares - self.cutoff() - products[i] * products[i] / diagonal[i];
        diagonal[i] <= 0.0 || may_suffice(left[0], product[0], room)
    }

    /// The sum of squares that a choice must be under.
    fn cutoff(&self) -> f64 {
        2.0 * (self.worker.cutoff(self.base.first_size) - self.prices) / self.kept_share
    }

    /// Fits the taken columns and those at these places. `None` if it is stopped.
    fn fit(&mut self, places: &[usize]) -> Option<()> {
        let mut leaf = self.base.clone();
        for (j, signs) in places.iter().map(|&i| self.columns[i]) {
            leaf.signs[j] = signs.taken();
        }
        (self.fit_leaf)(self.worker, leaf);
        (!(self.worker.stop)()).then_some(())
    }
}

fn padded(mut vector: Vec<f64>) -> Vec<f64> {
    vector.resize(vector.len().next_multiple_of(LANES), 0.0);
    vector
}
