//! What all nodes of the relaxation share: the curvatures d, the flat columns and the Gram matrix.
//!
//! At first d is the ridge. Least squares may have more curvature, which takes n³ steps to find. That
//! waits until the nodes have taken work of the same order, so an easy problem does not pay for it.

use eht_linalg::Cholesky;

use super::flat::is_flat;
use super::gram::Gram;
use super::tangent::{RowTerms, Tangent};
use crate::curvature::{self, Definite};
use crate::limits::{Stop, work_of};
use crate::loss::Loss;
use crate::node::Node;
use crate::problem::{Problem, Variable};

/// The data's own curvature is sought once the nodes have taken this share of the work that it needs.
const PATIENCE: f64 = 0.1;
/// The first ascent of d waits for this share of its work, and each later one for twice as much.
const FIRST_ASCENT: f64 = 0.5;
/// In an ascent, each column's weight is raised by this share of their mean.
const LEAST_WEIGHT: f64 = 0.4;

pub(crate) struct Relaxation {
    /// d.
    pub(super) curvatures: Vec<f64>,
    pub(super) flat: Vec<usize>,
    /// For another loss than least squares, it is the Hessian at one point, once a node asks for that.
    pub(super) gram: Option<Gram>,
    /// For least squares, the plane at x = 0.
    origin: Option<Tangent>,
    /// The columns that d is sought for. It is empty if there is no more to find.
    moving: Vec<usize>,
    has_sought_own_curvature: bool,
    ascents: u32,
    node_work: u64,
}

/// What came of a chance to raise d.
#[derive(Default)]
pub(crate) struct Raised {
    pub work: u64,
    /// Whether d is so changed that a search had better start again.
    pub is_new: bool,
}

impl Relaxation {
    /// The work of setting it up, unless it is plain that it would give no bound.
    pub fn work(problem: &Problem<'_>, loss: &Loss<'_>) -> Option<u64> {
        let flat = problem.columns.iter().filter(|column| is_flat(column)).count();
        let first_plane = work_of(4 * loss.matrix.stored_entries() + loss.height() * flat * flat);
        if problem.columns.iter().all(|column| is_held_in(column, column.ridge)) {
            return Some(first_plane);
        }
        may_have_curvature(loss).then(|| first_plane + curvature_work(loss))
    }

    /// `None` if it would give no bound, or is stopped.
    pub fn new(problem: &Problem<'_>, loss: &Loss<'_>, stop: Stop<'_>) -> Option<Self> {
        let (columns, all) = (&problem.columns, Vec::from_iter(0..loss.width));
        let mut relaxation = Self {
            curvatures: columns.iter().map(|column| column.ridge).collect(),
            flat: (0..columns.len()).filter(|&j| is_flat(&columns[j])).collect(),
            gram: None,
            origin: None,
            moving: Vec::new(),
            has_sought_own_curvature: false,
            ascents: 0,
            node_work: 0,
        };
        if loss.family.is_quadratic() {
            relaxation.gram = Some(Gram::new(loss, &relaxation.flat, loss.rows.weights.to_vec())?);
            relaxation.origin = Some(Tangent::from_data(loss, &relaxation.flat, &[], &all));
            let moves =
                |&j: &usize| !is_flat(&columns[j]) && columns[j].bounds.0 < columns[j].bounds.1;
            if may_have_curvature(loss) {
                relaxation.moving = all.into_iter().filter(moves).collect();
            }
        }
        let gives_bound = |it: &Self| {
            columns.iter().zip(&it.curvatures).all(|(column, &d)| is_held_in(column, d))
        };
        if !gives_bound(&relaxation) {
            relaxation.add_own_curvature(loss, stop);
        }
        (gives_bound(&relaxation) && !stop()).then_some(relaxation)
    }

    /// For least squares: the Gram matrix, and the plane at x = 0.
    pub(super) fn squares(&self) -> Option<(&Gram, &Tangent)> {
        self.gram.as_ref().zip(self.origin.as_ref())
    }

    /// Forms the columns of the Gram matrix that nodes have asked for, and returns the work. A shared
    /// Hessian is that at the first node's point.
    pub fn supply(
        &mut self,
        loss: &Loss<'_>,
        wanted: Vec<usize>,
        waiting: &[&Node],
        stop: Stop<'_>,
    ) -> u64 {
        if let (None, Some(node), [_, ..]) = (&self.gram, waiting.first(), &wanted[..]) {
            self.gram =
                Gram::new(loss, &[], RowTerms::at(loss, &loss.scores(&node.start)).curvatures);
        }
        self.gram.as_mut().map_or(0, |gram| gram.add(loss, wanted, stop))
    }

    /// Hears of a round's work, and raises d if the time has come and that takes under `most_work`.
    pub fn raise(
        &mut self,
        (problem, loss): (&Problem<'_>, &Loss<'_>),
        (round_work, most_work): (u64, u64),
        waiting: &[&Node],
        stop: Stop<'_>,
    ) -> Raised {
        self.node_work += round_work;
        let (work, due) = match self.has_sought_own_curvature {
            false => (curvature_work(loss), PATIENCE),
            true => (
                work_of(curvature::ascent_multiplications(self.moving.len())),
                FIRST_ASCENT * 2_f64.powi(self.ascents as i32),
            ),
        };
        if self.moving.is_empty()
            || waiting.is_empty()
            || work > most_work
            || (self.node_work as f64) < due * work as f64
        {
            return Raised::default();
        }
        if !self.has_sought_own_curvature {
            return Raised { work, is_new: self.add_own_curvature(loss, stop) };
        }
        self.ascents += 1;
        self.ascend(problem, loss, waiting, stop);
        Raised { work, is_new: false }
    }

    /// The Gram matrix on the moving columns, with a ridge. `None` if it lacks some of them.
    fn hessian(
        &self,
        loss: &Loss<'_>,
        ridge: impl Fn(usize) -> f64,
    ) -> Option<Definite<impl Fn(usize, usize) -> f64>> {
        let ((gram, origin), moving) = (self.squares()?, &self.moving);
        let rows: Vec<&[f64]> = moving.iter().map(|&j| gram.column(j)).collect::<Option<_>>()?;
        let entry = move |i: usize, k: usize| {
            rows[i][moving[k]] + if i == k { ridge(moving[i]) } else { 0.0 }
        };
        // Rounding is a share of a column's norm before the flat ones are projected out, which is near 1.
        let shortest = (0..moving.len()).map(|i| entry(i, i)).fold(1.0, f64::min);
        let rounding = 2.0 * origin.error_factor() * loss.rounding / shortest;
        (shortest > 0.0).then_some(Definite { size: moving.len(), entry, rounding })
    }

    /// Adds what the data's own Gram matrix has, if that is positive definite. Returns whether it did.
    fn add_own_curvature(&mut self, loss: &Loss<'_>, stop: Stop<'_>) -> bool {
        self.has_sought_own_curvature = true;
        self.gram.iter_mut().for_each(|gram| _ = gram.add(loss, self.moving.clone(), stop));
        let own = self.hessian(loss, |_| 0.0).and_then(|gram| {
            let factor = Cholesky::of_definite(&Vec::from_iter(0..gram.size), &gram.entry, stop)?;
            let weights = factor.inverse_diagonal_until(stop);
            gram.diagonal_under(&factor, &weights, stop)
        });
        let Some(own) = own else { return false };
        self.moving.iter().zip(own).for_each(|(&j, d)| self.curvatures[j] += d);
        true
    }

    /// Moves curvature to the columns that the waiting nodes use and have left open.
    fn ascend(
        &mut self,
        problem: &Problem<'_>,
        loss: &Loss<'_>,
        waiting: &[&Node],
        stop: Stop<'_>,
    ) -> Option<()> {
        let mut sizes = vec![0.0; loss.width];
        for node in waiting {
            let open = node.start.iter().filter(|(j, _)| node.signs[*j].is_open());
            open.for_each(|&(j, x)| sizes[j] += x.abs());
        }
        let least = LEAST_WEIGHT * sizes.iter().sum::<f64>() / self.moving.len() as f64;
        let weights = Vec::from_iter(self.moving.iter().map(|&j| sizes[j] + least));
        let before = Vec::from_iter(self.moving.iter().map(|&j| self.curvatures[j]));
        let after =
            self.hessian(loss, |j| problem.columns[j].ridge)?.ascent(&before, &weights, stop)?;
        self.moving.iter().zip(after).for_each(|(&j, d)| self.curvatures[j] = d);
        Some(())
    }
}

/// Whether a column with this curvature has a finite term in the bound.
fn is_held_in(column: &Variable, curvature: f64) -> bool {
    curvature > 0.0 || (column.bounds.1 - column.bounds.0).is_finite() || is_flat(column)
}

/// Whether the data may add curvature of their own to the ridge, and their Gram matrix fits in memory.
fn may_have_curvature(loss: &Loss<'_>) -> bool {
    loss.family.is_quadratic() && loss.width <= loss.height() && Gram::may_be_whole(loss)
}

fn curvature_work(loss: &Loss<'_>) -> u64 {
    Gram::forming_work(loss, loss.width) + work_of(curvature::multiplications(loss.width))
}
