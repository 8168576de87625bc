//! The scale of the noise, which a robust loss needs to tell an outlier from an ordinary row.
//!
//! > σ = median |residual| / 0.6745, which is the standard deviation if the noise is normal.
//!
//! The residuals are those of a *pilot* fit, which itself needs σ, so the two are found in turn. The
//! pilot has every column if the rows are many enough, and is otherwise grown by forward steps.

use eht_linalg::dot;

use crate::problem::{Objective, refit};
use crate::search::{Support, forward_path};

/// The median of |e| for a standard normal e.
const NORMAL_MEDIAN: f64 = 0.674_489_750_196_081_7;
/// A pilot of every column needs so many rows for each, and so few columns.
const ROWS_A_COLUMN: usize = 8;
const MOST_PILOT_COLUMNS: usize = 100;
const MOST_FORWARD_STEPS: usize = 30;
/// A grown pilot is grown again once σ is known better.
const GROWINGS: usize = 3;
/// In choosing a pilot, a residual counts as at most so many times σ.
const CLIPPED_AT: f64 = 2.0;
const MOST_ROUNDS: usize = 30;
const SETTLED: f64 = 1e-6;
/// Where most residuals are 0, σ is this share of their mean size.
const SHARE_OF_MEAN: f64 = 0.01;
/// On the way to an exact fit, σ stays over this share of the target's own spread.
const LEAST_OVER_FIRST: f64 = 1e-6;

/// Centres the target on its median, and divides it by σ, which is the `noise` if that is known.
pub(crate) fn robust_scaling(objective: &mut Objective<'_>, noise: Option<f64>) {
    let (target, weights) = (objective.loss.given_target, &objective.loss.weights);
    let centre = if objective.layout.has_intercept { median(target, weights) } else { 0.0 };
    if let Some(noise) = noise {
        return objective.scale_target(centre, noise);
    }
    let first = spread(target.iter().map(|y| y - centre), &objective.loss.weights);
    objective.scale_target(centre, first);
    if first == 0.0 {
        return;
    }
    let rows = objective.loss.total_weight as usize;
    let others = (0..objective.z.intercept()).filter(|&j| objective.layout.is_candidate[j]);
    let all: Vec<usize> = objective.layout.fixed.iter().copied().chain(others).collect();
    if all.len() <= MOST_PILOT_COLUMNS.min(rows / ROWS_A_COLUMN) {
        return settle(objective, &all, LEAST_OVER_FIRST * first);
    }
    for _ in 0..GROWINGS {
        let largest =
            objective.layout.kept_size + MOST_FORWARD_STEPS.min(rows / ROWS_A_COLUMN).max(1);
        // This is EBIC, with a variance that outliers cannot inflate.
        let price = (rows as f64 * all.len() as f64).ln() / rows as f64;
        let criterion =
            |it: &Support| clipped_variance(objective, it).ln() + price * it.columns.len() as f64;
        let path = forward_path(objective, largest);
        let Some(pilot) = path.iter().min_by(|a, b| criterion(a).total_cmp(&criterion(b))) else {
            return;
        };
        settle(objective, &pilot.columns, LEAST_OVER_FIRST * first);
    }
}

/// Fits these columns and estimates σ in turn, until σ comes to rest.
fn settle(objective: &mut Objective<'_>, columns: &[usize], least: f64) {
    let mut x = objective.start(columns);
    for _ in 0..MOST_ROUNDS {
        x = refit(objective, columns, x, f64::INFINITY).x;
        let (scores, before) = (objective.scores(columns, &x), objective.units.target_spread);
        let residuals = scores.iter().zip(&objective.loss.target).map(|(z, y)| z - y);
        let after = least.max(before * spread(residuals, &objective.loss.weights));
        objective.scale_target(objective.units.target_mean, after);
        for (x, (lower, upper)) in x.iter_mut().zip(objective.bounds_of(columns)) {
            *x = (*x * before / after).clamp(lower, upper);
        }
        if (after - before).abs() <= SETTLED * before {
            return;
        }
    }
}

fn clipped_variance(objective: &Objective<'_>, support: &Support) -> f64 {
    let scores = objective.scores(&support.columns, &support.x);
    let rows = scores.iter().zip(objective.loss.rows().iter());
    rows.map(|(z, (y, w))| w * (z - y).abs().min(CLIPPED_AT).powi(2)).sum()
}

fn spread(residuals: impl Iterator<Item = f64>, weights: &[f64]) -> f64 {
    let sizes: Vec<f64> = residuals.map(f64::abs).collect();
    let typical = median(&sizes, weights);
    if typical > 0.0 { typical / NORMAL_MEDIAN } else { SHARE_OF_MEAN * dot(&sizes, weights) }
}

/// For weights that sum to 1. It is the midpoint of two values that each have half of them.
fn median(values: &[f64], weights: &[f64]) -> f64 {
    let mut order: Vec<usize> = (0..values.len()).filter(|&i| weights[i] > 0.0).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let at_share = |share: f64| {
        let mut sum = 0.0;
        let found = order.iter().find(|&&i| {
            sum += weights[i];
            sum >= share
        });
        found.map_or(0.0, |&i| values[i])
    };
    let rounding = values.len() as f64 * f64::EPSILON;
    at_share(0.5 - rounding).midpoint(at_share(0.5 + rounding))
}
