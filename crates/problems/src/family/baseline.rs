//! Breslow's (1972) cumulative hazard H of a row whose score is 0. With the rows' weights w and scores z,
//!
//! > H(t) = Σ over the times up to t of (Σ w over their events)/(Σ w·eᶻ over the rows still at risk),
//!
//! and a row has an event by the time t with the chance 1 − exp(−H(t)·eᶻ).

use super::rows::Rows;

/// Of more times with events, this many are kept. They are evenly spread among them.
const MOST_TIMES: usize = 1000;

/// A step function, which is 0 before its first time.
#[derive(Clone, Debug, PartialEq)]
pub struct BaselineHazard {
    /// The times of events, rising, and last the time of the longest follow-up.
    pub times: Vec<f64>,
    /// H from each of those on.
    pub cumulative: Vec<f64>,
}

impl BaselineHazard {
    /// For rows that have [times](Rows::with_times).
    pub fn new(scores: &[f64], rows: Rows<'_>) -> Self {
        let (mut steps, mut at_risk) = (Vec::new(), 0.0);
        for tied in rows.ties().rev() {
            let weighted = || tied.iter().copied().filter(|&i| rows.weights[i] > 0.0);
            at_risk += weighted().map(|i| rows.weights[i] * scores[i].exp()).sum::<f64>();
            let events: f64 = weighted().map(|i| rows.weights[i] * rows.targets[i]).sum();
            if let Some(first) = weighted().next().filter(|_| events > 0.0 || steps.is_empty()) {
                steps.push((rows.times[first], events / at_risk.max(f64::MIN_POSITIVE)));
            }
        }
        let (mut hazard, mut sum) = (Self { times: Vec::new(), cumulative: Vec::new() }, 0.0);
        let stride = steps.len().div_ceil(MOST_TIMES);
        for (from_last, (time, step)) in steps.into_iter().enumerate().rev() {
            sum += step;
            if from_last.is_multiple_of(stride) {
                hazard.times.push(time);
                hazard.cumulative.push(sum.min(f64::MAX));
            }
        }
        hazard
    }
}
