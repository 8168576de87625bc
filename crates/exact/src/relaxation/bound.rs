//! A node's bound from one tangent plane, and the signs that it rules out.
//!
//! Under a limit on size, only the open columns that gain most are given a place. That is the same
//! as charging every place a *multiplier*, set between the last gain that is in and the first that
//! is out, and paying it back for the places that there are. The best column of a cluster always
//! has a place, so the cluster's own multiplier is at most that column's gain.

use super::tangent::Tangent;
use crate::node::{Node, Signs};
use crate::problem::Variable;

/// A point, the plane there, and d.
#[derive(Clone, Copy)]
pub(super) struct Plane<'a> {
    pub x: &'a [f64],
    pub tangent: &'a Tangent,
    pub curvatures: &'a [f64],
}

/// The least of a column's term with each sign, which is infinite if that is not allowed.
#[derive(Clone, Copy)]
struct Terms {
    column: usize,
    negative: f64,
    zero: f64,
    positive: f64,
    needs_place: bool,
    cluster: Option<u32>,
}

impl Terms {
    #[inline(always)]
    fn new(j: usize, signs: Signs, column: &Variable, at: Plane<'_>) -> Self {
        let (a, d, Tangent { gradient, slope_error, .. }) = (at.x[j], at.curvatures[j], at.tangent);
        let ((lower, upper), (low, high)) =
            (column.bounds, (gradient[j] - slope_error, gradient[j] + slope_error));
        let (negative, zero, positive) = if a == 0.0 && signs.zero() {
            (least_along(high, d, lower, 0.0), 0.0, least_along(low, d, 0.0, upper))
        } else {
            let least = |from: f64, to: f64| match from <= to {
                true => least_along(low, d, from - a, to - a).min(least_along(
                    high,
                    d,
                    from - a,
                    to - a,
                )),
                false => f64::INFINITY,
            };
            (least(lower, upper.min(0.0)), least(0.0, 0.0), least(lower.max(0.0), upper))
        };
        let allowed = |is_allowed: bool, term: f64| if is_allowed { term } else { f64::INFINITY };
        Self {
            column: j,
            negative: allowed(signs.negative(), negative + column.prices.0),
            zero: allowed(signs.zero(), zero),
            positive: allowed(signs.positive(), positive + column.prices.1),
            needs_place: signs.is_open() && column.is_counted,
            cluster: None,
        }
    }

    /// How much lower it is with a sign than at 0.
    fn gain(&self) -> f64 {
        self.zero - self.negative.min(self.positive)
    }
}

pub(super) struct Bound {
    pub value: f64,
    pub multiplier: f64,
    /// What rounding has cost it, about.
    pub margin: f64,
    terms: Vec<Terms>,
    cluster_multipliers: Vec<f64>,
}

impl Bound {
    /// `live` rises, and has each column that is not flat, unless it is dropped and 0.
    pub fn new(
        node: &Node,
        columns: &[Variable],
        live: &[usize],
        places: usize,
        at: Plane<'_>,
    ) -> Self {
        let mut terms =
            Vec::from_iter(live.iter().map(|&j| Terms::new(j, node.signs[j], &columns[j], at)));
        let mut gains = Vec::with_capacity(terms.len());
        let mut best_gains = vec![f64::NEG_INFINITY; node.clusters.len()];
        for (number, (cluster, best)) in (0..).zip(node.clusters.iter().zip(&mut best_gains)) {
            for j in &cluster.columns {
                let terms =
                    &mut terms[live.binary_search(j).expect("a cluster's columns are open")];
                terms.cluster = Some(number);
                gains.push(best.min(terms.gain()));
                *best = best.max(terms.gain());
            }
        }
        gains.extend(
            terms.iter().filter(|it| it.needs_place && it.cluster.is_none()).map(Terms::gain),
        );
        let spare = places - node.clusters.len();
        let multiplier = multiplier_for(gains, spare);
        let cluster_multipliers = best_gains.iter().map(|best| best.min(multiplier)).collect();
        let mut bound = Self { value: 0.0, multiplier, margin: 0.0, terms, cluster_multipliers };

        let refunds = bound.cluster_multipliers.iter().copied().chain([multiplier * spare as f64]);
        let (mut sum, mut size, mut count) = (0.0, 0.0, 8.0);
        let least = bound.terms.iter().map(|terms| least_of(bound.charged(terms)));
        for term in least.chain(refunds.map(|refund| -refund)).filter(|&term| term != 0.0) {
            (sum, size, count) = (sum + term, size + term.abs(), count + 1.0);
        }
        let margin = at.tangent.value_error + count * f64::EPSILON * size;
        let value = at.tangent.value + sum - margin;
        bound.value = if value.is_finite() { value } else { f64::NEG_INFINITY };
        bound.margin = margin;
        bound
    }

    /// A column's three terms, with its multiplier on the two that take a place.
    #[inline(always)]
    fn charged(&self, terms: &Terms) -> [f64; 3] {
        let charge = match terms.cluster {
            Some(number) => self.cluster_multipliers[number as usize],
            None if terms.needs_place => self.multiplier,
            None => 0.0,
        };
        [terms.negative + charge, terms.zero, terms.positive + charge]
    }

    /// Each live column, with its gain and whether it is in a cluster.
    pub fn gains(&self) -> impl Iterator<Item = (usize, f64, bool)> {
        self.terms.iter().map(|terms| (terms.column, terms.gain(), terms.cluster.is_some()))
    }

    /// Removes each sign whose term alone would lift the bound by `room`.
    pub fn rule_out(&self, node: &mut Node, columns: &[Variable], room: f64) {
        for terms in self.terms.iter().filter(|it| it.zero.is_finite() && room.is_finite()) {
            let charged = self.charged(terms);
            let [negative, zero, positive] = charged.map(|term| term - least_of(charged) < room);
            // A taken column has one price.
            let has_two_prices =
                Signs::new(negative, zero, positive).has_two_prices(&columns[terms.column]);
            node.signs[terms.column] = Signs::new(negative, zero || has_two_prices, positive);
        }
    }
}

#[inline(always)]
fn least_of([a, b, c]: [f64; 3]) -> f64 {
    a.min(b).min(c)
}

/// The multiplier that leaves a place to only so many of these gains.
fn multiplier_for(mut gains: Vec<f64>, places: usize) -> f64 {
    gains.retain(|&gain| gain > 0.0);
    if gains.len() <= places {
        return 0.0;
    }
    // Positive numbers are ordered like their bits, which compare faster.
    let (inside, &mut first_out, _) =
        gains.select_nth_unstable_by_key(places, |gain| !gain.to_bits());
    let last_in = inside.iter().copied().reduce(f64::min).unwrap_or(first_out);
    // A gain that is far over the others would only add its rounding.
    (0.5 * (first_out + last_in)).min(4.0 * first_out)
}

/// The least of gs + ½ds² for s from `lower` to `upper`.
#[inline(always)]
fn least_along(g: f64, d: f64, lower: f64, upper: f64) -> f64 {
    let step = if g == 0.0 { 0.0 } else { -g / d }.max(lower).min(upper);
    if step.is_finite() { step * (g + 0.5 * d * step) } else { f64::NEG_INFINITY }
}
