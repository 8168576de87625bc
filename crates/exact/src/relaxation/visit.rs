//! A node of the relaxation with its point x, and the steps that a pass takes on it.

use super::bound::Bound;
use super::descent::Descent;
use super::envelope::Envelope;
use super::gram::BATCH;
use super::setup::{Relaxation, is_flat};
use super::tangent::Tangent;
use crate::convex::{Model, Terms};
use crate::node::{Node, nonzeros};
use crate::problem::Variable;
use crate::tree;
use crate::worker::{Worker, work_of};

const MOST_HALVINGS: usize = 20;
/// A working set's Hessian would be too large past this many columns.
const MOST_WORKING_COLUMNS: usize = 2000;

pub(super) struct Visit<'v, 'a> {
    pub relaxation: &'v Relaxation,
    pub worker: &'v mut Worker<'a>,
    pub columns: &'a [Variable],
    pub node: Node,
    pub x: Vec<f64>,
}

/// The quadratic model about x on a working set.
pub(super) struct WorkingSet {
    pub columns: Vec<usize>,
    pub hessian: Vec<Vec<f64>>,
    gradient: Vec<f64>,
    /// The columns' entries, if the model is not the loss itself.
    pub terms: Option<Terms>,
}

impl Visit<'_, '_> {
    /// Asks for the columns of the Gram matrix that the gradient at x needs, if any are lacking.
    pub fn must_wait(&mut self) -> bool {
        if let Some(gram) = self.relaxation.gram.as_ref().filter(|gram| !gram.is_full()) {
            let used =
                (0..self.x.len()).filter(|&j| self.x[j] != 0.0 && !is_flat(&self.columns[j]));
            self.worker.wanted = used.filter(|&j| gram.column(j).is_none()).collect();
        }
        !self.worker.wanted.is_empty()
    }

    pub fn leave_waiting(mut self) {
        self.node.start = nonzeros(0.., &self.x);
        self.worker.waiting.push(self.node);
    }

    fn envelope(&self, j: usize, multiplier: f64) -> Envelope {
        let curvature = self.relaxation.curvatures[j];
        Envelope::new(&self.columns[j], self.node.signs[j], curvature, multiplier)
    }

    pub fn places(&self) -> usize {
        self.node.last_size() - self.node.count(self.columns)
    }

    /// Whether the limit on size binds.
    pub fn is_limited(&self) -> bool {
        self.node.multiplier.is_some_and(|multiplier| multiplier > 0.0)
    }

    /// What the envelopes add to the smooth part, less the multiplier's refund.
    pub fn relaxed_prices(&self, x: &[f64], multiplier: f64) -> f64 {
        let pays = (0..x.len()).filter(|&j| x[j] != 0.0 || !self.node.signs[j].zero);
        let prices: f64 = pays.map(|j| self.envelope(j, multiplier).excess(x[j])).sum();
        prices - multiplier * self.places() as f64
    }

    /// From the Gram matrix, unless that lacks a column, or its rounding is all that stands in the way.
    pub fn bound(&mut self, cutoff: f64) -> Option<(Tangent, Bound)> {
        let (loss, relaxation) = (self.worker.loss, self.relaxation);
        let (n, mut entries) = (self.x.len(), nonzeros(0.., &self.x));
        self.worker.work += 25 * n as u64;
        let with_bound = |tangent: Tangent, entries: &[(usize, f64)]| {
            let tangent = tangent.with_ridge(self.columns, entries);
            let bound =
                Bound::new(&self.node, self.columns, &relaxation.curvatures, &self.x, &tangent);
            (tangent, bound)
        };
        if let Some(gram) = &relaxation.gram {
            entries.retain(|&(j, _)| !is_flat(&self.columns[j]));
            self.worker.work += work_of(2 * entries.len() * n);
            let found = gram.tangent(&loss, &entries).map(|it| with_bound(it, &entries));
            let is_clear =
                |(_, it): &(_, Bound)| !(it.value..it.value + 4.0 * it.margin).contains(&cutoff);
            if let Some(found) = found.filter(is_clear) {
                return Some(found);
            }
        }
        let data = 4 * loss.matrix.stored_entries() + loss.height() * (3 * entries.len() + 200);
        self.worker.work += work_of(data);
        Tangent::from_data(&loss, &relaxation.flat, &entries).map(|it| with_bound(it, &entries))
    }

    /// The columns in use, and those that most want to join. `None` if it would be too large.
    pub fn working_set(&mut self, tangent: &Tangent, multiplier: f64) -> Option<WorkingSet> {
        let signs = &self.node.signs;
        let is_used = |j: usize| self.x[j] != 0.0 || !signs[j].zero;
        let mut columns: Vec<usize> = (0..signs.len()).filter(|&j| is_used(j)).collect();
        let pull = |j: usize| (self.envelope(j, multiplier).pull(tangent.gradient[j]), j);
        let mut pulls: Vec<_> = self.node.open().filter(|&j| !is_used(j)).map(pull).collect();
        let most = BATCH.max(columns.len());
        if pulls.len() > 4 * most {
            pulls.select_nth_unstable_by(4 * most, |a, b| b.0.total_cmp(&a.0));
            pulls.truncate(4 * most);
        }
        pulls.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        columns.extend(pulls.iter().take(most).take_while(|pull| pull.0 > 0.0).map(|pull| pull.1));
        if columns.len() > MOST_WORKING_COLUMNS {
            return None;
        }

        if let Some(gram) = self.relaxation.gram.as_ref().filter(|gram| !gram.is_full()) {
            // Those that nearly want to join cost little here, and may save a pass.
            let is_near = |it: &&(f64, usize)| it.0 <= 0.0 && gram.column(it.1).is_some();
            columns.extend(pulls.iter().take(BATCH / 2).filter(is_near).map(|pull| pull.1));
            columns.retain(|&j| !is_flat(&self.columns[j]));
            let (mut hessian, work) = gram.among(&self.worker.loss, &columns);
            columns.iter().enumerate().for_each(|(i, &j)| hessian[i][i] += self.columns[j].ridge);
            let gradient = columns.iter().map(|&j| tangent.gradient[j]).collect();
            self.worker.work += work;
            return Some(WorkingSet { columns, hessian, gradient, terms: None });
        }
        let loss = &self.worker.loss;
        let x: Vec<f64> = columns.iter().map(|&j| self.x[j]).collect();
        let terms = Terms::new(loss, columns.clone(), |j| self.columns[j]);
        let model = Model::new(loss, &terms, &x, &terms.evaluate(loss, &x).0);
        self.worker.work += work_of(Model::multiplications(loss.height(), x.len()));
        let gradient = model.gradient(&model.offset);
        Some(WorkingSet { columns, hessian: model.hessian, gradient, terms: Some(terms) })
    }

    pub fn descent<'s>(&self, set: &'s WorkingSet) -> Descent<'s> {
        let (x, gradient) =
            (set.columns.iter().map(|&j| self.x[j]).collect(), set.gradient.clone());
        Descent { hessian: &set.hessian, x, gradient, change: 0.0, work: 0 }
    }

    /// Moves x to the least point of the model's relaxation, or part of the way if that is better.
    pub fn descend(&mut self, set: &WorkingSet, guess: f64, least_gain: f64) {
        let mut descent = self.descent(set);
        let needs_place = |&i: &usize| {
            let j = set.columns[i];
            self.node.signs[j].is_open() && self.columns[j].is_counted
        };
        let need_place: Vec<usize> = (0..set.columns.len()).filter(needs_place).collect();
        let (multiplier, envelopes) = descent.run_within(
            |multiplier| set.columns.iter().map(|&j| self.envelope(j, multiplier)).collect(),
            (&need_place, self.places()),
            (self.node.multiplier.unwrap_or(0.0), guess),
            least_gain,
        );
        self.node.multiplier = Some(multiplier);
        self.worker.work += descent.work;
        let mut next = descent.x;
        if let Some(terms) = &set.terms {
            let into_range = |&j: &usize| {
                let (lower, upper) = self.node.signs[j].range(&self.columns[j]);
                self.x[j].clamp(lower, upper)
            };
            let start: Vec<f64> = set.columns.iter().map(into_range).collect();
            let value = |x: &[f64]| {
                let prices: f64 = envelopes.iter().zip(x).map(|(it, &x)| it.excess(x)).sum();
                terms.evaluate(&self.worker.loss, x).1 + prices
            };
            let before = value(&start);
            for _ in 0..MOST_HALVINGS {
                if value(&next) <= before + self.worker.loss.rounding * before.abs() {
                    break;
                }
                next.iter_mut().zip(&start).for_each(|(next, x)| *next = 0.5 * (*next + x));
            }
        }
        set.columns.iter().zip(next).for_each(|(&j, x)| self.x[j] = x);
    }

    /// The open columns that are not 0, each with its share, from the largest share down.
    pub fn shares(&self) -> Vec<(usize, f64)> {
        let multiplier = self.node.multiplier.unwrap_or(0.0);
        let nonzero = self.node.open().filter(|&j| self.x[j] != 0.0);
        let mut shares: Vec<_> =
            nonzero.map(|j| (j, self.envelope(j, multiplier).share(self.x[j]))).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares
    }

    pub fn split(self) {
        let (shares, is_limited) = (self.shares(), self.is_limited());
        let Self { worker, columns, mut node, x, .. } = self;
        if !worker.trim(&mut node) {
            return;
        }
        // Under a limit, the children that take a column fill the places. Otherwise a column that
        // pays in full needs no split.
        let underpaid = shares.iter().find(|&&(_, share)| is_limited || share < 1.0);
        let has_places = node.count(columns) < node.last_size();
        let chosen = underpaid.or(shares.last()).map(|&(j, _)| j).or_else(|| node.open().next());
        let Some(j) = chosen.filter(|_| has_places) else {
            return tree::close(worker, node);
        };
        let mut sibling = node.clone();
        (node.signs[j], sibling.signs[j]) = node.signs[j].split(&columns[j], x[j]);
        worker.waiting.extend([sibling, node]);
    }
}
