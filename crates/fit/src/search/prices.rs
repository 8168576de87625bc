//! What every add, drop and swap would do to a support's quadratic model.
//!
//! Let column j have the slope g, and the curvature d once the support's free coefficients have
//! followed it. Adding it gains g²/2d, which for least squares is (aⱼᵀr)² over twice the square of
//! aⱼ's part outside the support's span. A drop changes each g and d by one term.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::beams::{Key, Tried, tie};
use super::neighbours::Neighbours;
use crate::algebra::factor::{DEPENDENT, Factor};
use crate::algebra::in_parts;
use crate::algebra::kernels::{LANES, Lanes, dot, less_rows};
use crate::objective::Objective;

/// At least this many adds are listed, as the columns that the search is likely to want next.
const LEAST_ADDS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Move {
    /// A position in the support.
    pub dropped: Option<usize>,
    pub added: Option<usize>,
    /// The model's value after it.
    pub value: f64,
    pub key: Key,
}

/// Moves that have not been tried, from the best down.
pub(super) struct Moves {
    pub drops: Vec<Move>,
    pub swaps: Vec<Move>,
    pub adds: Vec<Move>,
}

/// The support, whole or less one column, to which each other column is added.
struct Stem {
    start: Move,
    link: Link,
    /// Times a column's link, and times its square, these change its slope and its curvature.
    slope_change: f64,
    curvature_change: f64,
}

/// How a column is tied to the dropped one.
enum Link {
    None,
    /// By its coefficient on this member of the factor, when it is regressed on them all.
    Free(usize),
    /// For a coefficient at a bound: by the Hessian entry that is left beside the free ones, on
    /// which the dropped column has this projection.
    Held(usize, Vec<f64>),
}

pub(super) struct Prices<'a> {
    objective: &'a Objective<'a>,
    neighbours: &'a Neighbours<'a>,
    tried: &'a Tried,
    factor: Factor,
    /// The factor's columns under its diagonal.
    below: Vec<Vec<f64>>,
    /// The whole support comes first.
    stems: Vec<Stem>,
}

/// The best few moves from one stem.
#[derive(Clone)]
struct Shortlist {
    moves: Vec<Move>,
    length: usize,
    bar: f64,
}

impl Shortlist {
    fn insert(&mut self, candidate: Move) {
        let rank = self.moves.partition_point(|it| it.value <= candidate.value);
        self.moves.insert(rank, candidate);
        self.moves.truncate(self.length);
        self.bar = self.moves.get(self.length - 1).map_or(self.bar, |worst| worst.value);
    }
}

impl<'a> Prices<'a> {
    pub fn new(
        objective: &'a Objective<'a>,
        neighbours: &'a Neighbours<'a>,
        tried: &'a Tried,
    ) -> Self {
        let (model, bounds) = (&neighbours.model, objective.bounds_of(&neighbours.model.columns));
        let is_free = |&i: &usize| bounds[i].0 < model.x[i] && model.x[i] < bounds[i].1;
        let factor = Factor::new(&model.hessian, (0..bounds.len()).filter(is_free));
        let (rank, inverse) = (factor.members.len(), factor.inverse_diagonal());
        let key = Key::of(model.columns.iter().copied());
        let whole = Move { dropped: None, added: None, value: model.value, key };

        let without = |i: usize| {
            let x = model.x[i];
            let (link, rise, slope_change, curvature_change) = match factor
                .members
                .binary_search(&i)
            {
                Ok(r) => {
                    (Link::Free(r), 0.5 * x * x / inverse[r], -x / inverse[r], 1.0 / inverse[r])
                }
                Err(_) => {
                    let mut projection = Vec::new();
                    factor.project(&model.hessian[i], &mut projection);
                    let own = model.hessian[i][i] - dot(&projection, &projection);
                    (Link::Held(i, projection), x * (0.5 * own * x - model.gradient[i]), -x, 0.0)
                }
            };
            let (value, key) = (model.value + rise, key.toggled(model.columns[i]));
            Stem {
                start: Move { dropped: Some(i), value, key, ..whole },
                link,
                slope_change,
                curvature_change,
            }
        };
        let first =
            Stem { start: whole, link: Link::None, slope_change: 0.0, curvature_change: 0.0 };
        let stems =
            [first].into_iter().chain((objective.fixed.len()..bounds.len()).map(without)).collect();
        let below =
            (0..rank).map(|c| (c + 1..rank).map(|r| factor.row(r).0[c]).collect()).collect();
        Self { objective, neighbours, tried, factor, below, stems }
    }

    /// Every drop, and the best `count` adds to each stem. A swap must be under `swap_bar`.
    pub fn best_moves(self, count: usize, swap_bar: f64) -> Moves {
        let list = |length, bar| Shortlist { moves: Vec::new(), length, bar };
        let mut lists = vec![list(count, swap_bar); self.stems.len()];
        lists[0] = list(count.max(LEAST_ADDS), f64::INFINITY);
        let columns = self.objective.design.intercept();
        let parts =
            in_parts(columns, LANES, self.neighbours.work(), |part| self.scan(part, lists.clone()));
        for part in parts {
            for (list, found) in lists.iter_mut().zip(part) {
                found.moves.into_iter().for_each(|candidate| list.insert(candidate));
            }
        }
        let adds = lists.remove(0).moves;
        let mut swaps: Vec<Move> = lists.into_iter().flat_map(|list| list.moves).collect();
        let starts = self.stems[1..].iter().map(|stem| stem.start);
        let mut drops: Vec<Move> = starts.filter(|it| !self.tried.contains(&it.key)).collect();
        for moves in [&mut swaps, &mut drops] {
            moves.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
        Moves { drops, swaps, adds }
    }

    fn scan(&self, part: Range<usize>, mut lists: Vec<Shortlist>) -> Vec<Shortlist> {
        let (mut tile, rank) = (self.neighbours.new_tile(), self.factor.members.len());
        let (mut projections, mut regressions) =
            (vec![[0.0; LANES]; rank], vec![[0.0; LANES]; rank]);
        dispatch!(Level::new(), _simd => for first in part.clone().step_by(LANES) {
            let columns = first..part.end.min(first + LANES);
            self.neighbours.fill(columns.clone(), &mut tile);
            let (slopes, mut outside) = (tile.rows[tile.rows.len() - 1], tile.diagonal);
            for r in 0..rank {
                let (before, diagonal) = self.factor.row(r);
                let rest = less_rows(tile.rows[self.factor.members[r]], before, &projections);
                projections[r] = times(rest, 1.0 / diagonal);
                (0..LANES).for_each(|k| outside[k] -= projections[r][k] * projections[r][k]);
            }
            for r in (0..rank).rev() {
                let rest = less_rows(projections[r], &self.below[r], &regressions[r + 1..]);
                regressions[r] = times(rest, 1.0 / self.factor.row(r).1);
            }
            for (stem, list) in self.stems.iter().zip(&mut lists) {
                let links = match &stem.link {
                    Link::None => [0.0; LANES],
                    Link::Free(r) => regressions[*r],
                    Link::Held(i, projection) => less_rows(tile.rows[*i], projection, &projections),
                };
                let slope = |k: usize| slopes[k] + stem.slope_change * links[k];
                let curvature = |k: usize| outside[k] + stem.curvature_change * links[k] * links[k];
                // Most tiles have no column that gains enough even without its bounds.
                let needed = 2.0 * (stem.start.value - list.bar).max(0.0);
                let may_gain = |k: usize| slope(k) * slope(k) > needed * curvature(k);
                if (0..LANES).fold(false, |any, k| any | may_gain(k)) {
                    for (k, j) in columns.clone().enumerate() {
                        if may_gain(k) && curvature(k) > DEPENDENT * tile.diagonal[k] {
                            self.consider(stem, list, j, slope(k), curvature(k));
                        }
                    }
                }
            }
        });
        lists
    }

    fn consider(&self, stem: &Stem, list: &mut Shortlist, j: usize, slope: f64, curvature: f64) {
        if !self.objective.is_candidate[j] {
            return;
        }
        let gain = gain_within(self.objective.bounds(j), slope, curvature);
        let (value, key) = (stem.start.value - gain, stem.start.key.toggled(j));
        if value < list.bar
            && gain > tie(self.objective.is_quadratic(), stem.start.value)
            && !self.tried.contains(&key)
            && !self.neighbours.model.columns.contains(&j)
        {
            list.insert(Move { added: Some(j), value, key, ..stem.start });
        }
    }
}

/// The most that a parabola falls from 0, within the bounds.
pub(super) fn gain_within((lower, upper): (f64, f64), slope: f64, curvature: f64) -> f64 {
    let step = (-slope / curvature).clamp(lower, upper);
    -step * (slope + 0.5 * curvature * step)
}

#[inline(always)]
fn times(mut lanes: Lanes, factor: f64) -> Lanes {
    (0..LANES).for_each(|k| lanes[k] *= factor);
    lanes
}
