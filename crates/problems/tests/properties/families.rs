//! Every family in the list, and one from outside it.

use eht_core::{Loss, Penalty, Problem};
use eht_problems::MeanLoss;
use eht_problems::family::{self, Family, Response, Rows, Times, suits_solves};

use crate::Draw;

/// ln Σ exp(zᵢ) − Σ wᵢyᵢzᵢ, whose rows are tied together and whose curvature is given no bound.
#[derive(Debug)]
struct LogSumExp;

fn shares(scores: &mut [f64]) {
    let total: f64 = scores.iter().map(|z| z.exp()).sum();
    scores.iter_mut().for_each(|z| *z = z.exp() / total);
}

impl Family for LogSumExp {
    fn name(&self) -> &'static str {
        "log_sum_exp"
    }
    fn loss_label(&self) -> &'static str {
        "loss"
    }
    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        let linear: f64 = scores.iter().zip(rows.iter()).map(|(z, (y, w))| w * y * z).sum();
        scores.iter().map(|z| z.exp()).sum::<f64>().ln() - linear
    }
    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        shares(scores);
        scores.iter_mut().zip(rows.iter()).for_each(|(slope, (y, w))| *slope -= w * y);
    }
    fn curvatures(&self, scores: &mut [f64], _: Rows<'_>) {
        shares(scores);
        scores.iter_mut().for_each(|p| *p *= 1.0 - *p);
    }
    fn curvature_bound(&self) -> Option<f64> {
        None
    }
    fn prediction(&self, score: f64) -> f64 {
        score
    }
    fn null_score(&self, _: &[f64]) -> f64 {
        0.0
    }
    fn is_sum_over_rows(&self) -> bool {
        false
    }
}

/// Targets of 0 and 1, which every family takes, and of 2 where there may be several classes.
fn targets(draw: &mut Draw, family: &dyn Family, rows: usize) -> Vec<f64> {
    let choices = &[0.0, 1.0, 2.0][..2 + usize::from(family.response() == Response::Classes)];
    let mut targets = [vec![0.0, 1.0], draw.picks(rows - 2, choices)].concat();
    family.prepare_targets(&mut targets).unwrap();
    targets
}

#[test]
fn slopes_and_curvatures_are_the_derivatives_of_the_value() {
    const STEP: f64 = 1e-5;
    for family in family::all().iter().map(|it| &**it).chain([&LogSumExp as &dyn Family]) {
        for count in [2, 8, 19] {
            let draw = &mut Draw::new(count as u64);
            let (targets, weights) =
                (targets(draw, family, count), draw.picks(count, &[0.0, 0.5, 3.0]));
            let times = Times::new(draw.picks(count, &[0.5, 1.0, 2.0, 3.0]));
            let rows = Rows::new(&targets, &weights).with_times(&times);
            let scores = draw.normals(count * family.outputs(&targets), 2.0);
            let moved = |i: usize, step: f64| {
                let mut scores = scores.clone();
                scores[i] += step;
                scores
            };
            let slopes = |i: usize, step: f64| {
                let mut slopes = moved(i, step);
                family.slopes(&mut slopes, rows);
                slopes
            };
            let slope = |i: usize, step: f64| slopes(i, step)[i];
            let hessian = family.hessian(&scores, rows);
            let mut curvatures = scores.clone();
            family.curvatures(&mut curvatures, rows);
            for i in 0..scores.len() {
                let rise =
                    family.value(&moved(i, STEP), rows) - family.value(&moved(i, -STEP), rows);
                assert!((rise / (2.0 * STEP) - slope(i, 0.0)).abs() < 1e-7, "{family:?}");
                let bend = (slope(i, STEP) - slope(i, -STEP)) / (2.0 * STEP);
                assert!((bend - curvatures[i]).abs() < 1e-7, "{family:?}");
                assert!(
                    family
                        .curvature_bound()
                        .is_none_or(|most| curvatures[i] <= most * weights[i % count])
                );
                let Some(hessian) = &hessian else { continue };
                let (above, below) = (slopes(i, STEP), slopes(i, -STEP));
                for output in 0..scores.len() / count {
                    let mut column: Vec<f64> =
                        (0..count).map(|k| f64::from(k == i % count)).collect();
                    hessian.multiply((i / count, output), &mut column);
                    for (k, entry) in (output * count..).zip(column) {
                        assert!(
                            ((above[k] - below[k]) / (2.0 * STEP) - entry).abs() < 1e-7,
                            "{family:?}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn the_null_score_has_no_slope() {
    for family in family::all().iter().map(|it| &**it).filter(|it| suits_solves(*it)) {
        let targets = targets(&mut Draw::new(1), family, 11);
        let mut slopes = vec![family.null_score(&targets); 11];
        family.slopes(&mut slopes, Rows::new(&targets, &[1.0; 11]));
        assert!(slopes.iter().sum::<f64>().abs() < 1e-12, "{family:?}");
    }
}

#[test]
fn a_family_whose_rows_are_tied_sees_all_of_them_at_once() {
    // So tall that a sum over rows would be swept in several blocks.
    let draw = &mut Draw::new(2);
    let (a, y) = (draw.matrix(20_000, 4), draw.picks(20_000, &[0.0, 2.0]));
    let loss = MeanLoss::new(&LogSumExp, &a, y).unwrap();
    assert!(loss.lipschitz().is_none() && loss.linear_model().unwrap().ties_rows());
    let problem = Problem::new(&loss, Penalty::new(5, 0.0, 0.0).unwrap()).unwrap();
    let at = |x0: f64| [x0, 0.2, 0.0, -0.1, 0.0];
    let rise =
        problem.objective(&at(0.3 + 1e-5)).unwrap() - problem.objective(&at(0.3 - 1e-5)).unwrap();
    assert!((problem.gradient(&at(0.3)).unwrap()[0] - rise / 2e-5).abs() < 1e-7);
}
