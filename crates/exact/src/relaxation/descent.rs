//! Coordinate descent on the envelopes, for a quadratic model on a working set.
//!
//! The shares must sum to at most the places, and to at least 1 in each cluster. A *pool* is a set of
//! columns with one such sum, and one multiplier μ for it. A cluster that fills more than its one place
//! is part of the main pool. Within a sweep μ follows the sum, as in the method of multipliers:
//!
//! > μ⁺ = μ + κ·(Σ shares − places),
//!
//! where κ is that of Newton's step on the sum. So x and μ converge together.

use eht_linalg::vectorised;

use super::envelope::{Coordinate, Envelope};
use super::working_set::WorkingSet;
use crate::limits::work_of;
use crate::node::Node;
use crate::problem::Variable;

const MOST_SWEEPS: usize = 200;
/// In one sweep, a pool's whole price changes by at most this factor.
const MOST_CHANGE: f64 = 4.0;
/// The share of the coordinates' own response to μ that κ allows for, where the box sets the knees.
const RESPONSE: f64 = 0.3;
/// The pool of the columns that need no place, and the main one. Those of the clusters follow.
const NO_PLACE: usize = 0;
const MAIN: usize = 1;

#[derive(Clone, Copy, Default)]
struct Pool {
    /// μ, and the range that it keeps to in this sweep.
    multiplier: f64,
    range: (f64, f64),
    least_price: f64,
    /// Σ shares, and how fast that falls as μ rises.
    filled: f64,
    sensitivity: f64,
    /// κ.
    step_size: f64,
    /// μ⁺.
    next: f64,
    /// The pool that it is part of, which may be itself.
    within: usize,
}

/// A node's relaxation on a working set, and a point of it. The gradient follows x.
pub(super) struct Descent<'a> {
    set: &'a WorkingSet,
    pub coordinates: Vec<Coordinate>,
    pool_of: Vec<usize>,
    pools: Vec<Pool>,
    places: usize,
    pub x: Vec<f64>,
    gradient: Vec<f64>,
    /// The model's value at x.
    pub smooth: f64,
    pub work: u64,
}

impl<'a> Descent<'a> {
    /// At the set's own point, for a node that has this many places.
    pub fn new(set: &'a WorkingSet, node: &Node, columns: &[Variable], places: usize) -> Self {
        let pool = |multiplier| Pool { multiplier, least_price: f64::MAX, ..Pool::default() };
        let mut pools = vec![pool(0.0), pool(node.multiplier.unwrap_or(0.0))];
        pools.extend(node.clusters.iter().map(|cluster| pool(cluster.multiplier)));
        let (mut coordinates, mut pool_of) =
            (Vec::with_capacity(set.x.len()), vec![MAIN; set.x.len()]);
        for (own, cluster) in (MAIN + 1..).zip(&node.clusters) {
            cluster.columns.iter().filter_map(|&j| set.place(j)).for_each(|i| pool_of[i] = own);
        }
        for ((&j, &curvature), own) in set.columns.iter().zip(&set.curvatures).zip(&mut pool_of) {
            let (signs, column) = (node.signs[j], &columns[j]);
            if !(signs.is_open() && column.is_counted) {
                *own = NO_PLACE;
            }
            let own = *own;
            pools[own].least_price = pools[own].least_price.min(signs.least_price(column));
            coordinates.push(Coordinate::new(column, signs, curvature));
        }
        let least = pools[MAIN..].iter().map(|pool| pool.least_price).fold(f64::MAX, f64::min);
        pools[MAIN].least_price = if least < f64::MAX { least } else { 0.0 };
        let (x, gradient, work) = (set.x.clone(), set.gradient.clone(), 20 * pool_of.len() as u64);
        Self { set, coordinates, pool_of, pools, places, x, gradient, smooth: set.value, work }
    }

    /// Goes on from where another descent on the same set has got to.
    pub fn starting_from(mut self, other: &Self) -> Self {
        self.x.copy_from_slice(&other.x);
        self.gradient.copy_from_slice(&other.gradient);
        Self { smooth: other.smooth, ..self }
    }

    /// Gives the node the multipliers.
    pub fn store_multipliers(&self, node: &mut Node) {
        node.multiplier = Some(self.pools[MAIN].multiplier);
        for (cluster, pool) in node.clusters.iter_mut().zip(&self.pools[MAIN + 1..]) {
            cluster.multiplier = pool.multiplier;
        }
    }

    pub fn multiplier(&self, i: usize) -> f64 {
        self.pools[self.pool_of[i]].multiplier
    }

    pub fn share(&self, i: usize) -> f64 {
        self.coordinates[i].envelope(self.x[i], self.multiplier(i)).share(self.x[i])
    }

    /// Whether the limit on size binds.
    pub fn is_limited(&self) -> bool {
        self.pools[MAIN].multiplier > 0.0
    }

    /// What the envelopes add to the smooth part at a point, less the multipliers' refund.
    pub fn prices(&self, x: &[f64]) -> f64 {
        let excess = |i: usize| match x[i] {
            0.0 => self.coordinates[i].paid,
            x => self.coordinates[i].excess(x, self.multiplier(i)),
        };
        let (main, clusters) = (self.pools[MAIN].multiplier, &self.pools[MAIN + 1..]);
        let rebates: f64 = clusters.iter().map(|pool| main - pool.multiplier).sum();
        (0..x.len()).map(excess).sum::<f64>() + rebates - main * self.places as f64
    }

    /// The relaxed value at x, by the model.
    pub fn value(&self) -> f64 {
        self.smooth + self.prices(&self.x)
    }

    /// Sweeps until a bound from x should be within `tolerance` of the relaxed value. Returns whether
    /// it got there.
    pub fn run(&mut self, tolerance: f64) -> bool {
        let mut envelopes = vec![Envelope::default(); self.x.len()];
        for _ in 0..MOST_SWEEPS {
            self.open_pools(&mut envelopes);
            let error = vectorised!(self.sweep(&envelopes)) + self.close_pools();
            if error <= tolerance {
                return true;
            }
        }
        false
    }

    /// Finds the envelopes at x, and how each multiplier is to follow its sum.
    fn open_pools(&mut self, envelopes: &mut [Envelope]) {
        self.pools.iter_mut().for_each(|pool| (pool.filled, pool.sensitivity) = (0.0, 0.0));
        for (i, &x) in self.x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
            let pool = &mut self.pools[self.pool_of[i]];
            let envelope = self.coordinates[i].envelope(x, pool.multiplier);
            let share = envelope.share(x);
            pool.filled += share;
            if share < 1.0 && envelope.is_at_limit {
                pool.sensitivity +=
                    RESPONSE * envelope.share_per_unit.powi(2) / self.set.hessian[i][i];
            } else if share < 1.0 {
                pool.sensitivity += 0.5 * share / envelope.price;
            }
            envelopes[i] = envelope;
        }
        let mut main_places = self.places as f64;
        for own in (MAIN..self.pools.len()).rev() {
            let (pool, main) = (self.pools[own], self.pools[MAIN]);
            if own > MAIN && pool.filled >= 1.0 && pool.multiplier >= main.multiplier {
                self.pools[own].within = MAIN;
                self.pools[MAIN].filled += pool.filled;
                self.pools[MAIN].sensitivity += pool.sensitivity;
                continue;
            }
            let places = if own == MAIN { main_places } else { 1.0 };
            main_places -= 1.0;
            let price = pool.least_price + pool.multiplier;
            let mut lowest = price / MOST_CHANGE - pool.least_price;
            let mut step_size = 1.0 / (pool.sensitivity + 1.0 / (MOST_CHANGE * price));
            if own == MAIN {
                lowest = lowest.max(0.0);
                if pool.multiplier == 0.0 && pool.filled <= places {
                    step_size = 0.0;
                }
            }
            let range = (lowest, price * MOST_CHANGE - pool.least_price);
            let next = pool.multiplier + step_size * (pool.filled - places);
            self.pools[own] = Pool { range, step_size, next, within: own, ..pool };
        }
    }

    /// Moves each coordinate once. Returns about what their slopes would have cost a bound.
    #[inline(always)]
    fn sweep(&mut self, envelopes: &[Envelope]) -> f64 {
        let (mut error, mut moves) = (0.0, 0);
        for (i, (row, coordinate)) in self.set.hessian.iter().zip(&self.coordinates).enumerate() {
            let (x, Pool { multiplier, within, .. }) = (self.x[i], self.pools[self.pool_of[i]]);
            let pool = &mut self.pools[within];
            let pull = row[i] * x - self.gradient[i];
            let change = pool.next.max(pool.range.0).min(pool.range.1) - pool.multiplier;
            if x == 0.0 && coordinate.stays_at_zero(pull, multiplier + change) {
                continue;
            }
            let share = if x == 0.0 { 0.0 } else { envelopes[i].share(x) };
            let is_same_side = x * pull > 0.0;
            let envelope =
                if is_same_side { envelopes[i] } else { coordinate.envelope(pull, multiplier) };
            let cost = (envelope.price + change - pool.step_size * share, pool.step_size);
            let size = envelope.step(pull.abs(), (row[i], coordinate.curvature), cost);
            let next = size.copysign(pull).max(coordinate.range.0).min(coordinate.range.1) + 0.0;
            let step = next - x;
            if step == 0.0 || !step.is_finite() {
                continue;
            }
            pool.next += pool.step_size * (envelope.share(next) - share);
            self.smooth += step * (self.gradient[i] + 0.5 * row[i] * step);
            self.gradient.iter_mut().zip(row).for_each(|(slope, entry)| *slope += step * entry);
            self.x[i] = next;

            let (slope, width) = (row[i] * step.abs(), coordinate.range.1 - coordinate.range.0);
            let on_line = if size < envelope.knee { size } else { 0.0 };
            error += slope * (on_line + width.min(0.5 * slope / coordinate.curvature));
            moves += 1;
        }
        self.work += 100 + 20 * self.x.len() as u64 + work_of(moves * self.x.len());
        error
    }

    /// Takes up the new multipliers. Returns about what the old ones would have cost a bound.
    fn close_pools(&mut self) -> f64 {
        let mut error = 0.0;
        for own in MAIN..self.pools.len() {
            let (pool, main) = (self.pools[own], self.pools[MAIN].multiplier);
            let mut next = pool.next.max(pool.range.0).min(pool.range.1);
            if own > MAIN {
                next = if pool.within == MAIN { main } else { next.min(main) };
            }
            if pool.within == own {
                error += (next - pool.multiplier).abs() * pool.filled.max(1.0);
            }
            self.pools[own].multiplier = next;
        }
        error
    }
}
