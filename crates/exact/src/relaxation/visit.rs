//! A node of the relaxation with its point x, and the steps that a pass takes on it.

use super::bound::{Bound, Plane};
use super::descent::Descent;
use super::envelope::Coordinate;
use super::flat::is_flat;
use super::setup::Relaxation;
use super::tangent::Tangent;
use super::working_set::WorkingSet;
use crate::limits::work_of;
use crate::node::{Node, Signs, nonzeros};
use crate::problem::Variable;
use crate::worker::Worker;

const MOST_HALVINGS: usize = 20;

pub(super) struct Visit<'v, 'a> {
    pub relaxation: &'v Relaxation,
    pub worker: &'v mut Worker<'a>,
    pub columns: &'a [Variable],
    pub node: Node,
    pub x: Vec<f64>,
    /// The places that its open columns may fill.
    pub places: usize,
}

impl Visit<'_, '_> {
    /// Asks for the columns of the Gram matrix that the gradient at x needs, if any are lacking.
    pub fn must_wait(&mut self) -> bool {
        let Some((gram, _)) = self.relaxation.squares().filter(|it| !it.0.is_full()) else {
            return false;
        };
        let used = (0..self.x.len()).filter(|&j| self.x[j] != 0.0 && !is_flat(&self.columns[j]));
        self.worker.wanted = used.filter(|&j| gram.column(j).is_none()).collect();
        !self.worker.wanted.is_empty()
    }

    pub fn leave_waiting(mut self) {
        self.node.start = nonzeros(0.., &self.x);
        self.worker.waiting.push(self.node);
    }

    /// From the Gram matrix, unless that lacks a column, or its rounding is all that stands in the way.
    pub fn bound(&mut self, cutoff: f64) -> (Tangent, Bound) {
        let (loss, relaxation) = (self.worker.loss, self.relaxation);
        let is_live = |&j: &usize| {
            (self.node.signs[j] != Signs::DROPPED || self.x[j] != 0.0) && !is_flat(&self.columns[j])
        };
        let live = Vec::from_iter((0..self.x.len()).filter(is_live));
        let mut entries = nonzeros(0.., &self.x);
        self.worker.work += 2000 + 15 * self.x.len() as u64;
        let (node, x, places) = (&self.node, &self.x[..], self.places);
        let with_bound = |tangent: Tangent, entries: &[(usize, f64)]| {
            let tangent = tangent.with_ridge(self.columns, entries);
            let at = Plane { x, tangent: &tangent, curvatures: &relaxation.curvatures };
            let bound = Bound::new(node, self.columns, &live, places, at);
            (tangent, bound)
        };
        if let Some((gram, origin)) = relaxation.squares() {
            entries.retain(|&(j, _)| !is_flat(&self.columns[j]));
            self.worker.work += work_of(entries.len() * self.x.len());
            let found = origin.moved_by(gram, &loss, &entries).map(|it| with_bound(it, &entries));
            let is_clear =
                |(_, it): &(_, Bound)| !(it.value..it.value + 4.0 * it.margin).contains(&cutoff);
            if let Some(found) = found.filter(is_clear) {
                return found;
            }
            entries = nonzeros(0.., &self.x);
        }
        let read = loss.matrix.entries_in(live.len() + entries.len());
        self.worker.work += work_of(read + 30 * loss.height());
        with_bound(Tangent::from_data(&loss, &relaxation.flat, &entries, &live), &entries)
    }

    /// Moves x to the descent's point, or part of the way if the loss itself prefers that.
    pub fn move_to(&mut self, set: &WorkingSet, descent: &Descent<'_>) {
        let (loss, mut next) = (self.worker.loss, descent.x.clone());
        if !loss.family.is_quadratic() {
            let into_range = |(x, it): (&f64, &Coordinate)| x.clamp(it.range.0, it.range.1);
            let start = Vec::from_iter(set.x.iter().zip(&descent.coordinates).map(into_range));
            let mut value = |x: &[f64]| {
                self.worker.work += work_of(loss.matrix.entries_in(x.len()) + 10 * loss.height());
                let ridge = set.columns.iter().zip(x).map(|(&j, x)| self.columns[j].ridge * x * x);
                let smooth =
                    loss.value(&loss.matrix.scores(&set.columns, x)) + 0.5 * ridge.sum::<f64>();
                smooth + descent.prices(x)
            };
            let before =
                if start == set.x { set.value + descent.prices(&start) } else { value(&start) };
            for _ in 0..MOST_HALVINGS {
                if value(&next) <= before + loss.rounding * before.abs() {
                    break;
                }
                next.iter_mut().zip(&start).for_each(|(next, x)| *next = 0.5 * (*next + x));
            }
        }
        set.columns.iter().zip(next).for_each(|(&j, x)| self.x[j] = x);
    }
}
