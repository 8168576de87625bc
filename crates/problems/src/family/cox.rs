//! Cox's negative log partial likelihood, with Efron's rule (1977) for tied times.
//!
//! Each row has the *risk* r = w·eᶻ. At a time with d events, let R sum the risks of the rows that
//! last at least that long, and T those of the events. Then, with the events' mean weight w̄,
//!
//! > ℓ(z) = Σ over those times of w̄·Σₗ ln Dₗ, less Σ w·z over the events,
//!
//! where Dₗ = R − fₗT and fₗ = l/d, for l = 0, …, d − 1. An event of weight 2 counts twice in d
//! if the weights are counts. With relative weights each event counts once, as in R's `coxph`.

use eht_core::{Error, Result};

use super::interface::{Family, Hessian, Response};
use super::measures;
use super::rows::Rows;
use super::series::{exponentiate, weighted_logs};

/// An event counts at most so many times in d, which bounds the work for large weights.
const MOST_REPEATS: usize = 64;
/// Under this share of the largest risk, 1/D² would overflow.
const LEAST_RISK: f64 = 1e-140;

/// The family of Cox's proportional hazards. Its rows need [times](Rows::with_times).
#[derive(Clone, Copy, Debug)]
pub struct Cox;

/// The risks at some scores, and the times that have events.
struct RiskSets {
    /// By rising time, without the rows that have no weight.
    members: Vec<Member>,
    times: Vec<EventTime>,
    /// The largest score, by which all are lowered before they are exponentiated.
    shift: f64,
}

struct Member {
    row: usize,
    risk: f64,
    is_event: bool,
    /// The events that the scores expect of this row, which is its slope plus its own event.
    expected: f64,
}

/// A time with events, and the members from it up to the next such time.
#[derive(Default)]
struct EventTime {
    members: std::ops::Range<usize>,
    count: usize,
    mean_weight: f64,
    at_risk: f64,
    tied: f64,
    /// Σₗ w̄·fₗᵏ/Dₗ², for k = 0, 1 and 2.
    moments: [f64; 3],
}

impl EventTime {
    /// Each fₗ and Dₗ.
    fn denominators(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        let Self { count, at_risk, tied, .. } = *self;
        let shares = (0..count).map(move |l| l as f64 / count as f64);
        shares.map(move |share| (share, (at_risk - share * tied).max(LEAST_RISK)))
    }
}

impl RiskSets {
    fn new(scores: &[f64], rows: Rows<'_>) -> Self {
        let (mut members, mut times) = (Vec::with_capacity(scores.len()), Vec::<EventTime>::new());
        for tied in rows.ties() {
            let weighted = || tied.iter().copied().filter(|&i| rows.weights[i] > 0.0);
            let events = weighted().filter(|&i| rows.targets[i] > 0.0);
            let (count, weight) =
                events.fold((0, 0.0), |(d, sum), i| (d + 1, sum + rows.weights[i]));
            if count > 0 {
                let most = if rows.has_counts { MOST_REPEATS * count } else { count };
                let count = ((weight / rows.unit + 0.5) as usize).clamp(count, most);
                let (members, mean_weight) = (members.len()..0, weight / count as f64);
                times.push(EventTime { members, count, mean_weight, ..EventTime::default() });
            }
            // A row that is censored before the first event is never at risk.
            let Some(time) = times.last_mut() else { continue };
            let member =
                |row| Member { row, risk: 0.0, is_event: rows.targets[row] > 0.0, expected: 0.0 };
            members.extend(weighted().map(member));
            time.members.end = members.len();
        }
        let shift = members.iter().fold(f64::NEG_INFINITY, |most, it| most.max(scores[it.row]));
        let mut risks: Vec<f64> = members.iter().map(|it| scores[it.row] - shift).collect();
        exponentiate(&mut risks);
        let mut at_risk = 0.0;
        for time in times.iter_mut().rev() {
            for at in time.members.clone() {
                let member = &mut members[at];
                member.risk = risks[at] * rows.weights[member.row] / rows.unit;
                at_risk += member.risk;
                time.tied += if member.is_event { member.risk } else { 0.0 };
            }
            time.at_risk = at_risk;
        }
        Self { members, times, shift }
    }

    /// The same, with the expected events and the moments.
    fn with_derivatives(scores: &[f64], rows: Rows<'_>) -> Self {
        let (mut sets, mut hazard) = (Self::new(scores, rows), 0.0);
        for time in &mut sets.times {
            let mut spared = 0.0;
            for (share, denominator) in time.denominators() {
                let step = time.mean_weight / denominator;
                (hazard, spared) = (hazard + step, spared + share * step);
                for (moment, power) in time.moments.iter_mut().zip([1.0, share, share * share]) {
                    *moment += power * step / denominator;
                }
            }
            for member in &mut sets.members[time.members.clone()] {
                member.expected =
                    member.risk * if member.is_event { hazard - spared } else { hazard };
            }
        }
        sets
    }
}

impl Family for Cox {
    fn name(&self) -> &'static str {
        "cox"
    }

    fn loss_label(&self) -> &'static str {
        "−log PL"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        let RiskSets { members, times, shift } = RiskSets::new(scores, rows);
        if times.last().is_some_and(|time| time.at_risk <= LEAST_RISK) {
            return f64::INFINITY;
        }
        let terms = times.iter().flat_map(|it| it.denominators().map(|(_, d)| (d, it.mean_weight)));
        let (denominators, weights): (Vec<f64>, Vec<f64>) = terms.unzip();
        let events = members.iter().filter(|it| it.is_event);
        let linear: f64 = events.map(|it| rows.weights[it.row] * (shift - scores[it.row])).sum();
        linear + weighted_logs(&denominators, &weights)
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        let sets = RiskSets::with_derivatives(scores, rows);
        scores.fill(0.0);
        for Member { row, expected, .. } in sets.members {
            scores[row] = expected - rows.weights[row] * rows.targets[row];
        }
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        let (sets, mut earlier) = (RiskSets::with_derivatives(scores, rows), 0.0);
        scores.fill(0.0);
        for EventTime { members, moments: [plain, linear, square], .. } in sets.times {
            earlier += plain;
            for &Member { row, risk, is_event, expected } in &sets.members[members] {
                let own = if is_event { square - 2.0 * linear } else { 0.0 };
                scores[row] = expected - risk * risk * (earlier + own);
            }
        }
    }

    fn hessian(&self, scores: &[f64], rows: Rows<'_>) -> Option<Box<dyn Hessian>> {
        Some(Box::new(RiskSets::with_derivatives(scores, rows)))
    }

    fn curvature_bound(&self) -> Option<f64> {
        None
    }

    /// The hazard, over that of a row whose score is 0.
    fn prediction(&self, score: f64) -> f64 {
        score.exp()
    }

    fn null_score(&self, _events: &[f64]) -> f64 {
        0.0
    }

    fn prepare_targets(&self, events: &mut [f64]) -> Result<()> {
        let expected = "1 for an event, or 0 for a row that is censored";
        match events.iter().position(|&y| y != 0.0 && y != 1.0) {
            Some(index) => Err(Error::Entry { name: "y", index, value: events[index], expected }),
            None => Ok(()),
        }
    }

    fn objection(&self, rows: Rows<'_>) -> Option<String> {
        if rows.times.is_empty() {
            return Some("no times, and a Cox fit needs one for each row".to_owned());
        }
        let has_event = rows.iter().any(|(y, w)| y > 0.0 && w > 0.0);
        (!has_event)
            .then(|| "no events: every time is censored, and a Cox fit needs one".to_owned())
    }

    fn response(&self) -> Response {
        Response::Events
    }

    fn reported_factor(&self, total_weight: f64) -> f64 {
        total_weight
    }

    fn ratio_label(&self) -> Option<&'static str> {
        Some("hazard ratio")
    }

    fn measures(&self, scores: &[f64], rows: Rows<'_>) -> Vec<(&'static str, f64)> {
        vec![("concordance", measures::concordance(scores, rows))]
    }

    fn is_sum_over_rows(&self) -> bool {
        false
    }
}

/// Hv = expected∘v − Σₗ w̄·πₗ(πₗᵀv), where πₗ holds each row's share of Dₗ. Those shares differ only
/// by a factor for each time, so two sweeps over the rows give all the sums.
impl Hessian for RiskSets {
    fn multiply(&self, _outputs: (usize, usize), vector: &mut [f64]) {
        let (mut sums, mut at_risk) = (vec![(0.0, 0.0); self.times.len()], 0.0);
        for (time, sums) in self.times.iter().zip(&mut sums).rev() {
            let mut tied = 0.0;
            for member in &self.members[time.members.clone()] {
                let term = member.risk * vector[member.row];
                (at_risk, tied) = (at_risk + term, tied + f64::from(member.is_event) * term);
            }
            *sums = (at_risk, tied);
        }
        let (mut product, mut earlier) = (vec![0.0; vector.len()], 0.0);
        for (time, (at_risk, tied)) in self.times.iter().zip(sums) {
            let [plain, linear, square] = time.moments;
            earlier += plain * at_risk - linear * tied;
            let spared = linear * at_risk - square * tied;
            for &Member { row, risk, is_event, expected } in &self.members[time.members.clone()] {
                product[row] =
                    expected * vector[row] - risk * (earlier - f64::from(is_event) * spared);
            }
        }
        vector.copy_from_slice(&product);
    }
}
