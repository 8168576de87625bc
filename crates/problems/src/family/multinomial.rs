//! The multinomial log-loss, for the classes y = 0, 1, …, K − 1.
//!
//! Class 0 has the score 0, and each other class c has its own score z_c, which is output c − 1:
//!
//! > φ(z, y) = ln Σ exp(z_c) − z_y, with the slopes p_c − [y = c] and the Hessian diag(p) − ppᵀ,
//!
//! where p_c = exp(z_c)/Σ exp(z_d) is the probability of class c.

use eht_core::{Error, Result};
use eht_linalg::add_scaled;

use super::interface::{Family, Hessian, Response};
use super::measures;
use super::rows::Rows;
use super::series::{exponentiate, weighted_logs};

const MOST_CLASSES: f64 = 100.0;

/// The family of multinomial logistic regression, whose scores are log-odds against class 0.
#[derive(Clone, Copy, Debug)]
pub struct Multinomial;

/// exp(z − shift) and its sum over the classes, where a row's shift is its largest score.
struct Exponentials {
    /// All rows of class 0, then all rows of class 1, and so on.
    terms: Vec<f64>,
    shifts: Vec<f64>,
    totals: Vec<f64>,
}

impl Exponentials {
    fn new(scores: &[f64], rows: usize) -> Self {
        let mut shifts = vec![0.0; rows];
        for class in scores.chunks(rows) {
            shifts.iter_mut().zip(class).for_each(|(it, &z)| *it = if z > *it { z } else { *it });
        }
        let mut terms = [&vec![0.0; rows], scores].concat();
        terms.chunks_mut(rows).for_each(|class| add_scaled(class, -1.0, &shifts));
        exponentiate(&mut terms);
        let mut totals = vec![0.0; rows];
        terms.chunks(rows).for_each(|class| add_scaled(&mut totals, 1.0, class));
        Self { terms, shifts, totals }
    }

    fn loss(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        let count = rows.targets.len();
        let own =
            |i: usize, y: f64| if y > 0.0 { scores[(y as usize - 1) * count + i] } else { 0.0 };
        let linear = rows.iter().enumerate().map(|(i, (y, w))| w * (self.shifts[i] - own(i, y)));
        linear.sum::<f64>() + weighted_logs(&self.totals, rows.weights)
    }

    /// Laid out as the terms are.
    fn probabilities(mut self) -> Vec<f64> {
        self.totals.iter_mut().for_each(|total| *total = total.recip());
        for class in self.terms.chunks_mut(self.totals.len()) {
            class.iter_mut().zip(&self.totals).for_each(|(term, inverse)| *term *= inverse);
        }
        self.terms
    }

    /// Replaces each score by its row's weight times a function of its probability, and of whether
    /// the row is of its class.
    fn replace(self, scores: &mut [f64], rows: Rows<'_>, by: impl Fn(f64, bool) -> f64) {
        let (count, all) = (rows.targets.len(), self.probabilities());
        for (class, (scores, shares)) in
            (1..).zip(scores.chunks_mut(count).zip(all[count..].chunks(count)))
        {
            for ((z, &p), (y, w)) in scores.iter_mut().zip(shares).zip(rows.iter()) {
                *z = w * by(p, y == f64::from(class));
            }
        }
    }
}

impl Family for Multinomial {
    fn name(&self) -> &'static str {
        "multinomial"
    }

    fn loss_label(&self) -> &'static str {
        "log-loss"
    }

    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64 {
        Exponentials::new(scores, rows.targets.len()).loss(scores, rows)
    }

    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>) {
        self.value_then_slopes(scores, rows);
    }

    fn value_then_slopes(&self, scores: &mut [f64], rows: Rows<'_>) -> f64 {
        let exponentials = Exponentials::new(scores, rows.targets.len());
        let loss = exponentials.loss(scores, rows);
        exponentials.replace(scores, rows, |p, is_own| p - f64::from(is_own));
        loss
    }

    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>) {
        Exponentials::new(scores, rows.targets.len()).replace(scores, rows, |p, _| p * (1.0 - p));
    }

    fn hessian(&self, scores: &[f64], rows: Rows<'_>) -> Option<Box<dyn Hessian>> {
        let probabilities = Exponentials::new(scores, rows.targets.len()).probabilities();
        Some(Box::new(Covariance { probabilities, weights: rows.weights.to_vec() }))
    }

    fn curvature_bound(&self) -> Option<f64> {
        Some(0.5)
    }

    /// The odds against class 0.
    fn prediction(&self, score: f64) -> f64 {
        score.exp()
    }

    fn predictions(&self, scores: &[f64]) -> Vec<f64> {
        Exponentials::new(scores, 1).probabilities()
    }

    /// The log-odds of the other classes, on average. Half a row stands in for an absent class.
    fn null_score(&self, classes: &[f64]) -> f64 {
        let first = classes.iter().filter(|&&y| y == 0.0).count() as f64;
        let others = (classes.len() as f64 - first) / self.outputs(classes) as f64;
        (others.max(0.5) / first.max(0.5)).ln()
    }

    fn prepare_targets(&self, classes: &mut [f64]) -> Result<()> {
        let is_class = |y: &f64| (0.0..MOST_CLASSES).contains(y) && y.fract() == 0.0;
        let expected = "the number of a class, from 0 to 99";
        match classes.iter().position(|y| !is_class(y)) {
            Some(index) => Err(Error::Entry { name: "y", index, value: classes[index], expected }),
            None => Ok(()),
        }
    }

    fn objection(&self, rows: Rows<'_>) -> Option<String> {
        let classes = 1 + self.outputs(rows.targets);
        let has = |class: usize| rows.iter().any(|(y, w)| y == class as f64 && w > 0.0);
        let absent = (0..classes).find(|&class| !has(class))?;
        Some(format!("no row of one of its {classes} classes, which is number {absent} from 0"))
    }

    fn response(&self) -> Response {
        Response::Classes
    }

    fn outputs(&self, classes: &[f64]) -> usize {
        classes.iter().fold(1, |most, &y| most.max(y as usize))
    }

    fn ratio_label(&self) -> Option<&'static str> {
        Some("odds ratio")
    }

    /// The AUC is the mean over the classes of each one's against the rest. The Brier score is the sum over
    /// the classes.
    fn measures(&self, scores: &[f64], rows: Rows<'_>) -> Vec<(&'static str, f64)> {
        let count = rows.targets.len();
        let all = Exponentials::new(scores, count).probabilities();
        let of_class = |(shares, class)| measures::auc(shares, rows, f64::from(class));
        let areas: Vec<f64> =
            all.chunks(count).zip(0_u32..).map(of_class).filter(|it| it.is_finite()).collect();
        let is_right = |i: usize, y: f64| {
            let shares = all[i..].iter().step_by(count).enumerate();
            let likeliest = shares.min_by(|a, b| b.1.total_cmp(a.1));
            f64::from(likeliest.is_some_and(|(class, _)| class == y as usize))
        };
        let auc = areas.iter().sum::<f64>() / areas.len() as f64;
        let squared_error = |i: usize, y: f64| {
            let shares = all[i..].iter().step_by(count).enumerate();
            shares.map(|(class, share)| (share - f64::from(class == y as usize)).powi(2)).sum()
        };
        vec![
            ("auc", auc),
            ("accuracy", measures::mean(rows, is_right)),
            ("log_loss", self.value(scores, rows) / rows.weights.iter().sum::<f64>()),
            ("brier", measures::mean(rows, squared_error)),
        ]
    }
}

/// w·(diag(p) − ppᵀ) in each row.
struct Covariance {
    probabilities: Vec<f64>,
    weights: Vec<f64>,
}

impl Hessian for Covariance {
    fn multiply(&self, (first, second): (usize, usize), vector: &mut [f64]) {
        let [p, q] = [first, second].map(|it| &self.probabilities[(it + 1) * vector.len()..]);
        let same = f64::from(first == second);
        for (((entry, w), p), q) in vector.iter_mut().zip(&self.weights).zip(p).zip(q) {
            *entry *= w * p * (same - q);
        }
    }
}
