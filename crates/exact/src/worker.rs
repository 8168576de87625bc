//! One thread's share of a round: a node, and as much of the tree under it as a quota allows.

use crate::incumbents::Incumbents;
use crate::limits::{MOST_HELD_ENTRIES, Stop};
use crate::loss::Loss;
use crate::node::Node;
use crate::problem::Problem;

pub(crate) struct Worker<'a> {
    pub problem: &'a Problem<'a>,
    pub loss: Loss<'a>,
    pub stop: Stop<'a>,
    /// The share by which a model must beat the incumbent to be looked for.
    pub gap: f64,
    /// The work after which it pauses, and the most that one step which cannot pause should take.
    pub quota: u64,
    pub most_work: u64,
    pub work: u64,
    /// Its own copy, so that no thread's pace changes what another does.
    pub incumbents: Incumbents,
    /// The nodes that are still to be visited. The last goes first.
    pub waiting: Vec<Node>,
    /// The sizes and bounds of nodes that cannot be split further, and that rounding leaves open.
    pub doubts: Vec<(usize, f64)>,
    /// The columns of the Gram matrix that it needs before it can go on.
    pub wanted: Vec<usize>,
}

impl Worker<'_> {
    pub fn must_pause(&self) -> bool {
        self.work >= self.quota || !self.wanted.is_empty() || (self.stop)()
    }

    /// Whether dense copies of so many columns take no more memory than it may hold, or than the data.
    pub fn may_copy(&self, columns: usize) -> bool {
        let data = self.problem.matrix.stored_entries() + self.loss.height();
        self.loss.height() * columns <= MOST_HELD_ENTRIES.max(data)
    }

    pub fn cutoff(&self, size: usize) -> f64 {
        self.incumbents.cutoff(self.problem.optimum_of(size), self.gap)
    }

    /// Closes the sizes at either end that can hold no better model. Returns whether any is left.
    pub fn trim(&self, node: &mut Node) -> bool {
        let count = node.count(&self.problem.columns);
        let is_open = |&(size, bound): &(usize, f64)| size >= count && bound < self.cutoff(size);
        let Some((first, _)) = node.bounds_by_size().find(is_open) else { return false };
        let last = node.bounds_by_size().rfind(is_open).map_or(first, |(size, _)| size);
        node.keep_sizes(first, last);
        true
    }

    pub fn add_doubts(&mut self, node: &Node) {
        for (size, bound) in node.bounds_by_size() {
            match self.doubts.iter_mut().find(|doubt| doubt.0 == size) {
                Some((_, least)) => *least = least.min(bound),
                None => self.doubts.push((size, bound)),
            }
        }
    }
}
