//! A second start for a quadratic loss, from basis pursuit: a small ‖x‖₁ among the minimisers of f.
//!
//! Thresholding fails where A is ill-conditioned, but the minimisers of f are the same whatever mixes
//! its rows. With P for the [`Projection`] onto them, the alternating direction method of multipliers is
//!
//! > x = P(z − u), h = αx + (1 − α)z + u, z⁺ = h soft-thresholded into the box, and u⁺ = h − z⁺.
//!
//! After a third of the steps, large entries are shrunk less (Candès, Wakin and Boyd, 2008). Many of the
//! largest are then refitted, and the cheapest of those are dropped.

use eht_linalg::soft_threshold;

use super::exchange::LEAST_FALL;
use super::local_model::Neighbourhood;
use super::projection::Projection;
use super::walk::Walk;
use crate::context::Context;
use crate::error::Result;

const STEPS: usize = 40;
/// The steps where the projection is only approached.
const INEXACT_STEPS: usize = 240;
/// α.
const RELAXATION: f64 = 1.5;
/// The threshold, as a share of the k-th largest entry of the first x.
const THRESHOLD: f64 = 0.5;
/// For k nonzeros, min(REFITTED_MULTIPLE·k, k + MOST_EXTRA, REFITTED_SHARE·rank) entries are refitted,
/// and at least k.
const REFITTED_MULTIPLE: usize = 3;
const MOST_EXTRA: usize = 200;
const REFITTED_SHARE: f64 = 0.8;
/// Under a price alone, k is taken to be this share of the rank, up to a limit.
const EXPECTED_SHARE: f64 = 0.25;
const MOST_EXPECTED: usize = 300;

/// Overwrites `next` with a point of lower F than xᵏ, and returns whether it found one.
pub(super) fn pursue(context: &mut Context<'_>, next: &mut [f64]) -> Result<bool> {
    let (mut projection, penalty) = (Projection::new(context)?, context.problem.penalty());
    let rank = projection.most_rank();
    let by_rows = ((EXPECTED_SHARE * rank as f64) as usize).min(MOST_EXPECTED);
    let size = penalty.size().unwrap_or(by_rows).clamp(1, next.len());
    let sizes = estimate(context, &mut projection, size)?;
    drop(projection);

    let most = ((REFITTED_SHARE * rank as f64) as usize).max(size);
    let count = (REFITTED_MULTIPLE * size).min(size + MOST_EXTRA).min(most);
    let Some(mut near) = Neighbourhood::new(context, count, &|j, _, _| sizes[j])? else {
        return Ok(false);
    };
    let model = &near.model;
    let mut places = Vec::from_iter(0..model.x.len());
    let promise = |i: usize| {
        let j = model.columns[i];
        if penalty.has_free_side(j) && !penalty.counts(j) { f64::INFINITY } else { sizes[j] }
    };
    places.sort_by(|&a, &b| promise(b).total_cmp(&promise(a)));
    let mut walk = Walk::new(model, penalty, places.into_iter().take(count));
    walk.descend(context, &[])?;

    let (support, dearest) =
        (walk.support().to_vec(), walk.by_cost().last().map_or(0.0, |it| it.1));
    let is_same = support.iter().zip(&model.x).all(|(&is_in, &x)| is_in == (x != 0.0));
    let is_lower = !is_same
        && near.try_support(context, |i| support[i], 0.0)? < -LEAST_FALL * LEAST_FALL * dearest;
    if is_lower {
        next.copy_from_slice(near.point());
    }
    Ok(is_lower)
}

/// The size of each entry of the estimate, before its last thresholding.
fn estimate(
    context: &mut Context<'_>,
    projection: &mut Projection<'_>,
    size: usize,
) -> Result<Vec<f64>> {
    let (penalty, n) = (context.problem.penalty(), context.x().len());
    let is_free = |j: usize| {
        !penalty.counts(j) && penalty.free_range(j) == (penalty.lower()[j], penalty.upper()[j])
    };
    let shares = Vec::from_iter((0..n).map(|j| f64::from(!is_free(j))));
    let steps = if projection.is_exact() { STEPS } else { INEXACT_STEPS };
    let (mut z, mut u, mut x, mut threshold) = (vec![0.0; n], vec![0.0; n], vec![0.0; n], 0.0);
    for step in 0..steps {
        (0..n).for_each(|j| x[j] = z[j] - u[j]);
        projection.apply(context, &mut x)?;
        if step == 0 {
            let mut sizes = Vec::from_iter(x.iter().map(|x| x.abs()));
            threshold = THRESHOLD * *sizes.select_nth_unstable_by(n - size, f64::total_cmp).1;
        }
        let (reweighs, unit_weight_at) = (3 * step >= steps, 2.0 * threshold + f64::MIN_POSITIVE);
        for j in 0..n {
            let h = RELAXATION * x[j] + (1.0 - RELAXATION) * z[j] + u[j];
            let weight =
                if reweighs { 2.0 * unit_weight_at / (z[j].abs() + unit_weight_at) } else { 1.0 };
            let shrunk = soft_threshold(h, threshold * weight * shares[j]);
            z[j] = shrunk.max(penalty.lower()[j]).min(penalty.upper()[j]);
            u[j] = h - z[j];
        }
    }
    // An entry that the box holds at 0 has a large u, and no promise.
    let is_held =
        |j: usize| if u[j] < 0.0 { penalty.lower()[j] == 0.0 } else { penalty.upper()[j] == 0.0 };
    Ok((0..n).map(|j| z[j].abs() + if is_held(j) { 0.0 } else { 1e-3 * u[j].abs() }).collect())
}
