//! How much a step from one model to the next proves, where the noise has heavy tails.
//!
//! The step changes the scores by d, and fits the residuals r by t = Σ dᵢrᵢ. If the residuals were
//! dealt to the rows at random, the chance of so large a t would be at most e⁻ᴵ, by Chernoff's bound:
//!
//! > I = max_θ (θt − Σᵢ K(θdᵢ)), where K(u) = ln mean exp(u·r).
//!
//! For normal residuals 2I is the step's χ². For a level of one row that holds the largest outlier it
//! is 2 ln m, however far out that row lies.

use super::dispersion::Residuals;
use crate::problem::Objective;

/// Tails are heavy if their kurtosis is this far above a normal's, and this many standard errors.
const LEAST_EXCESS: f64 = 0.5;
const STANDARD_ERRORS: f64 = 4.0;
/// A bin holds one value, or this share of those that lie further out.
const BIN_SHARE: f64 = 0.25;
const MOST_DOUBLINGS: usize = 40;
const BISECTIONS: usize = 20;

/// A value, and how many rows have it.
#[derive(Clone, Copy)]
struct Counted {
    value: f64,
    count: f64,
}

/// A number for each row that has weight. A relative weight scales it, and a count repeats it.
fn by_row(objective: &Objective<'_>, value: impl Fn(usize) -> f64) -> Vec<Counted> {
    let rows = objective.loss.weights.iter().enumerate().filter(|(_, share)| **share > 0.0);
    let of_row = |(i, share): (usize, &f64)| {
        let weight = share * objective.loss.total_weight;
        match objective.loss.has_relative_weights {
            true => Counted { value: weight.sqrt() * value(i), count: 1.0 },
            false => Counted { value: value(i), count: weight },
        }
    };
    rows.map(of_row).collect()
}

fn sum(values: &[Counted], term: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|it| it.count * term(it.value)).sum()
}

/// The same values, with a mean of 0 and a variance of 1.
fn standardised(mut values: Vec<Counted>) -> Vec<Counted> {
    let rows = sum(&values, |_| 1.0);
    let mean = sum(&values, |value| value) / rows;
    let deviation = (sum(&values, |value| (value - mean).powi(2)) / rows).sqrt();
    values.iter_mut().for_each(|it| it.value = (it.value - mean) / deviation);
    values
}

pub(crate) fn has_heavy_tails(objective: &Objective<'_>, residuals: &Residuals<'_>) -> bool {
    let values = standardised(by_row(objective, |i| residuals.standardised(i).1));
    let rows = sum(&values, |_| 1.0);
    let excess = sum(&values, |value| value.powi(4)) / rows - 3.0;
    excess > LEAST_EXCESS.max(STANDARD_ERRORS * (24.0 / rows).sqrt())
}

/// 2I for the step between two models, if that is under `enough`.
pub(crate) fn weak_evidence(
    objective: &Objective<'_>,
    before: &Residuals<'_>,
    after: &Residuals<'_>,
    enough: f64,
) -> Option<f64> {
    let change = |i: usize| before.standardised(i).0 * (after.scores[i] - before.scores[i]);
    let changes = standardised(by_row(objective, change));
    let residuals = standardised(by_row(objective, |i| before.standardised(i).1));
    let product =
        |(d, r): (&Counted, &Counted)| Counted { value: d.value * r.value, count: d.count };
    let products: Vec<Counted> = changes.iter().zip(&residuals).map(product).collect();
    let fitted = sum(&products, |value| value);
    // This ratio is at most the number of rows that take part, so many rows bear out a large one.
    if !fitted.is_finite() || fitted * fitted > enough * sum(&products, |value| value * value) {
        return None;
    }
    let evidence = 2.0 * rate(&binned(changes), &binned(residuals), fitted, 0.5 * enough);
    (evidence < enough).then_some(evidence)
}

/// A few values that stand for many. Those at both ends stay as they are.
fn binned(mut values: Vec<Counted>) -> Vec<Counted> {
    values.sort_by(|a, b| a.value.total_cmp(&b.value));
    let (mut bins, mut first) = (Vec::new(), 0);
    while first < values.len() {
        let further_out = first.min(values.len() - first);
        let bin = &values[first..][..((BIN_SHARE * further_out as f64) as usize).max(1)];
        let count = sum(bin, |_| 1.0);
        bins.push(Counted { value: sum(bin, |value| value) / count, count });
        first += bin.len();
    }
    bins
}

/// I, or some value over `enough` if it is more than that.
fn rate(changes: &[Counted], residuals: &[Counted], fitted: f64, enough: f64) -> f64 {
    let rows = sum(residuals, |_| 1.0);
    // The bound's exponent at θ, and its slope there.
    let at = |theta: f64| {
        let (mut value, mut slope) = (theta * fitted, fitted);
        for Counted { value: change, count } in changes {
            let u = theta * change;
            let largest = (u * residuals[0].value).max(u * residuals[residuals.len() - 1].value);
            let total = sum(residuals, |r| (u * r - largest).exp());
            value -= count * (largest + (total / rows).ln());
            slope -= count * change * sum(residuals, |r| r * (u * r - largest).exp()) / total;
        }
        (value, slope)
    };
    let (mut low, mut high) = (0.0, 1.0 / rows);
    for _ in 0..MOST_DOUBLINGS {
        match at(high) {
            (value, _) if value > enough => return value,
            (_, slope) if slope <= 0.0 => break,
            _ => (low, high) = (high, 2.0 * high),
        }
    }
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        (low, high) = if at(middle).1 > 0.0 { (middle, high) } else { (low, middle) };
    }
    at(low).0
}
