//! A support that moves over a quadratic model, by adds, drops and swaps.
//!
//! It keeps to the signs that the box allows, and takes no other account of the box. So where it
//! ends is only a support to try.

use eht_linalg::{QuadraticModel, Sweep};

use super::exchange::LEAST_FALL;
use crate::context::Context;
use crate::error::Result;
use crate::penalty::Penalty;

/// A descent ends after this many adds and swaps.
const MOST_MOVES: usize = 50;

#[derive(Clone)]
pub(super) struct Walk<'a> {
    sweep: Sweep,
    columns: &'a [usize],
    penalty: &'a Penalty,
}

/// A move by places in the model, with the change of F.
#[derive(Clone, Copy, Default)]
struct Move {
    dropped: Option<usize>,
    added: Option<usize>,
    change: f64,
}

impl<'a> Walk<'a> {
    /// At these places, less any that depends on the earlier ones.
    pub fn new(
        model: &'a QuadraticModel,
        penalty: &'a Penalty,
        places: impl Iterator<Item = usize>,
    ) -> Self {
        let mut sweep = Sweep::new(model);
        for i in places {
            if sweep.addition(i, None).is_some() {
                sweep.toggle(i);
            }
        }
        Self { sweep, columns: &model.columns, penalty }
    }

    /// At the support of the model's own point.
    pub fn at_point(model: &'a QuadraticModel, penalty: &'a Penalty) -> Self {
        Self::new(model, penalty, (0..model.x.len()).filter(|&i| model.x[i] != 0.0))
    }

    /// Whether each place is in the support.
    pub fn support(&self) -> &[bool] {
        self.sweep.free()
    }

    /// F by the model, less a constant.
    pub fn objective(&self) -> f64 {
        self.sweep.value
            + self.inside().map(|i| self.paid(i, self.sweep.coefficient(i))).sum::<f64>()
    }

    /// The places whose drop would save a price or a place, each with what it would cost, from the cheapest on.
    pub fn by_cost(&self) -> Vec<(usize, f64)> {
        let droppable = self.inside().filter(|&i| self.is_droppable(i));
        let mut costs = Vec::from_iter(droppable.map(|i| (i, self.sweep.rise(i))));
        costs.sort_by(|a, b| a.1.total_cmp(&b.1));
        costs
    }

    pub fn without(&self, places: &[usize]) -> Self {
        let mut walk = self.clone();
        places.iter().for_each(|&i| walk.sweep.toggle(i));
        walk
    }

    /// Its point among so many coordinates.
    pub fn point(&self, dim: usize) -> Vec<f64> {
        let mut point = vec![0.0; dim];
        self.inside().for_each(|i| point[self.columns[i]] = self.sweep.coefficient(i));
        point
    }

    /// Adds the place that lowers f most, whatever it pays and whatever the size.
    pub fn add_best(&mut self) {
        let outside = (0..self.columns.len()).filter(|&j| !self.support()[j]);
        let gain_of = |j: usize| {
            let (step, gain) = self.sweep.addition(j, None)?;
            self.allows(j, step).then_some((j, gain))
        };
        let gains = outside.filter_map(gain_of);
        if let Some((j, _)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.sweep.toggle(j);
        }
    }

    /// Drops what the signs or the size do not allow, and then makes the best move while that lowers F.
    /// No `barred` place is added.
    pub fn descend(&mut self, context: &Context<'_>, barred: &[usize]) -> Result<()> {
        let mut adds = 0;
        while adds < MOST_MOVES {
            context.stopping.check_interrupt()?;
            let Move { dropped, added, .. } =
                self.forced_drop().unwrap_or_else(|| self.best_move(barred));
            if (dropped, added) == (None, None) {
                break;
            }
            dropped.into_iter().chain(added).for_each(|i| self.sweep.toggle(i));
            adds += usize::from(added.is_some());
        }
        while let Some(Move { dropped: Some(i), .. }) = self.forced_drop() {
            self.sweep.toggle(i);
        }
        Ok(())
    }

    fn forced_drop(&self) -> Option<Move> {
        let wrong_sign = self.inside().find(|&i| !self.allows(i, self.sweep.coefficient(i)));
        let cheapest = || {
            let counted = self.inside().filter(|&i| self.is_counted(i));
            counted.min_by(|&a, &b| self.dropping(a).change.total_cmp(&self.dropping(b).change))
        };
        let dropped = wrong_sign.or_else(|| (self.spare_places() < 0).then(cheapest)?)?;
        Some(self.dropping(dropped))
    }

    /// It is empty if none lowers F.
    fn best_move(&self, barred: &[usize]) -> Move {
        let is_open = |j: &usize| !self.support()[*j] && !barred.contains(j);
        let (outside, is_full) =
            (Vec::from_iter((0..self.columns.len()).filter(is_open)), self.spare_places() == 0);
        let drops = self.inside().filter(|&i| self.is_droppable(i)).map(|i| self.dropping(i));
        let mut best = Move::default();
        for start in drops.chain([Move::default()]) {
            if start.change < best.change {
                best = start;
            }
            let has_room = !is_full || start.dropped.is_some_and(|i| self.is_counted(i));
            for &j in outside.iter().filter(|&&j| has_room || !self.is_counted(j)) {
                let Some((step, gain)) = self.sweep.addition(j, start.dropped) else { continue };
                let change = start.change - (1.0 - LEAST_FALL) * gain;
                if change < best.change
                    && self.allows(j, step)
                    && change + self.paid(j, step) < best.change
                {
                    best = Move { added: Some(j), change: change + self.paid(j, step), ..start };
                }
            }
        }
        best
    }

    fn dropping(&self, i: usize) -> Move {
        let change = self.sweep.rise(i) - self.paid(i, self.sweep.coefficient(i));
        Move { dropped: Some(i), added: None, change }
    }

    fn inside(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&i| self.support()[i])
    }

    fn spare_places(&self) -> isize {
        let used = self.inside().filter(|&i| self.is_counted(i)).count();
        self.penalty
            .size()
            .map_or(1, |size| size.min(self.columns.len() + 1) as isize - used as isize)
    }

    fn is_counted(&self, i: usize) -> bool {
        self.penalty.counts(self.columns[i])
    }

    fn is_droppable(&self, i: usize) -> bool {
        self.is_counted(i) || self.paid(i, self.sweep.coefficient(i)) > 0.0
    }

    fn allows(&self, i: usize, x: f64) -> bool {
        let j = self.columns[i];
        if x < 0.0 { self.penalty.lower()[j] < 0.0 } else { self.penalty.upper()[j] > 0.0 }
    }

    fn paid(&self, i: usize, x: f64) -> f64 {
        self.penalty.paid(self.columns[i], x)
    }
}
