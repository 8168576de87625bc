//! From an estimate of least squares that has many small entries, to points that the problem allows.

use eht_linalg::count_nonzeros;
use eht_problems::Failure;

use crate::constraints::largest;
use crate::forward::Selection;
use crate::model::{Model, SquaresModel};
use crate::run::Run;
use crate::squares::{Squares, without_rounding};

/// The problem's size. Under a price alone, it is that of the best point of orthogonal matching pursuit.
pub(crate) fn expected_size(run: &Run<'_, '_>, squares: &Squares<'_>) -> usize {
    if let Some(size) = squares.penalty.size() {
        return size.max(1);
    }
    let (mut selection, mut best) = (Selection::new(squares, 0), (squares.loss_at_zero, 1));
    let most = squares.shape().0 / 2;
    while !run.task.is_over() && selection.add_best(|_, correlation| correlation.abs()) {
        let (paid, size) = (squares.penalty.cost(&selection.x), count_nonzeros(&selection.x));
        if selection.loss() + paid < best.0 {
            best = (selection.loss() + paid, size);
        }
        if paid > best.0 || size >= most {
            break;
        }
    }
    best.1
}

/// Puts forward the refits of an estimate's largest entries, and counts a step. Returns whether one fits
/// so well that no other estimate can do better.
pub(crate) fn consider_refits(
    run: &mut Run<'_, '_>,
    squares: &Squares<'_>,
    estimate: &[f64],
    size: usize,
) -> Result<bool, Failure> {
    let (model, mut is_exact) = (SquaresModel::new(squares), false);
    let units = squares.units();
    let effects = Vec::from_iter(estimate.iter().zip(units).map(|(x, unit)| x.abs() * unit));
    // The first is right more often without noise, and the second with it.
    for x in [model.refit_largest(estimate, size), model.refit(&largest(&effects, size), estimate)]
    {
        let x = without_rounding(squares, x);
        let loss = squares.loss(&x);
        is_exact |=
            squares.is_exact(loss) && 2 * count_nonzeros(&x) <= squares.shape().0.max(2 * size);
        run.consider(&x, loss);
        run.task.offer(&x);
    }
    if squares.penalty.has_price() || run.task.wants_path() {
        consider_each_size(run, squares, &effects);
    }
    run.count_step(&run.best())?;
    Ok(is_exact)
}

/// Adds the columns in the order of their effects.
fn consider_each_size(run: &mut Run<'_, '_>, squares: &Squares<'_>, effects: &[f64]) {
    let mut selection = Selection::new(squares, 0);
    run.task.offer(&selection.x);
    while count_nonzeros(&selection.x) < squares.size()
        && !run.is_priced_out(&selection.x)
        && !run.task.is_over()
        && selection.add_best(|j, _| effects[j])
    {
        let x = without_rounding(squares, selection.x.clone());
        run.consider(&x, selection.loss());
        run.task.offer(&x);
    }
}
