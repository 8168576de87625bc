//! The *estimate* of a move: the value that a support's quadratic model has after one add, drop or
//! swap. For least squares without bounds it is exact.
//!
//! This is [`Elimination`](eht_linalg::Elimination) for blocks of one coefficient, in its symbols, and
//! on a tile of columns at once.
//!
//! Where columns are too nearly collinear for H, the same numbers come from QR factors of the data.

use std::ops::Range;

use eht_linalg::threads::in_parts;
use eht_linalg::{
    Cholesky, DEPENDENT, LANES, Lanes, QR_DEPENDENT, dot, parabola_gain, subtract_rows, vectorised,
};

use super::beams::{SupportKey, Tried, tie_tolerance};
use super::moves::{Move, Moves};
use super::neighbours::Neighbours;
use crate::problem::{Factored, Objective, is_spoilt};

/// At least this many adds are listed, as the columns that the search is likely to want next.
const LEAST_ADDS: usize = 8;
/// The rounding of a slope, over the terms that it is summed from and the root of the rows.
const SLOPE_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The support, whole or less one column, to which each other column is added.
struct BaseSupport {
    start: Move,
    effect: DropEffect,
    /// Dropping column i changes column j's slope by `slope_change`·w and its curvature by
    /// `curvature_change`·w², where w is the coupling of j with i.
    slope_change: f64,
    curvature_change: f64,
}

/// How to find the coupling w of a column with the dropped one.
enum DropEffect {
    /// Nothing is dropped, so w is 0.
    None,
    /// A free coefficient is dropped, which has this place in the factor. w is the column's
    /// regression coefficient on it.
    Free(usize),
    /// A coefficient at a bound is dropped, which has this position in the support and this
    /// projection on the free columns. w is the Hessian entry of the two columns, less the part
    /// that the free ones explain.
    Held(usize, Vec<f64>),
}

pub(super) struct MoveScan<'a> {
    objective: &'a Objective<'a>,
    neighbours: &'a Neighbours<'a>,
    tried: &'a Tried,
    factor: Cholesky,
    /// Whether that factor has lost columns or too many digits.
    pub is_spoilt: bool,
    /// What it came from, if not from H.
    factored: Option<Factored<'a>>,
    /// The factor's columns under its diagonal.
    below: Vec<Vec<f64>>,
    /// The whole support, and then the support less each column that may be dropped.
    bases: Vec<BaseSupport>,
}

/// The best few moves from one base.
#[derive(Clone)]
struct Shortlist {
    moves: Vec<Move>,
    length: usize,
    cutoff: f64,
}

impl Shortlist {
    fn insert(&mut self, candidate: Move) {
        let rank = self.moves.partition_point(|it| it.value <= candidate.value);
        self.moves.insert(rank, candidate);
        self.moves.truncate(self.length);
        self.cutoff = self.moves.get(self.length - 1).map_or(self.cutoff, |worst| worst.value);
    }
}

impl<'a> MoveScan<'a> {
    /// With `from_data`, it uses QR factors and not H.
    pub fn new(neighbours: &'a Neighbours<'a>, tried: &'a Tried, from_data: bool) -> Self {
        let objective = neighbours.objective;
        let (model, bounds) = (&neighbours.model, objective.bounds_of(&neighbours.model.columns));
        let is_free = |&i: &usize| bounds[i].0 < model.x[i] && model.x[i] < bounds[i].1;
        let free = || (0..bounds.len()).filter(is_free);
        let rows = from_data.then(|| objective.evaluate(&model.columns, &model.x));
        let factored = rows.map(|rows| Factored::new(objective, model, &rows, free()).0);
        let from_hessian = || Cholesky::new(&model.hessian, free());
        let factor = factored.as_ref().map_or_else(from_hessian, |it| it.qr.factor.clone());
        let (rank, inverse) = (factor.members.len(), factor.inverse_diagonal());
        let key = SupportKey::of(model.columns.iter().copied());
        let whole = Move { dropped: None, added: None, value: model.value, magnitude: 0.0, key };

        let without = |i: usize| {
            let x = model.x[i];
            let after_drop = |rise: f64| Move {
                dropped: Some(i),
                added: None,
                value: model.value + rise,
                magnitude: rise,
                key: key.toggled(model.columns[i]),
            };
            if let Ok(r) = factor.members.binary_search(&i) {
                return BaseSupport {
                    start: after_drop(0.5 * x * x / inverse[r]),
                    effect: DropEffect::Free(r),
                    slope_change: -x / inverse[r],
                    curvature_change: 1.0 / inverse[r],
                };
            }
            let mut projection = Vec::new();
            factor.forward(&model.hessian[i], &mut projection);
            let curvature = model.hessian[i][i] - dot(&projection, &projection);
            let start = after_drop(x * (0.5 * curvature * x - model.gradient[i]));
            let effect = DropEffect::Held(i, projection);
            BaseSupport { start, effect, slope_change: -x, curvature_change: 0.0 }
        };
        let effect = DropEffect::None;
        let mut bases =
            vec![BaseSupport { start: whole, effect, slope_change: 0.0, curvature_change: 0.0 }];
        bases.extend((objective.layout.fixed.len()..bounds.len()).map(without));
        let below =
            (0..rank).map(|c| (c + 1..rank).map(|r| factor.row(r).0[c]).collect()).collect();
        let is_spoilt = is_spoilt(model, &factor, &inverse, free().count());
        Self { objective, neighbours, tried, factor, is_spoilt, factored, below, bases }
    }

    /// Every drop, and the best `count` adds to each base. A swap must be under `swap_cutoff`.
    pub fn best_moves(self, count: usize, swap_cutoff: f64) -> Moves {
        let list = |length, cutoff| Shortlist { moves: Vec::new(), length, cutoff };
        let mut lists = vec![list(count, swap_cutoff); self.bases.len()];
        lists[0] = list(count.max(LEAST_ADDS), f64::INFINITY);
        let columns = self.neighbours.columns.len();
        let parts =
            in_parts(columns, LANES, self.neighbours.work(), |part| self.scan(part, lists.clone()));
        let hidden = parts.iter().find_map(|(_, hidden)| *hidden);
        for (part, _) in parts {
            for (list, found) in lists.iter_mut().zip(part) {
                found.moves.into_iter().for_each(|candidate| list.insert(candidate));
            }
        }
        let adds = lists.remove(0).moves;
        let mut swaps: Vec<Move> = lists.into_iter().flat_map(|list| list.moves).collect();
        let starts = self.bases[1..].iter().map(|base| base.start);
        let mut drops: Vec<Move> = starts.filter(|it| !self.tried.contains(&it.key)).collect();
        for moves in [&mut swaps, &mut drops] {
            moves.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
        Moves { drops, swaps, adds, hidden }
    }

    fn scan(
        &self,
        part: Range<usize>,
        mut lists: Vec<Shortlist>,
    ) -> (Vec<Shortlist>, Option<usize>) {
        let least_share = if self.factored.is_some() { QR_DEPENDENT.powi(2) } else { DEPENDENT };
        let mut hidden = None;
        let (mut tile, rank) = (self.neighbours.new_tile(), self.factor.members.len());
        let (mut projections, mut regressions) =
            (vec![[0.0; LANES]; rank], vec![[0.0; LANES]; rank]);
        eht_linalg::work::count(part.len() * rank * (rank + 2));
        vectorised!(for first in part.clone().step_by(LANES) {
            let listed = &self.neighbours.columns[first..part.end.min(first + LANES)];
            let columns = listed.iter().copied();
            self.neighbours.fill(listed, &mut tile);
            let (mut slopes, mut outside) = (tile.rows[tile.rows.len() - 1], tile.diagonal);
            // Solve with L, which gives each dⱼ, and then with Lᵀ, which gives each wⱼ.
            for r in 0..rank {
                let (before, diagonal) = self.factor.row(r);
                let rest = subtract_rows(tile.rows[self.factor.members[r]], before, &projections);
                projections[r] = times(rest, 1.0 / diagonal);
                (0..LANES).for_each(|k| outside[k] -= projections[r][k] * projections[r][k]);
            }
            if let Some(factored) = &self.factored {
                for (k, j) in columns.clone().enumerate() {
                    let column = factored.outside(j);
                    (slopes[k], outside[k]) = (column.slope, column.curvature);
                    projections.iter_mut().zip(column.coordinates).for_each(|(to, it)| to[k] = it);
                }
            }
            for r in (0..rank).rev() {
                let rest = subtract_rows(projections[r], &self.below[r], &regressions[r + 1..]);
                regressions[r] = times(rest, 1.0 / self.factor.row(r).1);
            }
            let is_doubtful = |k: usize| outside[k] <= DEPENDENT * tile.diagonal[k];
            if hidden.is_none() && (0..LANES).fold(false, |any, k| any | is_doubtful(k)) {
                let is_hidden = |&(k, j): &(usize, usize)| {
                    let regression = regressions.iter().map(|lanes| lanes[k]);
                    is_doubtful(k) && self.has_own_slope(j, slopes[k], regression)
                };
                hidden = columns.clone().enumerate().find(is_hidden).map(|(_, j)| j);
            }
            for (base, list) in self.bases.iter().zip(&mut lists) {
                let couplings = match &base.effect {
                    DropEffect::None => [0.0; LANES],
                    DropEffect::Free(r) => regressions[*r],
                    DropEffect::Held(i, projection) => {
                        subtract_rows(tile.rows[*i], projection, &projections)
                    }
                };
                let slope = |k: usize| slopes[k] + base.slope_change * couplings[k];
                let curvature =
                    |k: usize| outside[k] + base.curvature_change * couplings[k] * couplings[k];
                // In most tiles no column gains enough, and this test of all lanes vectorises.
                let needed = 2.0 * (base.start.value - list.cutoff).max(0.0);
                let may_gain = |k: usize| slope(k) * slope(k) > needed * curvature(k);
                if (0..LANES).fold(false, |any, k| any | may_gain(k)) {
                    for (k, j) in columns.clone().enumerate() {
                        if may_gain(k) && curvature(k) > least_share * tile.diagonal[k] {
                            self.offer(base, list, j, slope(k), curvature(k));
                        }
                    }
                }
            }
        });
        (lists, hidden)
    }

    /// Whether column j is a candidate whose slope is not that of the combination of the support
    /// with these coefficients.
    fn has_own_slope(&self, j: usize, slope: f64, regression: impl Iterator<Item = f64>) -> bool {
        let model = &self.neighbours.model;
        if !self.objective.layout.is_candidate[j] || model.columns.contains(&j) {
            return false;
        }
        let (mut own, mut weights) = (slope, 1.0);
        for (w, &i) in regression.zip(&self.factor.members) {
            (own, weights) = (own - w * model.gradient[i], weights + w.abs());
        }
        let terms = weights * (1.0 + model.x.iter().map(|x| x.abs()).sum::<f64>());
        own.abs() > SLOPE_ROUNDING * terms * (self.objective.loss.weights.len() as f64).sqrt()
    }

    fn offer(
        &self,
        base: &BaseSupport,
        list: &mut Shortlist,
        j: usize,
        slope: f64,
        curvature: f64,
    ) {
        if !self.objective.layout.is_candidate[j] {
            return;
        }
        let gain = parabola_gain(self.objective.bounds(j), slope, curvature);
        let (value, key) = (base.start.value - gain, base.start.key.toggled(j));
        if value < list.cutoff
            && gain > tie_tolerance(self.objective.is_quadratic(), base.start.value)
            && !self.tried.contains(&key)
            && !self.neighbours.model.columns.contains(&j)
        {
            list.insert(Move {
                added: Some(j),
                value,
                magnitude: base.start.magnitude + gain,
                key,
                ..base.start
            });
        }
    }
}

#[inline(always)]
fn times(mut lanes: Lanes, factor: f64) -> Lanes {
    (0..LANES).for_each(|k| lanes[k] *= factor);
    lanes
}

#[cfg(test)]
mod tests {
    use eht_linalg::{Elimination, QuadraticModel};
    use ndarray::Array2;

    use super::*;
    use crate::fit::Fit;
    use crate::search::forward_path;
    use crate::select::prepare;

    #[test]
    fn every_estimate_is_that_of_the_elimination() {
        let a =
            Array2::from_shape_fn((60, 21), |(i, j)| ((i * (j + 2)) as f64).sin() + (i % 3) as f64);
        let y = Vec::from_iter((0..60).map(|i| a[[i, 1]] - 2.0 * a[[i, 7]] + (i as f64).cos()));
        // The second bound holds a coefficient, which is dropped in another way.
        for lower in [f64::NEG_INFINITY, -1.0] {
            let fit = Fit::least_squares(&a, &y[..]).unwrap().with_bounds(lower, f64::INFINITY);
            let objective = prepare(&fit.0, vec![1.0; 60]);
            let support = forward_path(&objective, 4).pop().unwrap();
            let neighbours = Neighbours::direct(&objective, &support, Vec::from_iter(0..21).into());
            let moves =
                MoveScan::new(&neighbours, &Tried::default(), false).best_moves(21, f64::INFINITY);
            assert!(moves.drops.len() == 4 && moves.adds.len() > 5 && moves.swaps.len() > 20);

            let (model, rows) =
                (&neighbours.model, objective.evaluate(&support.columns, &support.x));
            let is_free = |&i: &usize| model.x[i] > objective.bounds(model.columns[i]).0;
            let elimination = Elimination::new(model, (0..model.x.len()).filter(is_free));
            for found in [moves.drops, moves.adds, moves.swaps].concat() {
                let removal = elimination.removal(found.dropped.as_slice());
                let gain = found.added.map_or(0.0, |j| {
                    let (columns, x) =
                        ([&model.columns[..], &[j]].concat(), [&model.x[..], &[0.0]].concat());
                    let QuadraticModel { gradient, mut hessian, .. } =
                        objective.model(&columns, &x, &rows);
                    let mut against = hessian.pop().unwrap();
                    let (gradient, hessian) =
                        (vec![gradient[x.len() - 1]], vec![Vec::from_iter(against.pop())]);
                    let own = QuadraticModel { gradient, hessian, ..QuadraticModel::default() };
                    let (slope, curvature) =
                        elimination.addition(own, &[against]).parabola_after(&removal);
                    parabola_gain(objective.bounds(j), slope, curvature)
                });
                assert!((found.value - (model.value + removal.rise - gain)).abs() < 1e-12);
            }
        }
    }
}
