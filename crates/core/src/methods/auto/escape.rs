//! What is tried at a stationary point, from the cheapest on, and when the dearer moves are spared.

use eht_linalg::count_nonzeros;

use super::exchange::{Margin, Outcome, exchange};
use super::excursions::make_excursions;
use super::pursuit::pursue;
use crate::context::Context;
use crate::error::Result;

/// A *ratio* is a [`Margin`]'s typical rise over its best gain. From this one on, a support is taken to
/// be right.
const CLEAR_RATIO: f64 = 6.0;
/// From this one on, no excursion is made.
const EXCURSION_RATIO: f64 = 2.0;
/// A further search costs a small problem little, so each ratio is raised by this over A's entries.
const SMALL_ENTRIES: f64 = 1.2e7;
/// Among very like columns a wrong support may have a ratio up to this. Its residual then gives it away,
/// since one add takes far more than the share 2·ln(n)/m that noise would allow.
const SURE_RATIO: f64 = 1e4;
const OVER_NOISE: f64 = 3.0;
/// Where more than this share of f(0) is left, noise is taken for the cause.
const MOST_LEFT_UNDER_SIZE: f64 = 0.2;
const MOST_LEFT_UNDER_PRICE: f64 = 0.05;
/// With this many times k·ln n rows, a wrong support leaves more than noise would.
const AMPLE_ROWS: f64 = 4.0;

/// Overwrites `next` with a point of lower F than a stationary xᵏ, and returns whether it found one.
/// Basis pursuit does not depend on xᵏ, so it is tried only once.
pub(super) fn leave_support(
    context: &mut Context<'_>,
    next: &mut [f64],
    may_pursue: &mut bool,
) -> Result<bool> {
    let Outcome::Settled(margin) = exchange(context, next)? else { return Ok(true) };
    if is_clear(context, margin, CLEAR_RATIO)? {
        return Ok(false);
    }
    if std::mem::take(may_pursue) && !is_noise(context, margin)? && pursue(context, next)? {
        return Ok(true);
    }
    Ok(!is_clear(context, margin, EXCURSION_RATIO)? && make_excursions(context, next)?)
}

fn is_clear(context: &mut Context<'_>, margin: Margin, ratio: f64) -> Result<bool> {
    let Margin { typical_rise, best_gain } = margin;
    if typical_rise >= SURE_RATIO * best_gain {
        return Ok(true);
    }
    let (rows, columns) = shape(context);
    if typical_rise < (ratio + SMALL_ENTRIES / rows / columns) * best_gain {
        return Ok(false);
    }
    Ok(!context.evaluations.is_quadratic || gains_like_noise(context, best_gain)?)
}

/// Whether what is left of f is noise, and so no sign that basis pursuit could do better.
fn is_noise(context: &mut Context<'_>, margin: Margin) -> Result<bool> {
    let share = if context.penalty().size().is_some() {
        MOST_LEFT_UNDER_SIZE
    } else {
        MOST_LEFT_UNDER_PRICE
    };
    if loss(context)? > share * context.objective_at(&vec![0.0; context.x().len()])? {
        return Ok(true);
    }
    let ((rows, columns), nonzeros) = (shape(context), count_nonzeros(context.x()) as f64);
    Ok(rows >= AMPLE_ROWS * nonzeros * columns.ln() && gains_like_noise(context, margin.best_gain)?)
}

fn gains_like_noise(context: &mut Context<'_>, best_gain: f64) -> Result<bool> {
    let (rows, columns) = shape(context);
    Ok(best_gain <= OVER_NOISE * 2.0 * columns.ln() / rows * loss(context)?)
}

/// A loss that does not show its matrix is taken to have a square one.
fn shape(context: &Context<'_>) -> (f64, f64) {
    let (columns, model) = (context.x().len(), context.problem.loss().linear_model());
    (model.map_or(columns, |it| it.matrix().shape().0) as f64, columns as f64)
}

fn loss(context: &mut Context<'_>) -> Result<f64> {
    context.counts.values += 1;
    context.evaluations.value(&context.current)
}
