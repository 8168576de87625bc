//! The quadratic model about a node's point, on the columns in use and those that may soon be.
//!
//! It only steers the search, and no bound rests on it. So for a loss that is not quadratic, all nodes
//! may share the Hessian of one point.

use super::bound::Bound;
use super::flat::is_flat;
use super::gram::{BATCH, Gram};
use super::tangent::Tangent;
use super::visit::Visit;
use super::working_set::WorkingSet;
use crate::limits::{MOST_HELD_ENTRIES, work_of};

/// The set also has a few columns that nearly want to join: this many, and one more for so many in use.
const LEAST_NEAR: usize = 4;
const USED_PER_NEAR: usize = 8;

/// `may_share` allows the shared Hessian. `None` if its Hessian would be too large, or it is stopped.
pub(super) fn model_about(
    visit: &mut Visit<'_, '_>,
    tangent: &Tangent,
    bound: &Bound,
    may_share: bool,
) -> Option<WorkingSet> {
    let mut columns = chosen_columns(visit, bound);
    if columns.len().pow(2) > MOST_HELD_ENTRIES {
        return None;
    }
    let (loss, relaxation) = (visit.worker.loss, visit.relaxation);
    let (mut hessian, mut gradient, value);
    if let Some(rows) = &tangent.rows {
        hessian = data_hessian(visit, &columns, &rows.curvatures, may_share)?;
        gradient = loss.products_with(&rows.slopes, &columns);
        value = rows.value;
        for (slope, &j) in gradient.iter_mut().zip(&columns) {
            *slope += visit.columns[j].ridge * visit.x[j];
        }
        visit.worker.work += work_of(loss.matrix.entries_in(columns.len()));
    } else {
        columns.retain(|&j| !is_flat(&visit.columns[j]));
        let work;
        (hessian, work) = relaxation.gram.as_ref()?.among(&loss, &columns, visit.worker.stop)?;
        (gradient, value) = (columns.iter().map(|&j| tangent.gradient[j]).collect(), tangent.value);
        visit.worker.work += work;
    }
    for (i, &j) in columns.iter().enumerate() {
        hessian[i][i] = (hessian[i][i] + visit.columns[j].ridge).max(f64::MIN_POSITIVE);
    }
    // A bound takes Newton's step on a flat column, and so has its own curvature there.
    let curvature = |i: usize| match is_flat(&visit.columns[columns[i]]) {
        true => hessian[i][i],
        false => relaxation.curvatures[columns[i]],
    };

    Some(WorkingSet {
        curvatures: (0..columns.len()).map(curvature).collect(),
        x: columns.iter().map(|&j| visit.x[j]).collect(),

        columns,
        value,
        gradient,
        hessian,
    })
}

/// The columns in use or in a cluster, then those that most want to join, and a few that nearly do.
fn chosen_columns(visit: &Visit<'_, '_>, bound: &Bound) -> Vec<usize> {
    let (node, multiplier) = (&visit.node, visit.node.multiplier.unwrap_or(0.0));
    let (mut columns, mut outside) = (visit.relaxation.flat.clone(), Vec::new());
    for (j, gain, is_in_cluster) in bound.gains() {
        if visit.x[j] != 0.0 || !node.signs[j].zero() || is_in_cluster {
            columns.push(j);
        } else if node.signs[j].is_open() {
            outside.push((gain - if visit.columns[j].is_counted { multiplier } else { 0.0 }, j));
        }
    }
    let joining = outside.iter().filter(|it| it.0 > 0.0).count().min(BATCH.max(columns.len()));
    let most = joining + LEAST_NEAR + columns.len() / USED_PER_NEAR;
    if outside.len() > most {
        outside.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    }
    columns.extend(outside.iter().take(most).map(|it| it.1));
    columns.sort_unstable();
    columns
}

/// The Hessian for these curvatures of the rows, or else the shared one at their scale.
fn data_hessian(
    visit: &mut Visit<'_, '_>,
    columns: &[usize],
    curvatures: &[f64],
    may_share: bool,
) -> Option<Vec<Vec<f64>>> {
    let (loss, worker) = (visit.worker.loss, &mut *visit.worker);
    // A shared Hessian costs more passes, so it must save well over what the rest of one takes.
    let (size, own_work) = (columns.len(), Gram::forming_work(&loss, columns.len()));
    let rest = 1000 * size as u64 + work_of(loss.matrix.entries_in(loss.width + 3 * size));
    if may_share && 2 * own_work > 3 * rest && !loss.family.is_quadratic() {
        let gram = visit.relaxation.gram.as_ref();
        let is_lacking =
            |&&j: &&usize| gram.is_none_or(|it| !it.is_full() && it.column(j).is_none());
        worker.wanted.extend(columns.iter().filter(is_lacking));
        if let Some(gram) = gram {
            let (mut hessian, work) = gram.among(&loss, columns, worker.stop)?;
            let scale = curvatures.iter().sum::<f64>() / gram.total_weight();
            hessian.iter_mut().flatten().for_each(|entry| *entry *= scale);
            worker.work += work;
            return Some(hessian);
        }
    }
    worker.work += own_work;
    loss.hessian(columns, curvatures, worker.stop)
}
