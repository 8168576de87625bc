//! A node's bound from one tangent plane, and the signs that it rules out.
//!
//! Under a limit on size, only the open columns that gain most are given a place. That is the same
//! as charging every place a *multiplier*, set between the last gain that is in and the first that
//! is out, and paying it back for the places that there are.

use super::setup::is_flat;
use super::tangent::Tangent;
use crate::node::{Node, Signs};
use crate::problem::Variable;

/// The least of a column's term with each sign, which is infinite if that is not allowed.
#[derive(Clone, Copy)]
struct Terms {
    column: usize,
    negative: f64,
    zero: f64,
    positive: f64,
}

impl Terms {
    fn least(&self) -> f64 {
        self.zero.min(self.negative).min(self.positive)
    }
}

pub(super) struct Bound {
    pub value: f64,
    pub multiplier: f64,
    /// What rounding has cost it, about.
    pub margin: f64,
    terms: Vec<Terms>,
}

impl Bound {
    pub fn new(
        node: &Node,
        columns: &[Variable],
        curvatures: &[f64],
        x: &[f64],
        at: &Tangent,
    ) -> Self {
        let matters =
            |&j: &usize| (node.signs[j] != Signs::DROPPED || x[j] != 0.0) && !is_flat(&columns[j]);
        let terms_of = |j: usize| {
            let (signs, column, a, d) = (node.signs[j], &columns[j], x[j], curvatures[j]);
            let least = |is_allowed: bool, lower: f64, upper: f64| {
                let slopes = (at.gradient[j] - at.slope_error, at.gradient[j] + at.slope_error);
                if is_allowed {
                    least_change(slopes, d, lower - a, upper - a)
                } else {
                    f64::INFINITY
                }
            };
            let (lower, upper) = column.bounds;
            Terms {
                column: j,
                negative: least(signs.negative && lower <= 0.0, lower, upper.min(0.0))
                    + column.prices.0,
                zero: least(signs.zero, 0.0, 0.0),
                positive: least(signs.positive && upper >= 0.0, lower.max(0.0), upper)
                    + column.prices.1,
            }
        };
        let mut terms: Vec<Terms> = (0..x.len()).filter(matters).map(terms_of).collect();

        let needs_place = |it: &Terms| it.zero.is_finite() && columns[it.column].is_counted;
        let gains = terms.iter().filter(|it| needs_place(it)).map(|it| it.zero - it.least());
        let mut gains: Vec<f64> = gains.filter(|&gain| gain > 0.0).collect();
        let (places, mut multiplier) = (node.last_size() - node.count(columns), 0.0);
        if gains.len() > places {
            let (inside, &mut first_out, _) =
                gains.select_nth_unstable_by(places, |a, b| b.total_cmp(a));
            let last_in = inside.iter().copied().reduce(f64::min).unwrap_or(first_out);
            // A gain that is far over the others would only add its rounding.
            multiplier = (0.5 * (first_out + last_in)).min(4.0 * first_out);
        }
        for terms in terms.iter_mut().filter(|it| needs_place(it)) {
            (terms.negative, terms.positive) =
                (terms.negative + multiplier, terms.positive + multiplier);
        }
        let least = terms.iter().map(Terms::least).filter(|&term| term != 0.0);
        let (sum, size, count) = least.fold((0.0, 0.0, 8.0), |(sum, size, count), term: f64| {
            (sum + term, size + term.abs(), count + 1.0)
        });
        let refund = multiplier * places as f64;
        let margin = at.value_error + count * f64::EPSILON * (size + refund);
        let value = at.value + sum - refund - margin;
        Self {
            value: if value.is_nan() { f64::NEG_INFINITY } else { value },
            multiplier,
            margin,
            terms,
        }
    }

    /// Removes each sign whose term alone would lift the bound by `room`.
    pub fn rule_out(&self, node: &mut Node, columns: &[Variable], room: f64) {
        let mut places = node.last_size() - node.count(columns);
        for terms in self.terms.iter().filter(|it| !columns[it.column].is_kept()) {
            let (before, column) = (node.signs[terms.column], &columns[terms.column]);
            let stays = |term: f64| term - terms.least() < room;
            let [negative, zero, positive] =
                [terms.negative, terms.zero, terms.positive].map(stays);
            let mut signs = Signs { negative, zero, positive };
            if before.zero && !signs.zero {
                // A taken column has one price, and needs a place.
                let is_counted = usize::from(column.is_counted);
                signs.zero = signs.has_two_prices(column) || places < is_counted;
                places -= if signs.zero { 0 } else { is_counted };
            }
            node.signs[terms.column] = signs;
        }
    }
}

/// The least of gs + ½ds² for s from `lower` to `upper`, and for g from `low` to `high`.
fn least_change((low, high): (f64, f64), d: f64, lower: f64, upper: f64) -> f64 {
    // A step up gains most from the lowest slope, and a step down from the highest.
    match (lower < 0.0, upper > 0.0) {
        (false, false) => 0.0,
        (false, true) => least_along(low, d, lower, upper),
        (true, false) => least_along(high, d, lower, upper),
        (true, true) => least_along(low, d, 0.0, upper).min(least_along(high, d, lower, 0.0)),
    }
}

fn least_along(g: f64, d: f64, lower: f64, upper: f64) -> f64 {
    let step = if g == 0.0 { 0.0 } else { -g / d }.max(lower).min(upper);
    if step.is_finite() { step * (g + 0.5 * d * step) } else { f64::NEG_INFINITY }
}
