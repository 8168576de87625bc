//! What all nodes of the relaxation share: the curvatures d, the flat columns and the Gram matrix.

use eht_linalg::Cholesky;

use super::gram::Gram;
use crate::curvature::{self, diagonal_under};
use crate::loss::Loss;
use crate::problem::{Problem, Variable};
use crate::worker::{Stop, work_of};

/// Tall least squares on more columns gets its curvature from the ridge alone.
const MOST_FACTORED_COLUMNS: usize = 1500;
const MOST_FLAT_COLUMNS: usize = 50;

pub(crate) struct Relaxation {
    /// d.
    pub(super) curvatures: Vec<f64>,
    pub(super) flat: Vec<usize>,
    pub(super) gram: Option<Gram>,
}

impl Relaxation {
    /// The work of setting it up, unless it is plain that it would give no bound.
    pub fn work(problem: &Problem<'_>, loss: &Loss<'_>) -> Option<u64> {
        let columns = &problem.columns;
        let one_product = work_of(4 * loss.matrix.stored_entries());
        if columns.iter().filter(|column| is_flat(column)).count() > MOST_FLAT_COLUMNS {
            return None;
        }
        if may_have_curvature(problem, loss) {
            let factors = work_of(curvature::multiplications(columns.len()));
            return Some(one_product + Gram::work(loss, columns.len()) + factors);
        }
        columns.iter().all(|column| is_held_in(column, column.ridge)).then_some(one_product)
    }

    /// `None` if it would give no bound, or is stopped.
    pub fn new(problem: &Problem<'_>, loss: &Loss<'_>, stop: Stop<'_>) -> Option<Self> {
        let columns = &problem.columns;
        let flat: Vec<usize> = (0..columns.len()).filter(|&j| is_flat(&columns[j])).collect();
        let mut curvatures: Vec<f64> = columns.iter().map(|column| column.ridge).collect();
        let mut gram =
            if loss.family.is_quadratic() { Some(Gram::new(loss, &flat)?) } else { None };
        if let Some(gram) = gram.as_mut().filter(|_| may_have_curvature(problem, loss)) {
            let moves =
                |&j: &usize| !is_flat(&columns[j]) && columns[j].bounds.0 < columns[j].bounds.1;
            let moving: Vec<usize> = (0..columns.len()).filter(moves).collect();
            gram.add(loss, moving.clone(), stop);
            let own = own_curvatures(gram, &moving, loss, stop).unwrap_or_default();
            moving.iter().zip(own).for_each(|(&j, d)| curvatures[j] += d);
        }
        let gives_bound = columns.iter().zip(&curvatures).all(|(column, &d)| is_held_in(column, d));
        (gives_bound && !stop()).then_some(Self { curvatures, flat, gram })
    }

    /// Forms the columns of the Gram matrix that nodes are waiting for, and returns the work.
    pub fn supply(&mut self, loss: &Loss<'_>, wanted: Vec<usize>, stop: Stop<'_>) -> u64 {
        self.gram.as_mut().map_or(0, |gram| gram.add(loss, wanted, stop))
    }
}

pub(super) fn is_flat(column: &Variable) -> bool {
    column.is_kept() && column.has_no_box_or_ridge()
}

/// Whether a column with this curvature has a finite term in the bound.
fn is_held_in(column: &Variable, curvature: f64) -> bool {
    curvature > 0.0 || (column.bounds.1 - column.bounds.0).is_finite() || is_flat(column)
}

fn may_have_curvature(problem: &Problem<'_>, loss: &Loss<'_>) -> bool {
    let n = problem.columns.len();
    loss.family.is_quadratic() && n < loss.height() && n <= MOST_FACTORED_COLUMNS
}

/// What the data's own Gram matrix adds to d, if it is positive definite.
fn own_curvatures(
    gram: &Gram,
    moving: &[usize],
    loss: &Loss<'_>,
    stop: Stop<'_>,
) -> Option<Vec<f64>> {
    let row = |&i: &usize| gram.column(i).map(|all| moving.iter().map(|&j| all[j]).collect());
    let rows: Vec<Vec<f64>> = moving.iter().map(row).collect::<Option<_>>()?;
    let mut factor = Cholesky::default();
    // Rounding is a share of a column's norm before the flat ones are projected out, which is near 1.
    let shortest = (0..rows.len()).map(|i| rows[i][i]).fold(1.0, f64::min);
    let is_definite =
        shortest > 0.0 && (0..rows.len()).all(|i| !stop() && factor.push(i, &rows[i]));
    let rounding = 2.0 * loss.rounding / shortest;
    is_definite.then(|| diagonal_under(&rows, &factor, &factor.inverse_diagonal(), rounding))
}
