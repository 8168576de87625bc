//! The beam search: keep the best few supports of each size, and expand each of them once.

mod beams;
mod gram;
mod neighbours;
mod prices;
mod thresholding;
mod width;

use crate::algebra::kernels::dot;
use crate::algebra::quadratic::Quadratic;
use crate::objective::Objective;
use crate::progress::Reporter;
use crate::refit::refit;
use beams::{Beams, Tried};
pub(crate) use beams::{Support, tie};
use gram::Gram;
pub(crate) use gram::cache_bytes;
use neighbours::Neighbours;
use prices::{Move, Prices};
pub(crate) use width::Width;

/// Sizes past the cap are searched too, since a drop from them can be the best way to it.
const SIZES_PAST_CAP: usize = 2;
/// Where prices are not exact, this many moves of a kind may fail though their price is too poor.
const LONG_SHOTS: usize = 3;
/// And this many may fail in all.
const MOST_FAILURES: usize = 12;

pub(crate) struct Search<'a> {
    objective: &'a Objective<'a>,
    beams: Beams,
    tried: Tried,
    /// The fit on the fixed columns alone.
    base: Support,
}

impl<'a> Search<'a> {
    pub fn new(objective: &'a Objective<'a>, cap: usize, width: Width) -> Self {
        let columns = objective.fixed.clone();
        let fitted = refit(objective, &columns, objective.start(&columns), f64::INFINITY);
        let base = Support::new(objective, columns, fitted.x, fitted.value);
        let mut beams = Beams::new(objective, cap + SIZES_PAST_CAP, width);
        beams.offer(base.clone());
        Self { objective, beams, tried: Tried::default(), base }
    }

    /// Expands supports until none is left.
    pub fn refine(&mut self, reporter: &Reporter<'_>) {
        let mut gram = Gram::if_it_fits(self.objective, self.beams.largest_size());
        let mut runners_up = Vec::new();
        while let Some(support) = self.beams.take_next() {
            let gram = gram
                .as_mut()
                .filter(|_| keeps_its_digits(support.value, 1.0 + dot(&support.x, &support.x)));
            let mut neighbours = match gram {
                Some(gram) => {
                    let likely = self.beams.waiting_columns().chain(runners_up.iter().copied());
                    gram.load(&support.columns, likely);
                    Neighbours::cached(self.objective, &support, gram)
                }
                None => Neighbours::direct(self.objective, &support),
            };
            runners_up = self.expand(&support, &mut neighbours);
            reporter.expanded();
        }
    }

    /// The best support of each size that has one, from the smallest.
    pub fn into_best(self) -> Vec<Support> {
        self.beams.into_best()
    }

    /// Offers a support's best adds, swaps and drops, and returns the columns of the adds.
    fn expand(&mut self, support: &Support, neighbours: &mut Neighbours<'_>) -> Vec<usize> {
        let is_exact = self.objective.is_quadratic() && !self.objective.fit.has_bounds();
        let long_shots = if is_exact { 0 } else { LONG_SHOTS };
        let bar = if is_exact { self.beams.bar(support.size) } else { f64::INFINITY };
        let prices = Prices::new(self.objective, neighbours, &self.tried);
        let moves = prices.best_moves(self.beams.width(support.size) + long_shots, bar);

        let sizes = [support.size.saturating_sub(1), support.size, support.size + 1];
        for (moves, size) in [&moves.drops, &moves.swaps, &moves.adds].into_iter().zip(sizes) {
            let mut failures = 0;
            for candidate in moves {
                let bar = self.beams.bar(size);
                let patience = if candidate.value < bar { MOST_FAILURES } else { long_shots };
                if failures >= patience || bar == f64::NEG_INFINITY {
                    break;
                }
                failures += usize::from(!self.try_move(neighbours, candidate, bar));
            }
        }
        moves.adds.iter().filter_map(|candidate| candidate.added).collect()
    }

    fn try_move(&mut self, neighbours: &mut Neighbours<'_>, candidate: &Move, bar: f64) -> bool {
        self.tried.insert(candidate.key);
        let support = neighbours.with_column(candidate.added, |model| {
            self.settle(model, |position| Some(position) != candidate.dropped, bar)
        });
        self.beams.offer(support)
    }

    /// The fit on some of a model's columns. It may be left unfinished if it is over `bar`.
    fn settle(&self, model: &Quadratic, stays: impl Fn(usize) -> bool, bar: f64) -> Support {
        let objective = self.objective;
        let bound =
            |(i, &j): (usize, &usize)| if stays(i) { objective.bounds(j) } else { (0.0, 0.0) };
        let point =
            model.minimiser(&model.columns.iter().enumerate().map(bound).collect::<Vec<_>>());
        let value = model.value - model.gain_at(&point);
        let step = model.step_to(&point);
        let staying = (0..point.len()).filter(|&i| stays(i));
        let (columns, x): (Vec<_>, Vec<_>) = staying.map(|i| (model.columns[i], point[i])).unzip();
        if objective.is_quadratic() && keeps_its_digits(value, model.value + dot(&step, &step)) {
            return Support::new(objective, columns, x, value);
        }
        let mut fitted = refit(objective, &columns, x, bar);
        // Beside separated classes the model can point to a start from which Newton cannot return.
        if fitted.value.is_nan() || fitted.value > 2.0 * self.base.value {
            fitted = refit(objective, &columns, objective.start(&columns), bar);
        }
        Support::new(objective, columns, fitted.x, fitted.value)
    }
}

/// Whether a value that is left over from terms of this size can be trusted. If not, it is computed
/// from the data's residuals.
fn keeps_its_digits(value: f64, terms: f64) -> bool {
    f64::EPSILON * terms < 1e-9 * value
}
