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
//! Each point keeps its slopes, so a column that comes back gets its true gradient at both points.

mod barriers;
mod bound;
mod reader;
mod thresholding;

use crate::point::Point;
use crate::problem::Problem;
use crate::simd::vectorised;
use barriers::Barriers;
use bound::Bound;
use reader::Reader;
pub use thresholding::Thresholding;

pub(crate) struct Screening<'a> {
    reader: Reader<'a>,
    barriers: Barriers,
    bound: Bound,
    /// The columns that must be read.
    marks: Vec<bool>,
    /// What reading doubtful columns has cost since the bound was last renewed, in columns.
    doubtful_cost: usize,
    /// The last two gradients as the step sees them: true where marked, and 0 elsewhere.
    masked: [Vec<f64>; 2],
}

impl<'a> Screening<'a> {
    /// `None` if the loss does not allow screening, or its matrix is too small to gain. Under a
    /// limit on size no price keeps a column out, so there is nothing to screen by.
    pub fn new(problem: &Problem<'a>) -> Option<Self> {
        let model = problem.loss().linear_model().filter(|_| problem.penalty().size().is_none())?;
        let columns = model.matrix().columns().filter(|columns| columns.most() > 0)?;
        let n = problem.dim();
        Some(Self {
            reader: Reader::new(model, columns),
            barriers: Barriers::new(problem.penalty()),
            bound: Bound::new(model.matrix().shape()),
            marks: vec![false; n],
            doubtful_cost: 0,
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
            self.mark(point, last, step);
            let marked = &self.marks;
            self.doubtful_cost += self.reader.cost_of_marked(point, marked);
            // A whole pass renews the bound, which is worth it once doubtful columns have
            // cost half as much as that pass.
            if count(marked) > self.reader.columns.most() || 2 * self.doubtful_cost > marked.len() {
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
            gradient
        })
    }

    fn mark(&mut self, point: &Point, last: &Point, step: &Thresholding<'_>) {
        self.barriers.mark_active([&point.x, &last.x], &mut self.marks);
        let interval = self.bound.interval(&point.slopes, &last.slopes, step.damping);
        self.barriers.mark_doubtful(&interval, self.reader.columns.norms(), step, &mut self.marks);
    }

    fn renew_bound(&mut self, point: &Point) {
        self.bound.remember(point);
        self.doubtful_cost = 0;
    }
}

fn count(marks: &[bool]) -> usize {
    vectorised!(marks.iter().filter(|&&marked| marked).count())
}
