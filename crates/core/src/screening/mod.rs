//! Exact screening: for f(x) = φ(Ax), a column that provably stays at 0 is not read.
//!
//! A gradient is computed in two stages. A new point gets its *active* entries, which are all that
//! the certificate and the energy read. The step then says how it will threshold, and gets the
//! *doubtful* entries, which no bound rules out. Each point keeps its slopes r, so a column that
//! comes back gets its true gradient at the last two points.

mod barriers;
mod bound;
mod reader;

use crate::point::Point;
use crate::problem::Problem;
use crate::simd::vectorised;
use barriers::Barriers;
use bound::Bound;
use reader::Reader;

/// A step that, for a coordinate at rest at 0, thresholds −τ(∇f(x) + damping·(∇f(x) − ∇f(x_prev)) − e).
#[derive(Clone, Copy)]
pub(crate) struct Thresholding<'a> {
    pub tau: f64,
    pub epsilon: f64,
    /// 0 or more.
    pub damping: f64,
    pub errors: Option<&'a [f64]>,
}

impl Thresholding<'_> {
    /// The step of IHT.
    pub fn plain(tau: f64) -> Self {
        Self { tau, epsilon: 0.0, damping: 0.0, errors: None }
    }
}

pub(crate) struct Screening<'a> {
    reader: Reader<'a>,
    barriers: Barriers,
    bound: Bound,
    marks: Vec<bool>,
    /// What doubtful columns have cost since the bound was last renewed.
    doubts: usize,
    /// The last two gradients as the step sees them: true where marked, and else 0 in both.
    shown: [Vec<f64>; 2],
}

impl<'a> Screening<'a> {
    /// `None` if the loss does not allow screening, or its matrix is too small to gain.
    pub fn new(problem: &Problem<'a>) -> Option<Self> {
        let model = problem.loss().linear_model()?;
        let columns = model.matrix().columns().filter(|columns| columns.most() > 0)?;
        let n = problem.dim();
        Some(Self {
            reader: Reader::new(model, columns),
            barriers: Barriers::new(problem.penalty()),
            bound: Bound::new(model.matrix().shape()),
            marks: vec![false; n],
            doubts: 0,
            shown: [vec![0.0; n], vec![0.0; n]],
        })
    }

    pub fn rows(&self) -> usize {
        self.reader.model.matrix().shape().0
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
        if last.whole {
            self.renew_bound(last);
        }
        self.reader.start_marked(point, &self.marks);
    }

    /// Adds to `point` the entries that are active in it or in `other`.
    pub fn add_active(&mut self, point: &mut Point, other: &Point) {
        if !point.whole {
            self.barriers.mark_active([&point.x, &other.x], &mut self.marks);
            self.reader.add_marked(point, &self.marks);
        }
    }

    /// The second stage. Returns whether the step must take its gradients from
    /// [`shown`](Self::shown), and not from the points.
    pub fn prepare(
        &mut self,
        point: &mut Point,
        last: &mut Point,
        step: &Thresholding<'_>,
    ) -> bool {
        let last_suffices = last.whole || step.damping == 0.0;
        if point.whole && last_suffices {
            return false;
        }
        if !point.whole {
            self.mark(point, last, step);
            let marked = &self.marks;
            self.doubts += self.reader.cost_of_marked(point, marked);
            // A whole pass renews the bound, which is worth it once doubts have cost half as much.
            if count(marked) > self.reader.columns.most() || 2 * self.doubts > marked.len() {
                self.reader.complete(point);
            }
        }
        if point.whole {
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
        for (shown, point) in self.shown.iter_mut().zip([point, last]) {
            vectorised!(for ((shown, &g), &marked) in
                shown.iter_mut().zip(&point.gradient).zip(&self.marks)
            {
                *shown = if marked { g } else { 0.0 };
            });
        }
        true
    }

    pub fn shown(&self) -> [&[f64]; 2] {
        [&self.shown[0], &self.shown[1]]
    }

    /// A point's gradient with no entry skipped.
    pub fn unskipped<'p>(&self, point: &'p Point) -> &'p [f64] {
        point.unskipped.get_or_init(|| {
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
        self.doubts = 0;
    }
}

fn count(marks: &[bool]) -> usize {
    vectorised!(marks.iter().filter(|&&marked| marked).count())
}
