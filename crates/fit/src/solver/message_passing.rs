//! Approximate message passing (Donoho, Maleki and Montanari, 2009), with a prior that is learnt on
//! the way (Krzakala and others, 2012; Vila and Schniter, 2013).
//!
//! For columns of norm 1, and with the second term in r, p = x + Aᵀr behaves like the true x plus
//! normal noise of variance τ = ‖r‖²/m. Each step thresholds p smoothly, to its posterior mean:
//!
//! > r⁺ = b − Ax + r·Σ var(xⱼ)/(mτ), and x⁺ = the mean of the true x, given p.
//!
//! The prior is a [`Mixture`]. That theory holds for random matrices only. On others the steps fail,
//! and the search drops their result.

use eht_linalg::dot;
use eht_rivals::{Mixture, Squares};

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
        let spread = match prior {
            Prior::Spread => 1.0,
            Prior::Level => 0.1,
        };
        Self {
            squares,
            scales: squares.unit_scales(),
            prior: Mixture::new(squares, size, spread),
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
        let points = self.x.iter().zip(&self.scales).zip(correlations);
        let points =
            Vec::from_iter(points.map(|((x, scale), correlation)| x + scale * correlation));
        let posterior = self.prior.posterior(&points, tau, &self.shifts, self.squares.penalty);
        if self.learns {
            self.prior = Mixture { positive_share: 0.5, ..posterior.fitted_prior };
        }
        self.x = posterior.means;
        posterior.total_variance
    }
}
