//! Reweighted ℓ₁ (Candès, Wakin and Boyd, 2008).
//!
//! Round 0 is the lasso. Each later round gives coordinate j the weight
//!
//! > μ·e/(|xⱼ| + e), where e is the (m/4)-th largest |xⱼ|,
//!
//! so that large entries are hardly shrunk, and small ones are pushed to 0. Sizes and weights are those
//! of columns of norm 1. A round is solved exactly along its path, or roughly by soft thresholding.

use eht_linalg::{count_nonzeros, max_abs};

use super::homotopy::Homotopy;
use super::soft::SoftThresholding;
use crate::constraints::largest;
use crate::squares::Squares;

const ROUNDS: usize = 12;
/// From this round on, e is halved.
const SHARPER_ROUND: usize = 5;
/// For soft thresholding: the weights of round 0, as shares of the one at which 0 is its answer, and
/// the steps at each; and the same for the later rounds.
const LASSO_WEIGHTS: [f64; 4] = [0.2, 0.05, 0.01, 0.003];
const LASSO_STEPS: usize = 60;
const ROUND_WEIGHT: f64 = 0.01;
const ROUND_STEPS: usize = 100;
/// It leaves a weight early at a step that changes x by this share.
const SETTLED: f64 = 1e-4;

enum Engine<'s> {
    /// It follows each path to an exact fit, or to this many nonzeros.
    Exact {
        most: usize,
    },
    Soft {
        fista: SoftThresholding<'s>,
        top: f64,
    },
}

/// The rounds of that method.
pub struct Reweighted<'s> {
    squares: &'s Squares<'s>,
    engine: Engine<'s>,
    x: Vec<f64>,
    norms: Vec<f64>,
    round: usize,
}

impl<'s> Reweighted<'s> {
    /// Rounds of a bounded cost, given L_f.
    pub fn by_soft_steps(squares: &'s Squares<'s>, lipschitz: f64) -> Self {
        squares.expect_gradients(LASSO_STEPS * LASSO_WEIGHTS.len());
        let rounds = Self::exact(squares, 0);
        let scaled = squares.at_zero.iter().zip(&rounds.norms).map(|(c, norm)| c / norm);
        let top = max_abs(&Vec::from_iter(scaled));
        Self {
            engine: Engine::Soft { fista: SoftThresholding::new(squares, lipschitz), top },
            ..rounds
        }
    }

    /// Exact rounds, each to at most this many nonzeros.
    pub(super) fn exact(squares: &'s Squares<'s>, most: usize) -> Self {
        squares.expect_gradients(most);
        let norms = squares.squared_norms().into_iter().map(f64::sqrt).collect();
        Self { squares, engine: Engine::Exact { most }, x: squares.zeros(), norms, round: 0 }
    }

    /// The point of the last round.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Returns whether there was another round.
    pub fn next_round(&mut self, is_over: impl Fn() -> bool) -> bool {
        let (shares, weights, steps) = match self.round {
            0 => (self.norms.clone(), &LASSO_WEIGHTS[..], LASSO_STEPS),
            1..=ROUNDS => (self.shares(), &[ROUND_WEIGHT][..], ROUND_STEPS),
            _ => return false,
        };
        match &mut self.engine {
            Engine::Exact { most } => {
                let mut path = Homotopy::weighted(self.squares, &shares);
                while path.weight > 0.0 && count_nonzeros(&path.x) <= *most && !is_over() {
                    path.advance(0.0);
                }
                self.x = path.x;
            }
            Engine::Soft { fista, top } => {
                for weight in weights {
                    for _ in 0..steps {
                        if is_over() || fista.step(weight * *top, &shares) < SETTLED {
                            break;
                        }
                    }
                }
                self.x.copy_from_slice(&fista.x);
            }
        }
        self.round += 1;
        true
    }

    fn shares(&self) -> Vec<f64> {
        let sizes: Vec<f64> = self.x.iter().zip(&self.norms).map(|(x, it)| x.abs() * it).collect();
        let large = largest(&sizes, self.squares.shape().0.div_ceil(4));
        let scale = if self.round >= SHARPER_ROUND { 0.5 } else { 1.0 };
        let e = scale * large.into_iter().map(|j| sizes[j]).reduce(f64::min).unwrap_or(1.0);
        sizes.iter().zip(&self.norms).map(|(size, norm)| norm * e / (size + e)).collect()
    }
}
