//! The whole proof, a round at a time.

use std::ops::RangeInclusive;

use eht_problems::family::{Family, Rows};

use crate::compress::Triangle;
use crate::incumbents::{Incumbents, Point};
use crate::limits::Stop;
use crate::loss::Loss;
use crate::node::{Node, nonzeros};
use crate::problem::{Goal, Problem};
use crate::relaxation::Relaxation;
use crate::schedule::{Known, Strategy};
use crate::search::{Engine, Round, Search};

/// Whether a family has what the bounds need: a sum over the rows, with a conjugate.
pub fn takes(family: &dyn Family) -> bool {
    family.is_sum_over_rows() && family.conjugate(&[], Rows::new(&[], &[])).is_some()
}

/// The best points and the lower bounds of a problem, which improve with each round.
///
/// Its optima are known by their sizes. For [`Goal::One`], any size names the only one.
pub struct Prover<'a> {
    problem: &'a Problem<'a>,
    loss: Loss<'a>,
    incumbents: Incumbents,
    bounds: Vec<f64>,
    /// The optima that the tree has searched to the end. If one is not proved, rounding is why.
    is_searched: Vec<bool>,
    strategies: Vec<Strategy>,
    /// For one optimum, the engine that last raised its bound.
    leader: Option<Engine>,
    triangle: Option<Triangle>,
    relaxation: Option<Relaxation>,
    work: u64,
}

impl<'a> Prover<'a> {
    /// For a problem whose family it [`takes`].
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let loss = Loss::of(problem);
        let mut prover = Self {
            problem,
            loss,
            incumbents: Incumbents::new(&loss, problem.optima()),
            bounds: vec![loss.least; problem.optima()],
            is_searched: vec![false; problem.optima()],
            strategies: Vec::new(),
            leader: None,
            triangle: None,
            relaxation: None,
            work: 0,
        };
        prover.strategies = Strategy::all(problem, |engine| prover.setup_work(engine));
        prover.offer(&[]);
        prover
    }

    /// Offers a point by its nonzero entries. It is moved into the box.
    pub fn offer(&mut self, entries: &[(usize, f64)]) {
        let columns = &self.problem.columns;
        let root = Node { start: entries.to_vec(), ..Node::root(self.problem, 0..=0, 0.0) };
        let entries = nonzeros(0.., &root.start_point(columns));
        let ridge: f64 = entries.iter().map(|&(j, x)| columns[j].ridge * x * x).sum();
        let value = self.loss.value(&self.loss.scores(&entries)) + 0.5 * ridge;
        self.incumbents.offer(self.problem, entries, value);
    }

    /// The best point with at most this many counted nonzeros.
    pub fn best(&self, size: usize) -> &Point {
        self.incumbents.best(self.problem.optimum_of(size))
    }

    /// No point of this size has a lower F.
    pub fn lower_bound(&self, size: usize) -> f64 {
        self.bounds[self.problem.optimum_of(size)].min(self.best(size).value)
    }

    /// Whether the bound proves a point of this size, at which F is `value`.
    pub fn proves(&self, size: usize, value: f64) -> bool {
        value - self.lower_bound(size) <= self.incumbents.tolerance(value)
    }

    /// Whether the best point of this size is so far under `value` that it should take its place.
    pub fn beats(&self, size: usize, value: f64) -> bool {
        value - self.best(size).value > 0.25 * self.incumbents.tolerance(value)
    }

    /// The share of its F by which the best point may be beaten, or 0 if it is proved.
    pub fn gap(&self, size: usize) -> f64 {
        let value = self.best(size).value;
        if self.proves(size, value) { 0.0 } else { (value - self.lower_bound(size)) / value.abs() }
    }

    /// Whether more work could not prove this size, since rounding leaves doubt.
    pub fn is_exhausted(&self, size: usize) -> bool {
        self.is_searched[self.problem.optimum_of(size)]
    }

    /// The work so far, in units of about a nanosecond. It is counted, and not timed.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Does one round, unless all is settled, or the work has reached `most_work`, or `stop` holds.
    /// Returns whether it did. An engine that would take half of what is left to set up is not used.
    pub fn advance(&mut self, most_work: u64, stop: Stop<'_>) -> bool {
        loop {
            let (open, left) = (self.open_sizes(), most_work.saturating_sub(self.work));
            let is_affordable = |&i: &usize| {
                self.setup_work(self.strategies[i].engine()).is_some_and(|setup| setup < left / 2)
            };
            let sooner = |&a: &usize, &b: &usize| {
                self.strategies[a].turn.total_cmp(&self.strategies[b].turn)
            };
            let next = (0..self.strategies.len()).filter(is_affordable).min_by(sooner);
            let Some(next) = next.filter(|_| !open.is_empty() && !stop()) else { return false };
            let mut strategy = self.strategies.remove(next);
            let is_set_up = self.set_up(strategy.engine(), stop);
            let has_run = is_set_up && self.run(&mut strategy, open, left, stop);
            if has_run || (!is_set_up && stop()) {
                self.strategies.insert(next, strategy);
                return has_run;
            }
        }
    }

    #[cfg(test)]
    pub(crate) fn keep_only(&mut self, engine: Engine) {
        self.strategies.retain(|strategy| strategy.engine() == engine);
    }

    fn open_sizes(&self) -> Vec<(usize, f64)> {
        let largest = self.problem.largest_size();
        let first = if matches!(self.problem.goal, Goal::One(_)) { largest } else { 0 };
        let gaps = (first..=largest).map(|size| (size, self.gap(size)));
        gaps.filter(|&(size, gap)| gap > 0.0 && !self.is_exhausted(size)).collect()
    }

    /// What it takes before an engine's first bound, unless it cannot be used.
    fn setup_work(&self, engine: Engine) -> Option<u64> {
        match engine {
            Engine::Tree if self.triangle.is_some() => Some(0),
            Engine::Tree => {
                Some(Triangle::work(&self.loss, self.problem.columns.len()).unwrap_or(0))
            }
            Engine::Relaxation if self.relaxation.is_some() => Some(0),
            Engine::Relaxation => Relaxation::work(self.problem, &self.loss),
        }
    }

    /// Returns whether the engine is ready.
    fn set_up(&mut self, engine: Engine, stop: Stop<'_>) -> bool {
        let (work, n) = (self.setup_work(engine).unwrap_or(0), self.problem.columns.len());
        self.work += work;
        match engine {
            Engine::Tree if work > 0 => {
                self.triangle = Triangle::new(&self.loss, n, stop);
                self.triangle.is_some()
            }
            Engine::Relaxation if self.relaxation.is_none() => {
                self.relaxation = Relaxation::new(self.problem, &self.loss, stop);
                self.relaxation.is_some()
            }
            _ => true,
        }
    }

    /// Gives a strategy one round. Returns whether it had anything to do.
    fn run(
        &mut self,
        strategy: &mut Strategy,
        open: Vec<(usize, f64)>,
        most_work: u64,
        stop: Stop<'_>,
    ) -> bool {
        let (problem, is_tree) = (self.problem, strategy.engine() == Engine::Tree);
        let trees = self.strategies.iter().filter(|other| other.engine() == Engine::Tree);
        let proofs =
            trees.flat_map(|other| &other.searches).filter(|it| it.gap == 0.0 && !it.is_over());
        let busy = proofs.map(|search| search.sizes.clone()).collect();
        let root = |sizes: RangeInclusive<usize>| {
            let start = self.best(*sizes.end()).entries.clone();
            let mut root = Node { start, ..Node::root(problem, sizes, self.loss.least) };
            // A size between two open ones may be settled.
            for (size, bound) in (root.first_size..).zip(&mut root.bounds) {
                *bound = self.bounds[problem.optimum_of(size)];
            }
            root
        };
        let Some(search) = strategy.next_search(&Known { problem, root: &root, open, busy }) else {
            return false;
        };
        let loss = match &self.triangle {
            Some(triangle) if is_tree => triangle.loss(self.loss),
            _ => self.loss,
        };
        let relaxation = self.relaxation.as_ref().filter(|_| !is_tree);
        let round = Round { problem, loss, relaxation, stop, most_work };
        let (mut work, wanted) = search.run(&round, &mut self.incumbents);
        let before = self.bounds[0];
        search.raise(problem, &self.incumbents, &mut self.bounds);
        if matches!(problem.goal, Goal::One(_)) && self.bounds[0] > before {
            self.leader = Some(if is_tree { Engine::Tree } else { Engine::Relaxation });
        }
        if is_tree && search.gap == 0.0 && search.is_over() && !stop() {
            search.sizes.clone().for_each(|size| self.is_searched[problem.optimum_of(size)] = true);
        }
        // A bound on the larger models holds of the smaller ones too.
        for optimum in (1..self.bounds.len()).rev() {
            self.bounds[optimum - 1] = self.bounds[optimum - 1].max(self.bounds[optimum]);
        }
        if let Some(relaxation) = self.relaxation.as_mut().filter(|_| !is_tree) {
            let waiting = Vec::from_iter(strategy.searches.iter().flat_map(Search::waiting));
            work += relaxation.supply(&self.loss, wanted, &waiting, stop);
            let left = most_work.saturating_sub(work);
            let raised = relaxation.raise((problem, &self.loss), (work, left), &waiting, stop);
            work += raised.work;
            if raised.is_new {
                strategy.restart();
            }
        }
        strategy.charge(work * strategy.handicap(problem, self.leader));
        self.work += work;
        true
    }
}
