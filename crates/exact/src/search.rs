//! One engine's search over some sizes, a round at a time.
//!
//! A round gives a fixed list of nodes a quota of work each, and the incumbents as they were at its
//! start. Their results are merged in the list's order. So the threads change nothing but the time.

use std::ops::RangeInclusive;

use eht_linalg::threads::in_pool;
use rayon::prelude::*;

use crate::incumbents::Incumbents;
use crate::limits::Stop;
use crate::loss::Loss;
use crate::node::Node;
use crate::problem::Problem;
use crate::relaxation::{self, Relaxation};
use crate::tree;
use crate::worker::Worker;

const NODES_PER_ROUND: usize = 16;
/// A node that the tree resumes is factored afresh, so its quota is worth so many of those. It grows
/// with the search, between these limits.
const RESUMINGS: u64 = 10;
const TREE_QUOTAS: (u64, u64) = (2_000_000, 30_000_000);
/// The relaxation does better to go back to its lowest bound soon.
const RELAXATION_QUOTA: u64 = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Engine {
    Tree,
    Relaxation,
}

/// What a round works with.
pub(crate) struct Round<'r, 'a> {
    pub problem: &'r Problem<'a>,
    pub loss: Loss<'r>,
    pub relaxation: Option<&'r Relaxation>,
    pub stop: Stop<'r>,
    pub most_work: u64,
}

pub(crate) struct Search {
    pub sizes: RangeInclusive<usize>,
    /// It ends when no model can beat an incumbent by this share.
    pub gap: f64,
    pub work: u64,
    waiting: Vec<Node>,
    /// While the waiting nodes take less than this, those of least bound go first. Otherwise the
    /// newest do, which adds no more than a few for each level of the tree.
    most_bytes: usize,
    /// For each optimum, the least bound of the nodes that rounding left open.
    doubts: Vec<f64>,
}

impl Search {
    pub fn new(problem: &Problem<'_>, root: Node, gap: f64, most_bytes: usize) -> Self {
        let (sizes, doubts) =
            (root.first_size..=root.last_size(), vec![f64::INFINITY; problem.optima()]);
        Self { sizes, gap, work: 0, waiting: vec![root], most_bytes, doubts }
    }

    pub fn waiting(&self) -> &[Node] {
        &self.waiting
    }

    pub fn is_over(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Returns the work that it did, and the columns of the Gram matrix that its nodes wait for.
    pub fn run(&mut self, round: &Round<'_, '_>, incumbents: &mut Incumbents) -> (u64, Vec<usize>) {
        let resuming = match round.relaxation {
            Some(_) => 0,
            None => tree::resuming_work(&round.loss, round.problem.counted()),
        };
        // A round of large nodes takes no longer than all before it, so other searches get their turns.
        let affordable = self.work.max(NODES_PER_ROUND as u64 * TREE_QUOTAS.1) / resuming.max(1);
        let rest = self.waiting.len().saturating_sub(NODES_PER_ROUND.min(1 + affordable as usize));
        if rest > 0 && self.waiting.iter().map(Node::bytes).sum::<usize>() < self.most_bytes {
            self.waiting.select_nth_unstable_by(rest, |a, b| b.bounds[0].total_cmp(&a.bounds[0]));
        }
        let nodes = self.waiting.split_off(rest);
        let usual = match round.relaxation {
            Some(_) => RELAXATION_QUOTA.max(20 * rest as u64),
            None => {
                let grown = (self.work / NODES_PER_ROUND as u64).max(RESUMINGS * resuming);
                grown.clamp(TREE_QUOTAS.0, TREE_QUOTAS.1)
            }
        };
        let quota = usual.min(round.most_work / nodes.len().max(1) as u64);
        let &Round { problem, loss, relaxation, stop, most_work } = round;
        let work_on = |node: Node| {
            let (incumbents, waiting) = (incumbents.clone(), vec![node]);
            let (gap, work, doubts, wanted) = (self.gap, 0, Vec::new(), Vec::new());
            let mut worker = Worker {
                problem,
                loss,
                stop,
                gap,
                quota,
                most_work,
                work,
                incumbents,
                waiting,
                doubts,
                wanted,
            };
            while let Some(node) = worker.waiting.pop() {
                match relaxation {
                    Some(relaxation) => relaxation::visit(relaxation, &mut worker, node),
                    None => tree::visit(&mut worker, node),
                }
                if worker.must_pause() {
                    break;
                }
            }
            worker
        };
        let workers: Vec<Worker<'_>> =
            in_pool(|| nodes.into_par_iter().with_max_len(1).map(work_on).collect());

        let (mut work, mut wanted) = (2000 + 10 * rest as u64, Vec::new());
        for worker in workers {
            incumbents.merge(&worker.incumbents);
            for (size, bound) in worker.doubts {
                let least = &mut self.doubts[problem.optimum_of(size)];
                *least = least.min(bound);
            }
            self.waiting.extend(worker.waiting);
            wanted.extend(worker.wanted);
            work += worker.work;
        }
        self.work += work;
        (work, wanted)
    }

    /// Raises the bound of each optimum to what this search has shown. A node that it has closed
    /// had reached a cutoff, and cutoffs only fall.
    pub fn raise(&self, problem: &Problem<'_>, incumbents: &Incumbents, bounds: &mut [f64]) {
        let mut least = self.doubts.clone();
        for (size, bound) in self.waiting.iter().flat_map(Node::bounds_by_size) {
            let least = &mut least[problem.optimum_of(size)];
            *least = least.min(bound);
        }
        for optimum in self.sizes.clone().map(|size| problem.optimum_of(size)) {
            let shown = least[optimum].min(incumbents.cutoff(optimum, self.gap));
            bounds[optimum] = bounds[optimum].max(shown);
        }
    }
}
