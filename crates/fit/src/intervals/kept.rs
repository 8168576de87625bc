//! Intervals for kept columns, by double selection (Belloni, Chernozhukov and Hansen, 2014).
//!
//! A column confounds a kept one if it predicts both that and the target. It may do much harm and still
//! predict the target too weakly to be selected. So the kept columns are fitted beside all columns, if the
//! rows are many enough. Otherwise they are fitted beside those that predict the target, and those that
//! predict any of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use eht_problems::family::{Gaussian, Response};

use super::estimates::{NORMAL_QUANTILE, PlainFit, unconstrained};
use crate::error::Result;
use crate::request::{Request, Select, WeightKind};
use crate::select::{Interval, Model, NARROW_BEAM, best_subsets, prepare};

/// All columns are controlled for if they are at most so many, and each has so many rows. For any loss
/// but a quantity's, only the rows of the rarer outcome count, and it takes more.
const MOST_CONTROLS: usize = 500;
const ROWS_A_CONTROL: f64 = 2.0;
const OUTCOMES_A_CONTROL: f64 = 5.0;

pub(super) fn intervals(
    request: &Request<'_>,
    weights: &[f64],
    selected: &Model,
) -> Result<Vec<Interval>> {
    let (constraints, objective) = (&request.constraints, prepare(request, weights.to_vec()));
    let can_move = |&j: &usize| constraints.bounds(j) != (0.0, 0.0);
    let kept_groups = constraints.groups.of_all(constraints.kept.iter().copied());
    let kept = Vec::from_iter(
        kept_groups.into_iter().flat_map(|it| constraints.groups.with(it)).filter(can_move),
    );
    if kept.is_empty() {
        return Ok(Vec::new());
    }
    let is_reference =
        |j: usize| constraints.categories.whole.iter().any(|levels| levels.start == j);
    let is_control =
        |&j: &usize| !kept.contains(&j) && !is_reference(j) && objective.z.factor(j) > 0.0;
    let all = Vec::from_iter((0..objective.z.intercept()).filter(is_control));

    let plain = unconstrained(request, None);
    let beside = |controls: &[usize]| PlainFit::new(&plain, weights, &[controls, &kept].concat());
    let mut fit =
        has_rows_for(request, weights, all.len() + kept.len()).then(|| beside(&all)).flatten();
    if fit.is_none() {
        let mut controls =
            BTreeSet::from_iter(selected.columns().iter().copied().filter(is_control));
        for &j in &kept {
            controls.extend(predictors(
                &plain,
                weights,
                objective.z.read(j, 0..weights.len()),
                &all,
            )?);
        }
        fit = beside(&Vec::from_iter(controls));
    }
    let mut estimates = fit.map(|fit| fit.estimates(&kept)).unwrap_or_default().into_iter();
    let interval = |&column: &usize| match estimates.next().flatten() {
        Some(it) => {
            let half = NORMAL_QUANTILE * it.error;
            Interval { column, estimate: it.value, low: it.value - half, high: it.value + half }
        }
        None => Interval::undetermined(column),
    };
    Ok(kept.iter().map(interval).collect())
}

fn has_rows_for(request: &Request<'_>, weights: &[f64], columns: usize) -> bool {
    let rows: f64 = weights.iter().sum();
    let positive: f64 =
        request.target.iter().zip(weights).filter(|(y, _)| **y > 0.0).map(|(_, w)| w).sum();
    let most = match request.family.response() {
        Response::Quantity => rows / ROWS_A_CONTROL,
        Response::TwoClasses => positive.min(rows - positive) / OUTCOMES_A_CONTROL,
        _ => positive / OUTCOMES_A_CONTROL,
    };
    columns <= MOST_CONTROLS && columns as f64 <= most
}

/// Those among some columns that EBIC selects to predict these values.
fn predictors(
    plain: &Request<'_>,
    weights: &[f64],
    values: Vec<f64>,
    among: &[usize],
) -> Result<Vec<usize>> {
    let mut request =
        Request::new(Arc::new(Gaussian), plain.matrix.clone(), values).as_trial(Select::Ebic);
    request.constraints.only_columns = Some(among.to_vec());
    request.settings.beam = Some(NARROW_BEAM);
    request.settings.weights_are = Some(WeightKind::Counts);
    request.control = plain.control.clone();
    Ok(best_subsets(&request, &[], weights)?.selected().columns().to_vec())
}
