//! Scores the models of a path, and chooses one.
//!
//! The extended BIC of Chen and Chen (2012), for a model of k of n columns on m rows, is
//!
//! > EBIC = −2·ln(likelihood) + k·(ln m + 2 ln n).
//!
//! Their form of 2008 has 2γ·ln C(n, k) in place of 2k·ln n, which is less for k over 1.
//!
//! Where a group or a column has several coefficients, each of them is charged ln m, and the choice
//! of the group 2 ln n. BIC has only the first charge, and AIC has 2 in its place.
//!
//! The likelihood can overstate what a step from one size to the next proves. If the residuals of the
//! model that EBIC would select show that, each step's gain is divided by
//! [its inflation](super::dispersion), and counts no more than [heavy tails allow](super::outliers). On
//! dependent rows it is also divided by [what those add](crate::problem::Spectrum).

use eht_linalg::dot;
use eht_problems::family::{Dispersion, Response};

use super::dispersion::Residuals;
use super::model::{Criteria, Model};
use super::outliers::{has_heavy_tails, weak_evidence};
use crate::error::{Error, Result};
use crate::problem::Objective;
use crate::request::Select;

/// About how often one column of noise may pass for more than noise.
const CHANCE: f64 = 0.01;
/// Gains hold up if the last third of a path gains this share of the third before.
const LEAST_LATE_GAIN: f64 = 0.8;

/// The place of the chosen model.
pub(crate) fn choose(rule: Select, models: &[Model]) -> Result<usize> {
    let least = |score: &dyn Fn(&Model) -> Option<f64>| {
        let scored = models.iter().enumerate().filter_map(|(at, it)| Some((at, score(it)?)));
        scored.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    };
    let chosen = match rule {
        // A blend selects its own size, so these are the best subsets that it competes with.
        Select::Ebic | Select::Predict => least(&Model::ebic),
        Select::Aic => least(&Model::aic),
        Select::Bic => least(&Model::bic),
        Select::Cv => least(&Model::cv_error),
        Select::Cv1se => least(&Model::cv_error).and_then(|best| {
            let (error, standard_error) = models[best].validation?;
            let is_close =
                |it: &Model| it.cv_error().is_some_and(|e| e <= error + standard_error.max(0.0));
            models.iter().position(is_close)
        }),
        Select::Size(size) => models.iter().rposition(|model| model.size() <= size),
        Select::Lambda(lambda) => least(&|it| Some(it.objective + lambda * it.size() as f64)),
    };
    chosen.ok_or_else(|| Error::Input("no size was reached in every fold; use fewer folds".into()))
}

pub(crate) fn add_criteria(objective: &Objective<'_>, models: &mut [Model]) {
    add_plain_criteria(objective, models);
    let dispersion = objective.loss.family.dispersion();
    let is_dependent = objective.loss.spectrum.is_some();
    if dispersion == Dispersion::One && !objective.loss.has_relative_weights && !is_dependent {
        return;
    }
    let Ok(selected) = choose(Select::Ebic, models) else { return };
    // The residuals of an exact fit are rounding.
    let is_exact = models[selected].scaled_objective <= objective.units.exact_fit_level();
    if (selected == 0 || is_exact) && !is_dependent {
        return;
    }
    let residuals = Residuals::new(objective, &models[selected]);
    let is_inflated = residuals.inflation() > 1.0;
    let has_free_tails = dispersion == Dispersion::Free || residuals.dispersion().is_some();
    let has_outliers = has_free_tails && has_heavy_tails(objective, &residuals);
    if is_inflated || has_outliers || is_dependent {
        discount_gains(objective, models, is_inflated, has_outliers);
    }
}

/// Adds to each model's criteria what the steps up to it have gained and not proved.
fn discount_gains(
    objective: &Objective<'_>,
    models: &mut [Model],
    is_inflated: bool,
    has_outliers: bool,
) {
    let (mut before, mut discount) = (Residuals::new(objective, &models[0]), 0.0);
    let plain: Vec<Criteria> = models.iter().map_while(|model| model.criteria).collect();
    for (model, step) in models[1..].iter_mut().zip(plain.windows(2)) {
        let (after, gain) = (Residuals::new(objective, model), step[0].misfit - step[1].misfit);
        let price = step[1].ebic - step[0].ebic + gain;
        let inflation = if is_inflated { after.inflation() } else { 1.0 };
        let mut proved = gain / inflation / after.dependence_inflation(&before);
        if has_outliers && proved > price {
            proved = weak_evidence(objective, &before, &after, price).unwrap_or(proved);
        }
        discount += gain - proved;
        let Criteria { misfit, aic, bic, ebic, .. } = step[1];
        let (aic, bic, ebic) = (aic + discount, bic + discount, ebic + discount);
        model.criteria = Some(Criteria { misfit, discount, aic, bic, ebic });
        before = after;
    }
}

/// What a criterion charges for a column or a group of so many coefficients.
pub(crate) fn price_of_column(objective: &Objective<'_>, rule: Select, coefficients: usize) -> f64 {
    let (m, loss) = (objective.loss.total_weight, &objective.loss);
    // A partial likelihood has a term for each event (Volinsky and Raftery, 2000).
    let is_survival = loss.family.response() == Response::Events;
    let observations = if is_survival { m * dot(&loss.weights, &loss.target) } else { m };
    let bic = coefficients as f64 * observations.max(1.0).ln();
    match rule {
        Select::Aic => 2.0 * coefficients as f64,
        Select::Bic => bic,
        _ => bic + 2.0 * (objective.layout.usable_columns().max(1) as f64).ln(),
    }
}

fn add_plain_criteria(objective: &Objective<'_>, models: &mut [Model]) {
    let m = objective.loss.total_weight;
    let n = objective.layout.usable_columns().max(1) as f64;
    let [for_aic, for_bic] = [Select::Aic, Select::Bic].map(|it| price_of_column(objective, it, 1));
    let largest = (m / if n > m { 4.0 } else { 2.0 }).ceil();
    let smallest = models.first().map_or(0, Model::size);
    for model in models {
        let free = model.degrees_of_freedom() as f64;
        let columns = free / objective.layout.outputs as f64;
        let is_exact = model.scaled_objective <= objective.units.exact_fit_level();
        // An exact fit competes at any size, unless chance could explain it: when it has as many
        // coefficients as rows, or when a wide table offers very many sets of its size.
        let is_beyond_chance = is_exact
            && objective.is_quadratic()
            && columns + 1.0 < m
            && (n <= m || columns <= m / 2.0);
        let misfit = if objective.is_quadratic() {
            let log_variance = 2.0 * objective.units.target_spread.ln();
            let share = (model.loss().ln() - objective.loss.total_weight.ln() - log_variance)
                .max((2.0 * objective.units.exact_fit_level()).ln());
            m * (share + log_variance)
        } else {
            2.0 * m * model.loss() / objective.units.loss()
        };
        let competes = columns <= largest || model.size() == smallest || is_beyond_chance;
        let (aic, bic) = (misfit + free * for_aic, misfit + free * for_bic);
        let ebic = bic + 2.0 * model.size() as f64 * n.ln();
        model.criteria = competes.then_some(Criteria { misfit, discount: 0.0, aic, bic, ebic });
    }
}

/// Whether the larger model gains more on the smaller than the best of so many columns of noise
/// would. There are C(n, k) sets of k more columns, and in noise each gains about χ²ₖ. So the best
/// of them seldom passes k + 2·ln C(n, k). That bound is close only for a small k, which gets some
/// more room.
pub(crate) fn gains_more_than_noise(
    objective: &Objective,
    smaller: &Model,
    larger: &Model,
) -> bool {
    let rows = objective.loss.weights.iter().filter(|&&weight| weight > 0.0).count();
    let (n, k) =
        (objective.layout.usable_columns() - smaller.size(), larger.size() - smaller.size());
    let log_sets: f64 = (0..k).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum();
    let total = rows.saturating_sub(larger.size()) as f64 * gain(objective, smaller, larger);
    // Further coefficients in each column add their own χ², whose tail is bounded likewise.
    let further =
        larger.degrees_of_freedom().saturating_sub(smaller.degrees_of_freedom() + k) as f64;
    let total = total - further - 2.0 * (further * log_sets).sqrt();
    total > k as f64 + 2.0 * (log_sets - CHANCE.ln() / k as f64)
}

/// About the chance that the best column of noise gains as much as the step between these two models, by
/// Bonferroni's bound and Wilson and Hilferty's form of χ². It is 1 if there is no step.
pub(crate) fn chance_of_step(objective: &Objective<'_>, models: &mut [Model]) -> f64 {
    add_criteria(objective, models);
    let [smaller, larger] = &*models else { return 1.0 };
    let total = (objective.loss.total_weight - larger.size() as f64 - 1.0)
        * gain(objective, smaller, larger);
    let degrees =
        larger.degrees_of_freedom().saturating_sub(smaller.degrees_of_freedom()).max(1) as f64;
    let variance = 2.0 / (9.0 * degrees);
    let deviate = ((total / degrees).cbrt() - 1.0 + variance) / (2.0 * variance).sqrt();
    0.5 * libm::erfc(deviate) * (objective.layout.usable_columns() - smaller.size()) as f64
}

/// Whether a path's gains hold up to its end, as they do on the way to an exact model. Those of
/// many small effects fade.
pub(crate) fn gains_hold_up(objective: &Objective<'_>, models: &[Model]) -> bool {
    let steps = models.len() - 1;
    let [early, late, last] = [2, 1, 0].map(|thirds| &models[steps - thirds * (steps / 3)]);
    gain(objective, late, last) > LEAST_LATE_GAIN * gain(objective, early, late)
}

/// The fall in −2·ln(likelihood) that counts, for each row.
fn gain(objective: &Objective<'_>, smaller: &Model, larger: &Model) -> f64 {
    let (before, after) = (smaller.scaled_objective, larger.scaled_objective);
    let fall =
        if objective.is_quadratic() { (before / after).ln() } else { 2.0 * (before - after) };
    let discounts = smaller.criteria.zip(larger.criteria);
    fall - discounts.map_or(0.0, |(small, large)| large.discount - small.discount)
        / objective.loss.total_weight
}
