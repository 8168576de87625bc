//! The columns that could take the place of a selected one.
//!
//! Each column that is much like it gets the likelihood of the model with that swap as its weight, and so
//! does the selected column. The heaviest, up to 95% of the weight, are its *stand-ins*. If one of those
//! columns is the true one, and all are as likely beforehand, it is among them with that chance. They are the
//! credible sets of Wang and others (2020), for one effect at a time.

use std::collections::BTreeMap;

use eht_linalg::{Vectors, dot};
use eht_problems::family::Dispersion;

use super::dispersion::Residuals;
use super::model::Model;
use crate::problem::{Objective, Point};
use crate::search::Blocks;

const CREDIBILITY: f64 = 0.95;
/// A column that is less correlated than this is another explanation, and not the same one.
const LEAST_CORRELATION: f64 = 0.5;
/// So many of the most correlated are weighed.
const MOST_WEIGHED: usize = 200;
/// The first so many rows tell which correlations are worth finding. They must count as so many in effect,
/// and give so large a slope.
const SAMPLE_ROWS: usize = 256;
const LEAST_SAMPLE_ROWS: f64 = 50.0;
const LEAST_SAMPLE_SLOPE: f64 = 0.3;
/// The correlations of so many selected columns are held at once.
const BATCH: usize = 16;

/// For each of the model's groups that is not kept: itself, and then its other stand-ins.
pub(crate) fn stand_ins(objective: &Objective<'_>, model: &Model) -> Vec<Vec<usize>> {
    let (layout, point) = (&objective.layout, model.point());
    let inside = layout.groups_in(&point.coefficients, &point.x);
    let is_kept = |group: usize| layout.fixed.iter().any(|&k| layout.group_of(k) == Some(group));
    let chosen = Vec::from_iter(inside.iter().copied().filter(|&group| !is_kept(group)));
    let is_outside = |group: usize| inside.binary_search(&group).is_err() && !is_kept(group);
    let wanted =
        Vec::from_iter(chosen.chunks(BATCH).flat_map(|it| correlated(objective, it, &is_outside)));

    let mut outside = Vec::from_iter(wanted.iter().flat_map(|(_, others)| others).copied());
    outside.sort_unstable();
    outside.dedup();
    if outside.is_empty() {
        return chosen.into_iter().map(|group| vec![group]).collect();
    }
    let (value, rises) =
        Blocks::among(objective, &by_column(objective, point), outside).rises_of_swaps(&wanted);
    let log_weight = log_weight(objective, model, value);
    let credible = |((group, others), rises): ((usize, Vec<usize>), Vec<f64>)| {
        heaviest(group, others.into_iter().zip(rises.into_iter().map(&log_weight)))
    };
    wanted.into_iter().zip(rises).map(credible).collect()
}

/// The same point with the coefficients of each column together, and with the fixed ones even if they are 0.
fn by_column(objective: &Objective<'_>, point: Point) -> Point {
    let layout = &objective.layout;
    let x = BTreeMap::from_iter(point.coefficients.into_iter().zip(point.x));
    let mut columns = Vec::from_iter(x.keys().chain(&layout.fixed).map(|&k| layout.place_of(k).0));
    columns.sort_unstable();
    columns.dedup();
    let coefficients = layout.coefficients_of(columns);
    Point {
        x: coefficients.iter().map(|k| x.get(k).copied().unwrap_or(0.0)).collect(),
        coefficients,
    }
}

/// For each of these groups, those outside that have a column much like one of its own.
fn correlated(
    objective: &Objective<'_>,
    chosen: &[usize],
    is_outside: &dyn Fn(usize) -> bool,
) -> Vec<(usize, Vec<usize>)> {
    let (z, constraints) = (&objective.z, objective.layout.constraints);
    let members = Vec::from_iter(chosen.iter().map(|&group| constraints.groups.with(group)));
    let all =
        shortlist(objective, &members.concat()).unwrap_or_else(|| Vec::from_iter(0..z.intercept()));
    let mut rows = z.gram_entries(&members.concat(), &objective.loss.weights, &all).into_iter();
    // A sparse column may not have been centred.
    let mean = |j: usize| (objective.units.means[j] - z.shift(j)) * z.factor(j);
    let mut of_group = |(&group, own): (&usize, Vec<usize>)| {
        let mut likeness = BTreeMap::<usize, f64>::new();
        for (j, row) in own.into_iter().zip(rows.by_ref()) {
            let correlations =
                all.iter().zip(row).map(|(&k, it)| (k, (it - mean(j) * mean(k)).abs()));
            for (k, correlation) in correlations.filter(|it| it.1 >= LEAST_CORRELATION) {
                let other = constraints.groups.of(k);
                if is_outside(other)
                    && constraints.bounds(k) != (0.0, 0.0)
                    && !constraints.is_kept_reference(k)
                {
                    let known = likeness.entry(other).or_default();
                    *known = known.max(correlation);
                }
            }
        }
        let mut others = Vec::from_iter(likeness);
        others.sort_by(|a, b| b.1.total_cmp(&a.1));
        (group, others.into_iter().take(MOST_WEIGHED).map(|(other, _)| other).collect())
    };
    chosen.iter().zip(members).map(&mut of_group).collect()
}

/// The columns that follow any of these in a few rows, which saves reading a tall table whole. It is `None` if
/// those rows say too little of one of them, as they do of a rare level.
fn shortlist(objective: &Objective<'_>, columns: &[usize]) -> Option<Vec<usize>> {
    let (z, weights) = (&objective.z, &objective.loss.weights);
    if z.is_sparse() || weights.len() < 2 * SAMPLE_ROWS {
        return None;
    }
    let regressor = |&j: &usize| {
        let entries = z.read(j, 0..SAMPLE_ROWS);
        let squares = Vec::from_iter(entries.iter().zip(weights).map(|(it, w)| w * it * it));
        let (total, share) =
            (squares.iter().sum::<f64>(), weights[..SAMPLE_ROWS].iter().sum::<f64>());
        let is_telling =
            total > 0.5 * share && total * total > LEAST_SAMPLE_ROWS * dot(&squares, &squares);
        is_telling
            .then(|| Vec::from_iter(entries.iter().zip(weights).map(|(it, w)| w * it / total)))
    };
    let regressors = columns.iter().map(regressor).collect::<Option<Vec<_>>>()?;
    let slopes = z.all_products(&Vectors::in_rows(0..SAMPLE_ROWS, &regressors));
    Some(
        (0..z.intercept())
            .filter(|&k| slopes.iter().any(|own| own[k].abs() >= LEAST_SAMPLE_SLOPE))
            .collect(),
    )
}

/// From the rise of the objective over its `value` to the change of the log-likelihood.
fn log_weight(objective: &Objective<'_>, model: &Model, value: f64) -> impl Fn(f64) -> f64 {
    let residuals = Residuals::new(objective, model);
    let dependence =
        objective.loss.spectrum.map(|it| it.inflation(&residuals.scores, &objective.loss.weights));
    let inflation = residuals.inflation() * dependence.map_or(1.0, |it| it.factor);
    let used = match objective.loss.family.dispersion() {
        Dispersion::Free => model.degrees_of_freedom() + 1,
        _ => 0,
    };
    let rows = (objective.loss.total_weight - used as f64).max(1.0) / inflation;
    // Beside an exact fit, a repeat of a column must not lose by its rounding.
    let (value, is_quadratic) = (value.max(f64::EPSILON.sqrt()), objective.is_quadratic());
    move |rise| {
        if is_quadratic {
            -0.5 * rows * (rise / value).max(f64::EPSILON - 1.0).ln_1p()
        } else {
            -rows * rise
        }
    }
}

/// The selected group, whose log-weight is 0, and then the heaviest of the others.
fn heaviest(selected: usize, others: impl Iterator<Item = (usize, f64)>) -> Vec<usize> {
    let mut others = Vec::from_iter(others.filter(|it| it.1.is_finite()));
    others.sort_by(|a, b| b.1.total_cmp(&a.1));
    let largest = others.first().map_or(0.0, |it| it.1.max(0.0));
    let weight = |log: f64| (log - largest).exp();
    let total = weight(0.0) + others.iter().map(|it| weight(it.1)).sum::<f64>();
    let (mut set, mut sum) = (vec![selected], weight(0.0));
    for (group, log) in others {
        if sum >= CREDIBILITY * total {
            break;
        }
        set.push(group);
        sum += weight(log);
    }
    set
}
