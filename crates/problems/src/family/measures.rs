//! How well scores predict, in the terms that analysts report. A measure that the rows leave
//! undefined is not finite.

use super::rows::Rows;

/// The weighted mean of a function of each row's number and target.
pub(super) fn mean(rows: Rows<'_>, of_row: impl Fn(usize, f64) -> f64) -> f64 {
    let weighted = rows.iter().enumerate().filter(|(_, (_, w))| *w > 0.0);
    weighted.map(|(i, (y, w))| w * of_row(i, y)).sum::<f64>() / rows.weights.iter().sum::<f64>()
}

/// R² and the root mean squared error, of a predicted mean for each row.
pub(super) fn of_means(rows: Rows<'_>, predict: impl Fn(usize) -> f64) -> Vec<(&'static str, f64)> {
    let centre = mean(rows, |_, y| y);
    let error = mean(rows, |i, y| (y - predict(i)).powi(2));
    vec![("r2", 1.0 - error / mean(rows, |_, y| (y - centre).powi(2))), ("rmse", error.sqrt())]
}

/// The chance that a row of this class has a higher score than a row of another. A tie counts half.
pub(super) fn auc(scores: &[f64], rows: Rows<'_>, class: f64) -> f64 {
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let (mut members, mut others, mut pairs) = (0.0, 0.0, 0.0);
    for tied in order.chunk_by(|&a, &b| scores[a] == scores[b]) {
        let weight = |is_member: bool| -> f64 {
            let side = tied.iter().filter(|&&i| (rows.targets[i] == class) == is_member);
            side.map(|&i| rows.weights[i]).sum()
        };
        pairs += weight(true) * (others + 0.5 * weight(false));
        (members, others) = (members + weight(true), others + weight(false));
    }
    pairs / (members * others)
}

/// Harrell's C: the chance that a row with an event has a higher score than a row that is known to
/// outlast it. A tie in the scores counts half.
pub(super) fn concordance(scores: &[f64], rows: Rows<'_>) -> f64 {
    let mut sorted = scores.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |i: usize| sorted.partition_point(|&it| it < scores[i]);
    let mut later = PrefixSums(vec![0.0; scores.len() + 1]);
    let (mut concordant, mut pairs) = (0.0, 0.0);
    for tied in rows.ties().rev() {
        let (events, censored): (Vec<usize>, Vec<usize>) =
            tied.iter().partition(|&&i| rows.targets[i] > 0.0);
        censored.iter().for_each(|&i| later.add(rank(i), rows.weights[i]));
        for &i in &events {
            concordant += rows.weights[i] * 0.5 * (later.under(rank(i)) + later.under(rank(i) + 1));
            pairs += rows.weights[i] * later.under(scores.len());
        }
        events.iter().for_each(|&i| later.add(rank(i), rows.weights[i]));
    }
    concordant / pairs
}

/// A Fenwick tree of weights by rank.
struct PrefixSums(Vec<f64>);

impl PrefixSums {
    fn add(&mut self, rank: usize, weight: f64) {
        let mut at = rank + 1;
        while at < self.0.len() {
            self.0[at] += weight;
            at += at & at.wrapping_neg();
        }
    }

    fn under(&self, rank: usize) -> f64 {
        let places = std::iter::successors(Some(rank), |&at| (at > 0).then(|| at & (at - 1)));
        places.map(|at| self.0[at]).sum()
    }
}
