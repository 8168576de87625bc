//! What is tried at a stationary point, from the cheapest on, and when the dearer moves are spared.

use super::exchange::{Margin, Outcome, exchange};
use super::excursions::make_excursions;
use super::pursuit::pursue;
use crate::context::Context;
use crate::error::Result;

/// A wrong support's typical rise is about 3 times the best gain. With this ratio a support is taken to
/// be right. A small problem asks for more, since a further search costs it little: twice as much at
/// this many entries of A.
const CLEAR_RATIO: (f64, f64) = (6.0, 2e6);
/// Among very like columns a wrong support may have a ratio up to this. Its residual then gives it away,
/// since one add takes far more than the share 2·ln(n)/m that noise would allow.
const SURE_RATIO: f64 = 1e4;
const OVER_NOISE: f64 = 3.0;
/// Where more than this share of f(0) is left, under a size and under a price, noise is the cause. Basis
/// pursuit is no help then.
const MOST_LEFT: (f64, f64) = (0.2, 0.05);

/// Overwrites `next` with a point of lower F than a stationary xᵏ, and returns whether it found one.
/// Basis pursuit does not depend on xᵏ, so it is tried only once.
pub(super) fn leave_support(
    context: &mut Context<'_>,
    next: &mut [f64],
    may_pursue: &mut bool,
) -> Result<bool> {
    let Outcome::Settled(margin) = exchange(context, next)? else { return Ok(true) };
    if is_clear(context, margin)? {
        return Ok(false);
    }
    if std::mem::take(may_pursue) && leaves_little(context)? && pursue(context, next)? {
        return Ok(true);
    }
    make_excursions(context, next)
}

fn is_clear(context: &mut Context<'_>, Margin { typical_rise, best_gain }: Margin) -> Result<bool> {
    if typical_rise >= SURE_RATIO * best_gain {
        return Ok(true);
    }
    // A loss that does not show its matrix is taken to have a square one.
    let (columns, model) = (context.x().len() as f64, context.problem.loss().linear_model());
    let rows = model.map_or(columns, |it| it.matrix().shape().0 as f64);
    if typical_rise < CLEAR_RATIO.0 * (1.0 + CLEAR_RATIO.1 / rows / columns) * best_gain {
        return Ok(false);
    }
    Ok(!context.evaluations.is_quadratic
        || best_gain <= OVER_NOISE * 2.0 * columns.ln() / rows * loss(context)?)
}

fn leaves_little(context: &mut Context<'_>) -> Result<bool> {
    let share = if context.penalty().size().is_some() { MOST_LEFT.0 } else { MOST_LEFT.1 };
    Ok(loss(context)? <= share * context.objective_at(&vec![0.0; context.x().len()])?)
}

fn loss(context: &mut Context<'_>) -> Result<f64> {
    context.counts.values += 1;
    context.evaluations.value(&context.current)
}
