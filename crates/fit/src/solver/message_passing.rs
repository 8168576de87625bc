//! Approximate message passing (Donoho, Maleki and Montanari, 2009), with a prior that is learnt on
//! the way (Krzakala and others, 2012; Vila and Schniter, 2013).
//!
//! For columns of norm 1, and with the second term in r, p = x + Aᵀr behaves like the true x plus
//! normal noise of variance τ = ‖r‖²/m. Each step thresholds p smoothly, to its posterior mean:
//!
//! > r⁺ = b − Ax + r·Σ var(xⱼ)/(mτ), and x⁺ = the mean of the true x, given p.
//!
//! Under the prior an entry is 0, or else normal about +μ or −μ. That theory holds for random
//! matrices only. On others the steps fail, and the search drops their result.

use eht_linalg::dot;
use eht_rivals::Squares;

use crate::hash::mixed;

const MOST_STEPS: usize = 300;
/// It gives up after this many steps in which τ has not reached a new low, by this share.
const PATIENCE: usize = 25;
const PROGRESS: f64 = 0.02;
/// It has found the support once τ is this share of its first value.
const SETTLED: f64 = 1e-5;
/// The share of each step that is taken. Whole steps oscillate on a small matrix.
const DAMPING: f64 = 0.7;

/// A restart shifts the log-odds of each entry by up to this much.
const SHIFT: f64 = 0.85;

/// The prior that it starts from. Learning seldom turns one into the other.
#[derive(Clone, Copy)]
pub(super) enum Prior {
    /// Nonzeros of all sizes: μ = 0.
    Spread,
    /// Nonzeros of about one size.
    Level,
}

/// An entry is nonzero with the probability `density`, and then normal about ±`mean`.
#[derive(Clone, Copy)]
struct Mixture {
    density: f64,
    mean: f64,
    variance: f64,
}

/// Of one entry given p: the probability and the mean of each of the two normal parts, and the
/// variance that they share.
struct Posterior {
    parts: [(f64, f64); 2],
    variance: f64,
}

impl Mixture {
    /// A sign that the bounds forbid gets no weight.
    fn posterior(self, p: f64, tau: f64, log_odds: f64, (lower, upper): (f64, f64)) -> Posterior {
        let total = self.variance + tau;
        let part = |mean: f64, is_allowed: bool| {
            let exponent = log_odds + 0.5 * (p * p / tau - (p - mean).powi(2) / total);
            let centre = (p * self.variance + mean * tau) / total;
            (if is_allowed { exponent } else { f64::NEG_INFINITY }, centre)
        };
        let parts = [part(self.mean, upper > 0.0), part(-self.mean, lower < 0.0)];
        let top = parts[0].0.max(parts[1].0).max(0.0);
        let parts = parts.map(|(exponent, centre)| ((exponent - top).exp(), centre));
        let sum = (-top).exp() + parts[0].0 + parts[1].0;
        let parts = parts.map(|(weight, centre)| (weight / sum, centre));
        Posterior { parts, variance: self.variance * tau / total }
    }
}

pub(super) struct MessagePassing<'s> {
    squares: &'s Squares<'s>,
    /// One over each column's norm, or 0.
    scales: Vec<f64>,
    prior: Mixture,
    learns: bool,
    /// What each entry adds to the prior's log-odds.
    shifts: Vec<f64>,
    /// x for columns of norm 1.
    x: Vec<f64>,
    r: Vec<f64>,
    steps: usize,
    /// The least τ so far, and the step that reached it.
    lowest: (f64, usize),
}

impl<'s> MessagePassing<'s> {
    /// Starts at 0, expecting `size` nonzeros.
    pub fn new(squares: &'s Squares<'s>, size: usize, prior: Prior) -> Self {
        let scale = |square: f64| if square > 1e-300 { square.sqrt().recip() } else { 0.0 };
        let energy = 2.0 * squares.loss_at_zero / size as f64;
        let spread = match prior {
            Prior::Spread => 1.0,
            Prior::Level => 0.1,
        };
        let (mean, variance) = (((1.0 - spread) * energy).sqrt(), spread * energy);
        Self {
            squares,
            scales: squares.squared_norms().into_iter().map(scale).collect(),
            prior: Mixture { density: size as f64 / squares.shape().1 as f64, mean, variance },
            learns: true,
            shifts: squares.zeros(),
            x: squares.zeros(),
            r: squares.b.to_vec(),
            steps: 0,
            lowest: (f64::INFINITY, 0),
        }
    }

    /// Favours some entries and not others, differently for each number. Near the limit of recovery
    /// a small matrix has many fixed points, and this leads to another. The prior is then not learnt.
    pub fn shifted(mut self, restart: usize) -> Self {
        let count = self.shifts.len();
        for (j, shift) in self.shifts.iter_mut().enumerate() {
            *shift = SHIFT * (2.0 * mixed(restart * count + j) as f64 / u64::MAX as f64 - 1.0);
        }
        Self { learns: false, ..self }
    }

    /// x in the data's units, with 0 for what has overflowed.
    pub fn estimate(&self) -> Vec<f64> {
        let unscaled = self.x.iter().zip(&self.scales).map(|(x, scale)| x * scale);
        unscaled.map(|x| if x.is_finite() { x } else { 0.0 }).collect()
    }

    /// Returns whether another step is worth taking.
    pub fn step(&mut self) -> bool {
        let (squares, rows) = (self.squares, self.r.len() as f64);
        let (squared_residual, at_zero) = (dot(&self.r, &self.r), 2.0 * squares.loss_at_zero);
        let tau = squared_residual / rows;
        if tau < (1.0 - PROGRESS) * self.lowest.0 {
            self.lowest = (tau, self.steps);
        }
        let is_alive = squared_residual > SETTLED * at_zero && squared_residual < 1e3 * at_zero;
        if !is_alive || self.steps >= MOST_STEPS.min(self.lowest.1 + PATIENCE) {
            return false;
        }
        self.steps += 1;
        let mut correlations = squares.zeros();
        squares.adjoint(&self.r, &mut correlations);
        let correction = self.threshold(&correlations, tau) / squared_residual;
        let mut fitted = vec![0.0; self.r.len()];
        squares.apply(&self.estimate(), &mut fitted);
        for ((r, b), fitted) in self.r.iter_mut().zip(squares.b).zip(fitted) {
            *r += DAMPING * (b - fitted + correction * *r - *r);
        }
        true
    }

    /// Moves x to its posterior mean, fits the prior to the posterior, and returns Σ var(xⱼ).
    fn threshold(&mut self, correlations: &[f64], tau: f64) -> f64 {
        let Mixture { density, variance, .. } = self.prior;
        let log_odds = (0.5 * density / (1.0 - density)).ln() + 0.5 * (tau / (variance + tau)).ln();
        let (mut count, mut sizes, mut squares, mut uncertainty) = (0.0, 0.0, 0.0, 0.0);
        for (j, x) in self.x.iter_mut().enumerate() {
            let p = *x + self.scales[j] * correlations[j];
            let Posterior { parts: [up, down], variance } =
                self.prior.posterior(p, tau, log_odds + self.shifts[j], self.squares.bounds(j));
            let mean = up.0 * up.1 + down.0 * down.1;
            let square = up.0 * (up.1 * up.1 + variance) + down.0 * (down.1 * down.1 + variance);
            count += up.0 + down.0;
            sizes += up.0 * up.1 - down.0 * down.1;
            squares += square;
            uncertainty += square - mean * mean;
            *x = mean;
        }
        if self.learns {
            let (mean, density) = (sizes / count, count / self.x.len() as f64);
            self.prior =
                Mixture { density, mean, variance: (squares / count - mean * mean).max(0.0) };
        }
        uncertainty
    }
}
