//! Which search gets the next round.
//!
//! One tree on all sizes would prove none of them until its end. So several strategies take turns,
//! each with a share of the work. A *band* is a range of sizes that one search proves together.

use std::ops::RangeInclusive;

use crate::convex::Model;
use crate::limits::work_of;
use crate::node::Node;
use crate::problem::{Goal, Problem};
use crate::search::{Engine, Search};

/// Past this gap, a search costs nearly as much as a proof.
const FINE_GAP: f64 = 0.02;
const GAPS: [f64; 7] = [0.2, 0.05, FINE_GAP, 0.01, 0.005, 0.002, 0.001];
/// The first band from below ends at this size, and the first from above has this many.
const FIRST_BAND: usize = 4;
/// A band that costs this many times the one before is followed by a narrower one, since sizes
/// share little work there.
const MOST_GROWTH: u64 = 4;
/// Up to this many columns the tree is usually the quicker on a path.
const TREE_COLUMNS: usize = 80;
/// Least squares can try every model up to this size at little cost.
const CHEAP_SIZE: usize = 3;
/// For one optimum the relaxation is usually much the quicker, where it applies. So it goes alone for
/// as long as the tree would take for this many fits on all columns, with at most so many rows and
/// columns.
const HEAD_START: (u64, usize, usize) = (100, 2000, 500);
/// An engine that is behind the other gets this many times less than its share of the work.
const HANDICAP: u64 = 32;
/// The memory for a strategy's waiting nodes.
const STRATEGY_BYTES: usize = 1 << 27;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// The relaxation, with a search for each size.
    Relaxed,
    /// The tree on sizes 0 and 1, where every model needs a fit. It goes before all others.
    Smallest,
    /// The tree on the only optimum, or on the preferred size.
    Single,
    /// The tree on bands of sizes, from the smallest up, or from the largest down.
    Rising,
    Falling,
    /// The tree on all sizes, for a smaller gap each time.
    Gaps,
}

pub(crate) struct Strategy {
    kind: Kind,
    share: f64,
    /// Its work so far over its share. The strategy for which this is least goes next.
    pub turn: f64,
    pub searches: Vec<Search>,
    started: usize,
    /// The width of the next band, and the work of the last.
    width: usize,
    last_work: u64,
}

/// What is known when a strategy starts a search.
pub(crate) struct Known<'k> {
    pub problem: &'k Problem<'k>,
    pub root: &'k dyn Fn(RangeInclusive<usize>) -> Node,
    /// Each size that is not yet settled, with its gap, in rising order.
    pub open: Vec<(usize, f64)>,
    /// The sizes that have a proof under way.
    pub busy: Vec<RangeInclusive<usize>>,
}

impl Known<'_> {
    fn is_idle(&self, size: usize) -> bool {
        !self.busy.iter().any(|sizes| sizes.contains(&size))
    }

    /// A search for a gap matters most while it is coarse, and has sizes that no proof has reached.
    fn share_for_gap(&self, gap: f64) -> f64 {
        match self.open.iter().any(|&(size, open)| open > gap && self.is_idle(size)) {
            true if gap >= FINE_GAP => 3.0,
            true => 0.3,
            false => 0.1,
        }
    }
}

impl Strategy {
    /// `setup` gives the work of setting up an engine, if it can be used.
    pub fn all(problem: &Problem<'_>, setup: impl Fn(Engine) -> Option<u64>) -> Vec<Self> {
        let counted = problem.counted();
        let mut shares = match problem.goal {
            Goal::One(_) => vec![(Kind::Relaxed, 2.0), (Kind::Single, 1.0), (Kind::Gaps, 1.0)],
            // The tree has no bound near its root, so it can only enumerate the smallest sizes.
            Goal::Path { .. } if problem.is_wide() => {
                vec![(Kind::Rising, 1.0), (Kind::Relaxed, 2.0)]
            }
            Goal::Path { largest, .. } => vec![
                (Kind::Single, 1.0),
                (Kind::Rising, 1.0),
                // The sizes in the middle are the hardest.
                (Kind::Falling, if 3 * largest > 2 * counted { 1.0 } else { 0.0 }),
                (Kind::Gaps, 1.0),
                (Kind::Relaxed, if counted > TREE_COLUMNS { 2.0 } else { 0.05 }),
            ],
        };
        if matches!(problem.goal, Goal::Path { .. }) && !problem.family.is_quadratic() {
            shares.insert(0, (Kind::Smallest, f64::INFINITY));
        }
        let (fits, rows, columns) = HEAD_START;
        let fit =
            Model::multiplications(rows.min(problem.rows.targets.len()), columns.min(counted));
        let head_start = if matches!(problem.goal, Goal::One(_)) { fits * work_of(fit) } else { 0 };
        let strategy = |(kind, share): (Kind, f64)| {
            let (searches, width) = (Vec::new(), FIRST_BAND);
            let mut strategy =
                Self { kind, share, turn: 0.0, searches, started: 0, width, last_work: 0 };
            let delay = if kind == Kind::Relaxed { 0 } else { head_start };
            strategy.charge(setup(strategy.engine())? + delay);
            (share > 0.0).then_some(strategy)
        };
        shares.into_iter().filter_map(strategy).collect()
    }

    pub fn engine(&self) -> Engine {
        if self.kind == Kind::Relaxed { Engine::Relaxation } else { Engine::Tree }
    }

    /// Forgets its searches, so that it starts them again.
    pub fn restart(&mut self) {
        (self.searches, self.started) = (Vec::new(), 0);
    }

    /// How many times its work counts, given the engine that last raised the bound. The tree shows
    /// little before a search ends, so where it is usually the quicker it keeps its share.
    pub fn handicap(&self, problem: &Problem<'_>, leader: Option<Engine>) -> u64 {
        let suits_tree = problem.family.is_quadratic() && problem.counted() <= TREE_COLUMNS;
        match leader {
            Some(Engine::Relaxation) if suits_tree => 1,
            Some(leader) if leader != self.engine() => HANDICAP,
            _ => 1,
        }
    }

    pub fn charge(&mut self, work: u64) {
        self.turn += work as f64 / self.share;
    }

    /// The search that goes next, which may be a new one. `None` once the strategy has nothing left.
    pub fn next_search(&mut self, known: &Known<'_>) -> Option<&mut Search> {
        let problem = known.problem;
        let is_needed = |search: &Search| {
            let mut open = known.open.iter().filter(|(_, gap)| *gap > search.gap);
            !search.is_over() && open.any(|(size, _)| search.sizes.contains(size))
        };
        if let [band] = &self.searches[..]
            && !is_needed(band)
        {
            let has_risen = self.last_work > 0 && band.work > MOST_GROWTH * self.last_work;
            self.width = if has_risen { self.width.div_ceil(2) } else { 2 * self.width };
            self.last_work = band.work;
        }
        self.searches.retain(is_needed);
        if self.searches.is_empty() {
            let sizes = self.next_sizes(known);
            let bytes = STRATEGY_BYTES / sizes.len().max(1);
            let search = |(sizes, gap)| Search::new(problem, (known.root)(sizes), gap, bytes);
            self.searches = sizes.into_iter().map(search).collect();
            self.started += 1;
        }
        if let (Kind::Gaps, [search]) = (self.kind, &self.searches[..]) {
            self.share = known.share_for_gap(search.gap);
        }
        let is_preferred = |search: &Search| matches!(problem.goal, Goal::Path { preferred, .. } if search.sizes == (preferred..=preferred));
        // The preferred size gets about as much work as all the others together.
        let count = self.searches.len() as u64;
        self.searches.iter_mut().min_by_key(|it| it.work / if is_preferred(it) { count } else { 1 })
    }

    /// The sizes and the gap of each search to start.
    fn next_sizes(&mut self, known: &Known<'_>) -> Vec<(RangeInclusive<usize>, f64)> {
        let (problem, is_first) = (known.problem, self.started == 0);
        let sizes = || known.open.iter().map(|&(size, _)| size);
        // With prices, the tree tells the sizes apart by what they pay.
        let span = |sizes: Vec<usize>| {
            let (first, last) = (*sizes.iter().min()?, *sizes.iter().max()?);
            Some(if problem.has_price() { 0 } else { first }..=last)
        };
        let is_idle = |size: &usize| known.is_idle(*size);
        // The idle sizes up to this one, or else the smallest.
        let up_to = |last: usize| {
            let last = sizes().find(is_idle).unwrap_or(0).max(last);
            sizes().filter(is_idle).take_while(|&size| size <= last).collect()
        };
        let proof = |sizes: Vec<usize>| span(sizes).map(|sizes| (sizes, 0.0)).into_iter().collect();
        match (self.kind, problem.goal) {
            (Kind::Relaxed, _) if is_first => sizes().map(|size| (size..=size, 0.0)).collect(),
            (Kind::Smallest, _) if is_first => proof(sizes().filter(|&size| size <= 1).collect()),
            (Kind::Single, Goal::Path { preferred, .. }) if is_first => {
                proof(sizes().filter(|&size| size == preferred).collect())
            }
            (Kind::Single, _) if is_first => proof(sizes().collect()),
            (Kind::Rising, _) if takes_sizes_singly(problem) => {
                proof(up_to(if problem.family.is_quadratic() { CHEAP_SIZE } else { 0 }))
            }
            (Kind::Rising, _) if is_first => proof(up_to(FIRST_BAND)),
            (Kind::Rising, _) => proof(sizes().filter(is_idle).take(self.width).collect()),
            (Kind::Falling, _) => proof(sizes().rev().filter(is_idle).take(self.width).collect()),
            (Kind::Gaps, _) => {
                while let Some(&gap) = GAPS.get(self.started) {
                    let wider = known.open.iter().filter(|open| open.1 > gap * (1.0 + 1e-9));
                    if let Some(sizes) = span(wider.map(|open| open.0).collect()) {
                        return vec![(sizes, gap)];
                    }
                    self.started += 1;
                }
                Vec::new()
            }
            _ => Vec::new(),
        }
    }
}

/// Whether each size costs the tree many times the last, so that a band would hold up its first ones.
fn takes_sizes_singly(problem: &Problem<'_>) -> bool {
    problem.counted() > TREE_COLUMNS || problem.is_wide()
}
