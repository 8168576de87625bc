//! Intervals for selected columns, which hold given that they were selected (Lee and others, 2016).
//!
//! Moving the target along one coefficient's own direction changes that estimate, and nothing that is
//! independent of it. So the estimate is normal, but truncated to the *region* of that line in which the
//! selection comes out alike. The search is run again along the line to find that region.
//!
//! Another model is *alike* if it has the column, and gives it about the same coefficient. To ask for the very
//! same model would be exact, but makes an interval vast whenever any other column is near its threshold.
//!
//! Only a quantity can be moved. Any other loss gives way to the least squares problem that stands for it at
//! the selected model, with a price at which the column leaves when the criterion would drop it.

use std::sync::Arc;

use eht_core::Control;
use eht_linalg::add_scaled;
use eht_linalg::threads::in_pool;
use eht_problems::family::{Gaussian, Response};
use rayon::prelude::*;

use super::estimates::{Estimate, PlainFit, unconstrained};
use super::region::region;
use super::truncated::interval_of_mean;
use crate::error::{Error, Result};
use crate::problem::{Objective, refit_afresh};
use crate::request::{Request, Select};
use crate::select::{
    Fold, Interval, Model, Path, best_subsets, folds_of, prepare, price_of_column,
};

/// Along the line, the search goes so many sizes past the selected one, or twice as far under
/// cross-validation.
const FURTHER_SIZES: usize = 3;
/// The beam for a least squares problem that stands for another loss.
const WORKING_BEAM: usize = 4;

/// With so many rows for each column, no selection fits much of the noise.
const ROWS_A_COLUMN: f64 = 5.0;

/// Two models estimate the same coefficient if their values differ by at most so many standard errors.
const SAME_ESTIMATE: f64 = 0.35;

/// A selection that can be repeated on another target.
struct Selection<'a> {
    request: Request<'a>,
    folds: Vec<Fold>,
    weights: Vec<f64>,
}

pub(super) fn intervals(
    request: &Request<'_>,
    weights: &[f64],
    path: &Path,
) -> Result<Vec<Interval>> {
    let (model, groups) = (path.selected(), &request.constraints.groups);
    let kept = groups.of_all(request.constraints.kept.iter().copied());
    let chosen =
        Vec::from_iter(model.columns().iter().copied().filter(|&j| !kept.contains(&groups.of(j))));
    let plain = unconstrained(request, Some(model.columns().to_vec()));
    let Some(fit) = PlainFit::new(&plain, weights, model.columns()) else {
        return Ok(chosen.into_iter().map(Interval::undetermined).collect());
    };
    let is_quantity = request.family.response() == Response::Quantity;
    let selection = match is_quantity {
        true => Selection::new(request, weights, path)?,
        false => Selection::working(request, &fit, path),
    };
    let whole = prepare(request, weights.to_vec());
    let overfit = if is_quantity { overfit(&whole, path) } else { 1.0 };

    let interval = |(number, (&column, estimate)): (usize, (&usize, Option<Estimate>))| {
        request.control.report(
            &format_args!("finding interval {} of {}", number + 1, chosen.len()),
            number,
            chosen.len(),
        );
        let Some(estimate) = estimate else { return Ok(Interval::undetermined(column)) };
        let (value, error) = (estimate.value, estimate.error * overfit);
        if model.scaled_objective <= whole.units.exact_fit_level() {
            return Ok(Interval {
                column,
                estimate: value,
                low: value - error,
                high: value + error,
            });
        }
        let mut moved = selection.request.clone();
        if !is_quantity {
            let price = price_of_column(&whole, request.settings.rule(), groups.with(column).len());
            moved.settings.select =
                Some(selection.working_rule(request, &fit, column, price * estimate.inflation));
        }
        // How far the selected model's coefficient is from the moved estimate, if it has one.
        let mut deviation = |shift: f64| {
            moved.target.clone_from(&selection.request.target);
            add_scaled(&mut moved.target, shift * error, &estimate.direction);
            let found = best_subsets(&moved, &selection.folds, &selection.weights)?;
            if request.control.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let (columns, coefficients) =
                (found.selected().columns(), found.selected().coefficients());
            let own = |at: usize| {
                if columns == model.columns() {
                    0.0
                } else {
                    (coefficients[at] - value) / error - shift
                }
            };
            Ok(columns.binary_search(&column).ok().map(own))
        };

        let usual = deviation(0.0)?.unwrap_or(0.0);
        let is_alike = |shift: f64| {
            Ok(deviation(shift)?.is_some_and(|it| (it - usual).abs() <= SAME_ESTIMATE))
        };
        let [low, high] =
            interval_of_mean(&region(value / error, is_alike)?).map(|end| value + end * error);
        Ok(Interval { column, estimate: value, low, high })
    };
    let estimates = fit.estimates(&chosen);
    in_pool(|| chosen.par_iter().zip(estimates).enumerate().map(interval).collect())
}

impl<'a> Selection<'a> {
    /// The request's own.
    fn new(request: &Request<'a>, weights: &[f64], path: &Path) -> Result<Self> {
        let is_by_error = request.settings.rule().is_by_error();
        let folds = if is_by_error { folds_of(request, weights)? } else { Vec::new() };
        let mut request = Request { control: Control::new(), ..request.clone() };
        request.settings.max_size = cap(&request, path);
        Ok(Self { request, folds, weights: weights.to_vec() })
    }

    /// That of the least squares problem at this fit. Its rule is left to each column.
    fn working(request: &Request<'a>, fit: &PlainFit<'_>, path: &Path) -> Self {
        let (target, weights) = fit.working_rows();
        let mut working =
            Request::new(Arc::new(Gaussian), request.matrix.clone(), target).as_trial(Select::Ebic);
        working.constraints = request.constraints.clone();
        working.settings.no_intercept =
            request.settings.no_intercept && request.family.response() != Response::Events;
        working.settings.beam = Some(WORKING_BEAM);
        working.settings.max_size = cap(request, path);
        Self { request: working, folds: Vec::new(), weights }
    }

    /// The rule that stands for the request's, where a criterion has this price. The least squares problem is
    /// not exact, so the price is scaled by what the column gains there over what it truly gains.
    fn working_rule(
        &self,
        request: &Request<'_>,
        fit: &PlainFit<'_>,
        column: usize,
        price: f64,
    ) -> Select {
        let rows = fit.objective.loss.total_weight;
        let price = match request.settings.rule() {
            Select::Size(size) => return Select::Size(size),
            Select::Lambda(lambda) => lambda * rows,
            _ => 0.5 * price,
        };
        let group = request.constraints.groups.with(column);
        let columns = Vec::from_iter(
            fit.point.coefficients.iter().copied().filter(|&j| j != fit.objective.z.intercept()),
        );
        let others = Vec::from_iter(columns.iter().copied().filter(|j| !group.contains(j)));
        let gain = |request: &Request<'_>, weights: Vec<f64>| {
            let plain = unconstrained(request, Some(columns.clone()));
            let objective = prepare(&plain, weights);
            let value = |columns: &[usize]| {
                refit_afresh(
                    &objective,
                    &[&objective.layout.fixed, columns].concat(),
                    f64::INFINITY,
                )
                .value
            };
            (value(&others) - value(&columns)) * objective.units.value()
        };
        let weights = fit.objective.loss.weights.iter().map(|share| share * rows).collect();
        Select::Lambda(
            price * gain(&self.request, self.weights.clone()) / (rows * gain(request, weights)),
        )
    }
}

/// How many times the noise may exceed the selected model's residuals. Among many columns, a rule that is
/// laxer than EBIC fits some of the noise, so the residuals of EBIC's model are then taken for it.
fn overfit(whole: &Objective<'_>, path: &Path) -> f64 {
    let rows = whole.loss.total_weight;
    let variance =
        |model: &Model| model.loss() / (rows - model.degrees_of_freedom() as f64 - 1.0).max(1.0);
    let has_many = ROWS_A_COLUMN * whole.layout.usable_columns() as f64 > rows;
    let judged = path.models.iter().filter(|it| has_many && it.size() <= path.selected().size());
    let strict = judged.filter_map(|it| Some((it, it.ebic()?))).min_by(|a, b| a.1.total_cmp(&b.1));
    strict.map_or(1.0, |(model, _)| (variance(model) / variance(path.selected())).max(1.0).sqrt())
}

fn cap(request: &Request<'_>, path: &Path) -> Option<usize> {
    let (size, rule) = (path.selected().size(), request.settings.rule());
    let largest = path.models.last().map_or(size, |model| model.size());
    let wanted = FURTHER_SIZES + if rule.is_by_error() { 2 * size } else { size };
    (!matches!(rule, Select::Size(_))).then_some(wanted.min(largest))
}
