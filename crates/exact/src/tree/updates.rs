//! The tree under a node of least squares, depth first, by updates of two small matrices.
//!
//! A size is known here by its *places*: how many more columns it may take. When one or two are
//! left, all choices are tried at once. A model that these sums cannot rule out is fitted to the data.

use super::level::Level;
use super::projection::Projection;
use crate::node::{Node, Signs};
use crate::worker::Worker;

/// The top of the tree has no parent to start its bounds from, so it takes more steps.
const FIRST_STEPS: usize = 5;

/// Fits a node whose columns are all taken or dropped.
pub(super) type FitLeaf = fn(&mut Worker<'_>, Node);

pub(super) struct Updates<'w, 'a> {
    worker: &'w mut Worker<'a>,
    fit_leaf: FitLeaf,
    /// The node at the top, the places that it fills, and what it has paid.
    top: Node,
    count: usize,
    paid: f64,
    price: f64,
    kept_share: f64,
    /// The columns taken since.
    taken: Vec<usize>,
    /// The sum of squares that closes each size, by its places at the top.
    cutoffs: Vec<f64>,
    levels_seen: usize,
}

/// The fewest and the most places of the sizes that are still open.
#[derive(Clone, Copy)]
struct Places {
    fewest: usize,
    most: usize,
}

impl<'w, 'a> Updates<'w, 'a> {
    pub fn search(
        worker: &'w mut Worker<'a>,
        top: Node,
        projection: Projection,
        fit_leaf: FitLeaf,
    ) {
        let columns = &worker.problem.columns;
        let (count, paid) = (top.count(columns), top.paid(columns));
        let Projection { price, kept_share, .. } = projection;
        let mut places = Places { fewest: top.first_size - count, most: top.last_size() - count };
        let (taken, cutoffs, levels_seen) = Default::default();
        let mut updates = Self {
            worker,
            fit_leaf,
            top,
            count,
            paid,
            price,
            kept_share,
            taken,
            cutoffs,
            levels_seen,
        };
        let open = projection.columns.len();
        if places.most >= open {
            updates.fit(&projection.columns, Places { fewest: places.fewest.max(open), ..places });
            places.most = open - 1;
        }
        let mut levels = vec![Level::new(&projection)];
        levels.resize_with(places.most + 1, Level::default);
        updates.refresh_cutoffs();
        if (0..FIRST_STEPS).all(|_| updates.trim(&mut levels[0], &mut places)) {
            updates.descend(&mut levels, places);
        }
    }

    fn descend(&mut self, levels: &mut [Level], mut places: Places) {
        let Some((level, deeper)) = levels.split_first_mut() else { return };
        while places.fewest <= places.most.min(2) {
            if !self.enumerate(level, places.fewest) {
                return self.leave_waiting(level, places);
            }
            places.fewest += 1;
        }
        while places.fewest <= places.most {
            if self.must_pause() {
                return self.leave_waiting(level, places);
            }
            let open = level.columns.len() as u64;
            self.worker.work += 200 + open * (open + 20) / 3;
            let optimum = self.worker.problem.optimum_of(self.top.last_size());
            self.taken.push(level.remove_best(self.worker.incumbents.best(optimum)));
            let mut child_places = Places { fewest: places.fewest - 1, most: places.most - 1 };
            if level.can_take() {
                deeper[0].take_from(level, child_places.most > 2);
                if self.trim(&mut deeper[0], &mut child_places) {
                    self.descend(deeper, child_places);
                }
            } else {
                let child = self.node(&level.columns, child_places);
                self.worker.waiting.push(child);
            }
            self.taken.pop();
            level.drop_removed();
            if !self.trim(level, &mut places) {
                return;
            }
        }
    }

    /// Reading the clock costs as much as a small level, so it is read only now and then.
    fn must_pause(&mut self) -> bool {
        self.levels_seen += 1;
        // Some progress is always made, or the node would come back as it was.
        let is_spent = self.worker.work >= self.worker.quota && self.levels_seen > 1;
        if self.levels_seen.is_multiple_of(32) && (self.worker.stop)() {
            self.worker.quota = 0;
        }
        is_spent
    }

    fn refresh_cutoffs(&mut self) {
        let cutoff = |size: usize| {
            let prices = self.paid + self.price * (size - self.count) as f64;
            2.0 * (self.worker.cutoff(size) - prices) / self.kept_share
        };
        self.cutoffs = (self.count..=self.top.last_size()).map(cutoff).collect();
    }

    fn cutoff(&self, places: usize) -> f64 {
        self.cutoffs[self.taken.len() + places]
    }

    /// Closes the sizes at either end that it can. Returns whether any is left.
    fn trim(&mut self, level: &mut Level, places: &mut Places) -> bool {
        // A model with fewer columns than places lies within one that an earlier sibling had.
        let open = level.columns.len();
        let mut sizes = places.fewest..=places.most.min(open);
        if level.has_inverse && !sizes.is_empty() {
            level.find_bounds(0.5 * (sizes.start() + sizes.end()) as f64);
            self.worker.work += (150 + open * (open + 80) / 6) as u64;
        }
        let mut is_open = |&places: &usize| !level.is_closed(open - places, self.cutoff(places));
        let Some(fewest) = sizes.find(&mut is_open) else { return false };
        *places = Places { fewest, most: sizes.rfind(is_open).unwrap_or(fewest) };
        true
    }

    /// Tries every choice for one place or for two. Returns whether it got through them all.
    fn enumerate(&mut self, level: &mut Level, places: usize) -> bool {
        let (open, only) = (level.columns.len(), Places { fewest: places, most: places });
        if places == 1 {
            for i in 0..open {
                if level.may_suffice(i, self.cutoff(1)) && !self.fit(&[level.columns[i]], only) {
                    return false;
                }
            }
            return true;
        }
        self.worker.work += (open * (open + 30) / 4) as u64;
        let mut first = 1;
        while let Some((i, partners)) = level.next_pairs(first, self.cutoff(2)) {
            if !partners.iter().all(|&j| self.fit(&[level.columns[i], level.columns[j]], only)) {
                return false;
            }
            first = i + 1;
        }
        true
    }

    /// Fits the taken columns and these. Returns whether the work may go on.
    fn fit(&mut self, columns: &[usize], places: Places) -> bool {
        let mut leaf = self.node(columns, places);
        columns.iter().for_each(|&j| leaf.signs[j] = leaf.signs[j].taken());
        (self.fit_leaf)(self.worker, leaf);
        self.refresh_cutoffs();
        !(self.worker.stop)()
    }

    /// The node in which only these columns are still open.
    fn node(&self, open: &[usize], places: Places) -> Node {
        let mut node = self.top.clone();
        self.top.open().for_each(|j| node.signs[j] = Signs::DROPPED);
        open.iter().for_each(|&j| node.signs[j] = self.top.signs[j]);
        self.taken.iter().for_each(|&j| node.signs[j] = self.top.signs[j].taken());
        let count = self.count + self.taken.len();
        node.keep_sizes(count + places.fewest, count + places.most);
        node
    }

    fn leave_waiting(&mut self, level: &Level, places: Places) {
        let mut node = self.node(&level.columns, places);
        for (places, bound) in (places.fewest..).zip(&mut node.bounds) {
            let squares = level.bound(level.columns.len() - places);
            let prices = self.paid + self.price * (self.taken.len() + places) as f64;
            *bound = bound.max(0.5 * squares * self.kept_share + prices);
        }
        self.worker.waiting.push(node);
    }
}
