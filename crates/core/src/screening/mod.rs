//! Exact screening: for f(x) = φ(Ax), a column that provably stays at 0 is not read.
//!
//! The gradient is Aᵀr, where r holds the *slopes* of φ. Its entry j costs a read of column j, so
//! the entries are computed in two stages:
//!
//! 1. A new point gets its *active* entries: those where it or the last point is nonzero, or where
//!    a side has no penalty. They are all that the certificate and the energy read.
//! 2. The step then says how it will threshold. It gets the *doubtful* entries, those that the
//!    bound of `bound.rs` cannot keep under the barrier of `barriers.rs`.
//!
//! A ridge changes none of this, since its term in the gradient is 0 where x is.
//!
//! Each point keeps its slopes, so a column that comes back gets its true gradient at both points.

mod barriers;
mod bound;
mod reader;
mod renewal;
mod thresholding;

use crate::composite::Composite;
use crate::point::Point;
use barriers::Barriers;
use bound::Bound;
use eht_linalg::vectorised;
use eht_linalg::{Estimates, dot, norm_from_above};
use reader::Reader;
use renewal::Renewal;
pub use thresholding::Thresholding;

pub(crate) struct Screening<'a> {
    reader: Reader<'a>,
    barriers: Barriers,
    bound: Bound,
    /// The columns that must be read.
    marks: Vec<bool>,
    renewal: Renewal,
    estimates: Estimates,
    /// The last two gradients as the step sees them: true where marked, and 0 elsewhere.
    masked: [Vec<f64>; 2],
}

impl<'a> Screening<'a> {
    /// `None` if the loss does not allow screening, or its matrix is too small to gain. Under a
    /// limit on size no price keeps a column out, so there is nothing to screen by.
    pub fn new(problem: &Composite<'a>) -> Option<Self> {
        let model = problem.loss().linear_model().filter(|_| problem.penalty().size().is_none())?;
        let matrix = model.matrix();
        let columns = matrix.columns().filter(|columns| columns.most() > 0)?;
        let n = problem.dim();
        Some(Self {
            reader: Reader::new(model, columns),
            barriers: Barriers::new(problem.penalty()),
            bound: Bound::new(matrix.shape()),
            marks: vec![false; n],
            renewal: Renewal::new(n),
            estimates: Estimates::default(),
            masked: [vec![0.0; n], vec![0.0; n]],
        })
    }

    pub fn rows(&self) -> usize {
        self.reader.model.matrix().shape().0
    }

    /// From now on, reads columns from the copy that a coordinate method has the matrix make.
    pub fn read_column_copy(&mut self) {
        if let Some(columns) = self.reader.model.matrix().prepare_columns() {
            self.reader.columns = columns;
        }
    }

    pub fn evaluate_whole(&mut self, point: &mut Point) {
        self.reader.start_whole(point);
    }

    /// The first stage, for a point that follows `last`.
    pub fn evaluate_active(&mut self, point: &mut Point, last: &Point) {
        self.barriers.mark_active([&point.x, &last.x], &mut self.marks);
        if count(&self.marks) > self.reader.columns.most() {
            return self.reader.start_whole(point);
        }
        if last.is_whole {
            self.renew_bound(last);
        }
        self.reader.start_marked(point, &self.marks);
    }

    /// Adds to `point` the entries that are active in it or in `other`.
    pub fn add_active(&mut self, point: &mut Point, other: &Point) {
        if !point.is_whole {
            self.barriers.mark_active([&point.x, &other.x], &mut self.marks);
            self.reader.add_marked(point, &self.marks);
        }
    }

    /// The second stage. Returns whether the step must take its gradients from
    /// [`masked`](Self::masked), and not from the points.
    pub fn prepare(&mut self, point: &mut Point, last: &mut Point, step: &Thresholding) -> bool {
        let last_suffices = last.is_whole || step.damping == 0.0;
        if point.is_whole && last_suffices {
            return false;
        }
        if !point.is_whole {
            let cost = self.cost_of_doubt(point, last, step);
            self.renewal.spend(cost);
            if self.renewal.wants_coarse_pass() && self.renew_coarsely(point) {
                let after = self.cost_of_doubt(point, last, step);
                self.renewal.after_coarse_pass(cost, after);
            }
            if self.renewal.wants_whole_pass() {
                self.reader.complete(point);
            }
        }
        if point.is_whole {
            self.renew_bound(point);
            if last_suffices {
                return false;
            }
            self.mark(point, last, step);
        }
        self.reader.add_marked(point, &self.marks);
        if !last_suffices {
            self.reader.add_marked(last, &self.marks);
        }
        for (masked, point) in self.masked.iter_mut().zip([point, last]) {
            vectorised!(for ((masked, &g), &marked) in
                masked.iter_mut().zip(&point.gradient).zip(&self.marks)
            {
                *masked = if marked { g } else { 0.0 };
            });
        }
        true
    }

    pub fn masked(&self) -> [&[f64]; 2] {
        [&self.masked[0], &self.masked[1]]
    }

    /// A point's gradient with no entry skipped.
    pub fn completed<'p>(&self, point: &'p Point) -> &'p [f64] {
        point.completed.get_or_init(|| {
            let mut gradient = vec![0.0; point.x.len()];
            self.reader.model.matrix().adjoint(&point.slopes, &mut gradient);
            self.reader.add_ridge(&point.x, &mut gradient);
            gradient
        })
    }

    /// Adds to a point the entries that have the `count` highest scores, and maybe others. A score
    /// must change by no more than its entry of the gradient does.
    pub fn add_highest(
        &mut self,
        point: &mut Point,
        count: usize,
        score: &dyn Fn(usize, f64) -> f64,
    ) {
        if point.is_whole {
            return;
        }
        if !self.renew_coarsely(point) {
            return self.reader.complete(point);
        }
        let (Estimates { vector, products, errors }, norms) =
            (&self.estimates, self.reader.columns.norms());
        let gap = vector.iter().zip(&point.slopes).map(|(a, b)| (a - b) * (a - b)).sum();
        let [norm, gap] = [dot(vector, vector), gap].map(norm_from_above);
        let end = |j: usize, side: f64| {
            score(j, products[j]) + side * (errors[j] * norm + norms[j] * gap)
        };
        let mut lows: Vec<f64> = (0..products.len()).map(|j| end(j, -1.0)).collect();
        let place = count.min(lows.len() - 1);
        let least = *lows.select_nth_unstable_by(place, |a, b| b.total_cmp(a)).1;
        self.marks.iter_mut().enumerate().for_each(|(j, mark)| *mark = end(j, 1.0) >= least);
        self.reader.add_marked(point, &self.marks);
    }

    /// Marks the doubtful columns, and returns what those that the point lacks would cost.
    fn cost_of_doubt(&mut self, point: &Point, last: &Point, step: &Thresholding<'_>) -> usize {
        self.mark(point, last, step);
        let is_too_many = count(&self.marks) > self.reader.columns.most();
        if is_too_many { self.marks.len() } else { self.reader.cost_of_marked(point, &self.marks) }
    }

    /// Returns whether the matrix has a coarse copy.
    fn renew_coarsely(&mut self, point: &Point) -> bool {
        let has_copy = self.reader.columns.estimate(&point.slopes, &mut self.estimates);
        if has_copy {
            self.bound.remember_coarse(&self.estimates);
        } else {
            self.renewal.without_coarse_copy();
        }
        has_copy
    }

    fn mark(&mut self, point: &Point, last: &Point, step: &Thresholding<'_>) {
        self.barriers.mark_active([&point.x, &last.x], &mut self.marks);
        let interval = self.bound.interval(&point.slopes, &last.slopes, step.damping);
        self.barriers.mark_doubtful(&interval, self.reader.columns.norms(), step, &mut self.marks);
    }

    fn renew_bound(&mut self, point: &Point) {
        let has_ridge = !point.without_ridge.is_empty();
        let products = if has_ridge { &point.without_ridge } else { &point.gradient };
        let is_new = self.bound.remember(&point.slopes, products);
        self.renewal.after_whole_pass(is_new);
    }
}

fn count(marks: &[bool]) -> usize {
    vectorised!(marks.iter().filter(|&&marked| marked).count())
}
