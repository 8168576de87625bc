//! The beam search. It keeps the best few supports of each size, which are that size's *beam*.
//!
//! Each support that enters a beam is *expanded* once: every add, drop and swap of one column is
//! estimated, and the best of those moves are fitted and offered to the beams. The search ends when
//! every support in the beams has been expanded.

use eht_linalg::{Iterate, QuadraticModel, dot, drawn_towards, submatrix};

use super::beams::{Beams, Support, Tried};
use super::blocks::Blocks;
use super::moves::{Move, Moves};
use super::neighbourhood::{Neighbourhood, is_accurate};
use super::neighbours::Neighbours;
use super::quasi_newton;
use super::scan::MoveScan;
use super::screen::Wanted;
use crate::error::{Result, ensure};
use crate::problem::{Objective, Point, Width, are_collinear, refit, refit_afresh};
use crate::progress::ProgressCounter;

/// Sizes past the cap are searched too, since a drop from them can be the best way to it.
const SIZES_PAST_CAP: usize = 2;
/// With bounds, or a loss that is not quadratic, an estimate may be wrong. Then this many moves
/// of each kind are tried even though their estimate is over the cutoff.
const EXTRA_TRIES: usize = 3;
/// Where estimates are good, they are off by at most about this share of a move's magnitude.
const ESTIMATE_ERROR: f64 = 0.25;
/// The moves of one kind are given up after this many have failed to enter the beam.
const MOST_FAILURES: usize = 12;

pub(crate) struct BeamSearch<'a> {
    objective: &'a Objective<'a>,
    beams: Beams,
    is_forward: bool,
    tried: Tried,
    /// A support that the Hessian could not fit deserves a second try, from the data.
    tried_from_data: Tried,
    /// The value of the fit on the fixed columns alone.
    base_value: f64,
    /// It is made when an expansion first needs it.
    neighbourhood: Option<Neighbourhood<'a>>,
    /// The columns of the last support's best adds, which are likely to be wanted next.
    likely_adds: Vec<usize>,
    work: usize,
}

impl<'a> BeamSearch<'a> {
    pub fn new(objective: &'a Objective<'a>, cap: usize, width: Width) -> Self {
        let is_forward = width.is_forward;
        let beams = Beams::new(objective, cap + if is_forward { 0 } else { SIZES_PAST_CAP }, width);
        let (tried, tried_from_data, likely_adds) = Default::default();
        let mut search = Self {
            objective,
            beams,
            is_forward,
            tried,
            tried_from_data,
            base_value: 0.0,
            neighbourhood: None,
            likely_adds,
            work: 0,
        };
        search.base_value = search.start_from(&[]);
        search
    }

    /// Offers the fit on the fixed columns and the candidates among these, and returns its value.
    pub fn start_from(&mut self, columns: &[usize]) -> f64 {
        // The intercept has no entry here.
        let is_candidate = &self.objective.layout.is_candidate;
        self.start_from_any(columns.iter().copied().filter(|&j| is_candidate.get(j) == Some(&true)))
    }

    /// The same with any columns, even those that repeat another.
    pub fn start_from_any(&mut self, columns: impl Iterator<Item = usize>) -> f64 {
        let objective = self.objective;
        let others = columns.filter(|j| !objective.layout.fixed.contains(j));
        let columns: Vec<usize> = objective.layout.fixed.iter().copied().chain(others).collect();
        let fitted = refit_afresh(objective, &columns, f64::INFINITY);
        self.beams.offer(Support::new(objective, columns, fitted.x, fitted.value));
        fitted.value
    }

    /// About how many multiplications [`finish`](Self::finish) took.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Leaves out the supports under this size from here on.
    pub fn leave_out_under(&mut self, size: usize) {
        self.beams.leave_out_under(size);
    }

    /// The size of a support that fits exactly, if one has been found.
    pub fn exact_size(&self) -> Option<usize> {
        self.beams.exact_size()
    }

    /// Expands one support, if any is left, and returns about how many multiplications that took.
    pub fn expand_next(&mut self) -> Option<usize> {
        let (objective, support) = (self.objective, self.beams.take_next()?);
        // A forward path takes no swaps, so it need not estimate every column either.
        if objective.plan.has_blocks || (self.is_forward && !objective.is_quadratic()) {
            self.expand_blocks(&support);
            return Some(objective.z.stored_entries());
        }
        // A forward path cannot come back for a column that it has overlooked.
        let mut neighbourhood = self
            .neighbourhood
            .take()
            .unwrap_or_else(|| Neighbourhood::new(objective, !self.is_forward));
        let wanted = Wanted {
            count: self.beams.width(support.size) + self.extra_tries(),
            cutoff: self.beams.cutoff(support.size),
            tries_more: self.extra_tries() > 0,
        };
        let likely = self.beams.waiting_columns().chain(self.likely_adds.iter().copied());
        let mut neighbours = neighbourhood.neighbours(&support, &wanted, likely);
        let (estimating, tried_before) = (neighbours.work(), self.tried.len());
        self.likely_adds = self.expand(&support, &mut neighbours);
        self.neighbourhood = Some(neighbourhood);
        // Each move that is tried is factored afresh.
        Some(estimating + (self.tried.len() - tried_before + 1) * (support.size + 8).pow(3))
    }

    /// Expands every support that is left. It fails if the fit is cancelled, or has no finite model.
    pub fn finish(&mut self, progress: &ProgressCounter<'_>) -> Result<()> {
        while let Some(work) = self.expand_next() {
            self.work += work;
            progress.count_support()?;
        }
        ensure!(
            !self.beams.is_empty(),
            "the smallest model overflows; bring the bounds of the kept columns nearer to 0"
        );
        Ok(())
    }

    /// Frees the cached rows of the Gram matrix. A later expansion forms those that it needs.
    pub fn free_cache(&mut self) {
        self.neighbourhood = None;
    }

    /// The best support of each size that has one, from the smallest.
    pub fn best(&self) -> Vec<Support> {
        self.beams.best()
    }

    /// The next best supports of a size. A narrow beam has only the best that it turned away.
    pub fn runners_up(&self, size: usize) -> Vec<Support> {
        let (objective, (rest, spare)) = (self.objective, self.beams.after_best(size));
        let finished = |Support { columns, x, .. }| {
            let fitted = refit(objective, &columns, x, f64::INFINITY);
            Support::new(objective, columns, fitted.x, fitted.value)
        };
        match spare.filter(|_| rest.is_empty()) {
            Some(spare) if objective.is_quadratic() => vec![spare],
            Some(spare) => Vec::from_iter(Some(finished(spare)).filter(|it| it.size == size)),
            None => rest,
        }
    }

    fn extra_tries(&self) -> usize {
        if self.objective.plan.has_exact_estimates || self.is_forward { 0 } else { EXTRA_TRIES }
    }

    /// Offers a support's best adds, swaps and drops, and returns the columns of the adds.
    fn expand(&mut self, support: &Support, neighbours: &mut Neighbours<'_>) -> Vec<usize> {
        let cutoff = match self.extra_tries() {
            _ if self.is_forward => f64::NEG_INFINITY,
            0 => self.beams.cutoff(support.size),
            _ => f64::INFINITY,
        };
        let count = self.beams.width(support.size) + self.extra_tries();
        let scan = MoveScan::new(neighbours, &self.tried, false);
        let (is_spoilt, mut moves) = (scan.is_spoilt, scan.best_moves(count, cutoff));
        let needs_data = (is_spoilt || moves.hidden.is_some())
            && are_collinear(self.objective, &[&support.columns, moves.hidden.as_slice()].concat());
        if needs_data {
            moves =
                MoveScan::new(neighbours, &self.tried_from_data, true).best_moves(count, cutoff);
        }
        self.offer_moves(support, &moves, |search, candidate, cutoff| {
            if needs_data {
                search.tried_from_data.insert(candidate.key);
                return search.fit_afresh(support, candidate, cutoff);
            }
            neighbours.with_column(candidate.added, |model| {
                search.fit_subset(model, |at| Some(at) != candidate.dropped, cutoff)
            })
        });
        moves.adds.iter().filter_map(|candidate| candidate.added).collect()
    }

    /// The same where whole blocks of coefficients go in and out.
    fn expand_blocks(&mut self, support: &Support) {
        let (objective, count) =
            (self.objective, self.beams.width(support.size) + self.extra_tries());
        let blocks = Blocks::new(objective, support);
        let moves = blocks.best_moves(&self.tried, count, self.is_forward);
        self.offer_moves(support, &moves, |search, candidate, cutoff| {
            let model = blocks.model_with(candidate.added);
            let group_at = |at: usize| objective.layout.group_of(model.columns[at]);
            let dropped = candidate.dropped.map(group_at);
            search.fit_subset(&model, |at| Some(group_at(at)) != dropped, cutoff)
        });
    }

    /// Fits the moves of each kind in turn, and offers them, until too many have failed.
    fn offer_moves(
        &mut self,
        support: &Support,
        moves: &Moves,
        mut fit: impl FnMut(&mut Self, &Move, f64) -> Support,
    ) {
        let sizes = [support.size.saturating_sub(1), support.size, support.size + 1];
        let trusts_estimates = self.objective.plan.has_good_estimates;
        let kinds = [&moves.drops, &moves.swaps, &moves.adds].into_iter().zip(sizes);
        for (moves, size) in kinds.skip(if self.is_forward { 2 } else { 0 }) {
            let mut failures = 0;
            for candidate in moves {
                let cutoff = self.beams.cutoff(size);
                let allowed_failures =
                    if candidate.value < cutoff { MOST_FAILURES } else { self.extra_tries() };
                if failures >= allowed_failures || cutoff == f64::NEG_INFINITY {
                    break;
                }
                if trusts_estimates
                    && candidate.value - ESTIMATE_ERROR * candidate.magnitude > cutoff
                {
                    continue;
                }
                self.tried.insert(candidate.key);
                let moved = fit(self, candidate, cutoff);
                failures += usize::from(!self.beams.offer(moved));
            }
        }
    }

    /// The fit after a move, from the data alone.
    fn fit_afresh(&self, support: &Support, candidate: &Move, cutoff: f64) -> Support {
        let staying = (0..support.columns.len()).filter(|&at| Some(at) != candidate.dropped);
        let columns: Vec<_> =
            staying.map(|at| support.columns[at]).chain(candidate.added).collect();
        let fitted = refit_afresh(self.objective, &columns, cutoff);
        Support::new(self.objective, columns, fitted.x, fitted.value)
    }

    /// The fit on some of a model's columns. It may be left unfinished if it is over `cutoff`.
    fn fit_subset(
        &self,
        model: &QuadraticModel,
        stays: impl Fn(usize) -> bool,
        cutoff: f64,
    ) -> Support {
        let objective = self.objective;
        let bound =
            |(i, &j): (usize, &usize)| if stays(i) { objective.bounds(j) } else { (0.0, 0.0) };
        let point =
            model.minimiser(&model.columns.iter().enumerate().map(bound).collect::<Vec<_>>());
        let value = model.value - model.gain_at(&point);
        let step = model.step_to(&point);
        let staying = Vec::from_iter((0..point.len()).filter(|&i| stays(i)));
        let (columns, x): (Vec<_>, Vec<_>) =
            staying.iter().map(|&i| (model.columns[i], point[i])).unzip();
        if objective.is_quadratic() && is_accurate(value, model.value + dot(&step, &step)) {
            return Support::new(objective, columns, x, value);
        }
        let mut point = Point { coefficients: columns, x };
        let plan = objective.plan;
        let is_quick = plan.has_quick_refits && (self.is_forward || plan.is_large);
        if !objective.is_quadratic() && (plan.has_good_estimates || is_quick) {
            let hessian = submatrix(&model.hessian, &staying);
            let predicted = (is_quick && !self.is_forward).then_some(value);
            if let Some(value) =
                quasi_newton::descend(objective, &hessian, &mut point, predicted, cutoff)
            {
                return Support::new(objective, point.coefficients, point.x, value);
            }
            let Point { coefficients, x } = &mut point;
            let evaluate =
                |x: Vec<f64>| Iterate { value: objective.value(coefficients, &x), x, details: () };
            *x = drawn_towards(&objective.start(coefficients), x.clone(), evaluate).x;
        }
        let Point { coefficients: columns, x } = point;
        let mut fitted = refit(objective, &columns, x, cutoff);
        // Near separated classes the quadratic model can give a start so poor that Newton's method
        // fails.
        if fitted.value.is_nan() || fitted.value > 2.0 * self.base_value {
            fitted = refit_afresh(objective, &columns, cutoff);
        }
        Support::new(objective, columns, fitted.x, fitted.value)
    }
}
