//! Drops the coordinates that are not worth their penalty once the others have adjusted.
//!
//! Thresholding judges a coordinate with the others held still, so it keeps both of two equal
//! columns. With the Hessian H on the support, dropping coordinate i and refitting raises f by
//!
//! > xᵢ²/2(H⁻¹)ᵢᵢ, or by 0 if its column depends on the others.

use crate::context::Context;
use crate::error::Result;
use crate::linalg::{Cholesky, QuadraticModel, max_abs};

/// H takes a gradient for each coordinate, and its factor the cube of their number.
const LARGEST_SUPPORT: usize = 500;
/// A bound or a poor model can spoil a drop. Pruning ends after this many such failures.
const MOST_FAILURES: usize = 3;
/// The step of a finite difference as a share of ‖x‖∞, for a loss that is not quadratic.
const DIFFERENCE_LENGTH: f64 = 1e-6;
/// F must fall by this share of the penalty that is saved, so that rounding starts no cycle.
const LEAST_FALL: f64 = 1e-6;

/// Overwrites `next` with a point of lower F than xᵏ and fewer nonzeros, and returns whether it
/// found one.
pub(super) fn prune(context: &mut Context<'_>, next: &mut [f64]) -> Result<bool> {
    let (mut point, penalty) = (context.x().to_vec(), context.problem.penalty());
    let all_ranges: Vec<_> = penalty.ranges_at_no_cost(&point).collect();
    let paid = |j: usize, x: f64| {
        if x > 0.0 { penalty.lambda_pos()[j] } else { f64::from(x < 0.0) * penalty.lambda_neg()[j] }
    };
    let mut support: Vec<usize> =
        (0..point.len()).filter(|&j| all_ranges[j].0 < all_ranges[j].1).collect();
    // Of columns that depend on each other, the later ones go, so the dearer must come later.
    support.sort_by(|&a, &b| paid(a, point[a]).total_cmp(&paid(b, point[b])));
    let is_any_paid = support.last().is_some_and(|&j| paid(j, point[j]) > 0.0);
    if !is_any_paid || !(2..=LARGEST_SUPPORT).contains(&support.len()) {
        return Ok(false);
    }
    let model = quadratic_model(context, support)?;
    // A coordinate may change its sign, since the test of F counts what it then pays.
    let mut ranges: Vec<_> =
        model.columns.iter().map(|&j| (penalty.lower()[j], penalty.upper()[j])).collect();
    let (mut x, mut change, mut failed) = (model.x.clone(), 0.0, Vec::new());
    while failed.len() < MOST_FAILURES {
        let staying = || (0..x.len()).filter(|&i| ranges[i] != (0.0, 0.0));
        let factor = Cholesky::new(&model.hessian, staying());
        let inverse = factor.inverse_diagonal();
        let saving = |i: usize| {
            let place = factor.members.binary_search(&i);
            paid(model.columns[i], x[i]) - place.map_or(0.0, |r| 0.5 * x[i] * x[i] / inverse[r])
        };
        let worth_trying = staying().filter(|i| saving(*i) > 0.0 && !failed.contains(i));
        let Some(i) = worth_trying.max_by(|&a, &b| saving(a).total_cmp(&saving(b))) else { break };
        let range = std::mem::take(&mut ranges[i]);
        let refitted = model.minimiser(&ranges);
        model.columns.iter().zip(&refitted).for_each(|(&j, &x)| point[j] = x);
        let is_finite = refitted.iter().all(|x| x.is_finite());
        let new_change = if is_finite { context.objective_change(&point)? } else { f64::NAN };
        if new_change < change - LEAST_FALL * paid(model.columns[i], x[i]) {
            (x, change) = (refitted, new_change);
            next.copy_from_slice(&point);
        } else {
            ranges[i] = range;
            failed.push(i);
        }
    }
    Ok(change < 0.0)
}

/// The model about xᵏ, with each row of H as a difference of two gradients.
fn quadratic_model(context: &mut Context<'_>, columns: Vec<usize>) -> Result<QuadraticModel> {
    let share = if context.evaluations.is_quadratic { 1.0 } else { DIFFERENCE_LENGTH };
    let (length, mut probe) = (share * max_abs(context.x()), context.current.clone());
    let on_support = |values: &[f64]| columns.iter().map(|&j| values[j]).collect::<Vec<_>>();
    let (x, gradient) = (on_support(context.x()), on_support(&context.current.gradient));
    let mut hessian = Vec::new();
    for (&j, x) in columns.iter().zip(&x) {
        probe.x[j] = x + length;
        context.evaluate_on_supports(&mut probe, None)?;
        probe.x[j] = *x;
        let changes = columns.iter().zip(&gradient).map(|(&k, g)| (probe.gradient[k] - g) / length);
        hessian.push(changes.collect());
    }
    Ok(QuadraticModel { columns, x, value: 0.0, gradient, hessian, root: None })
}
