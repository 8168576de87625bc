//! A reweighted ℓ₁ path (Candès, Wakin and Boyd, 2008), by soft thresholding.
//!
//! It follows the lasso down a few weights. Then each round gives coordinate j the weight
//!
//! > μ·e/(|xⱼ| + e), where e is the (m/4)-th largest |xⱼ|,
//!
//! so that large entries are hardly shrunk, and small ones are pushed to 0.

use eht_linalg::max_abs;
use eht_rivals::{SoftThresholding, Squares, largest};

/// The weights of the lasso, as shares of the one at which 0 is its answer, and the steps at each.
const LASSO_WEIGHTS: [f64; 4] = [0.2, 0.05, 0.01, 0.003];
const LASSO_STEPS: usize = 60;
const ROUNDS: usize = 12;
const ROUND_WEIGHT: f64 = 0.01;
const ROUND_STEPS: usize = 100;
/// From this round on, e is halved.
const SHARPER_ROUND: usize = 5;
/// A round ends early at a step that changes x by this share.
const SETTLED: f64 = 1e-4;

pub(super) struct Reweighted<'s> {
    fista: SoftThresholding<'s>,
    /// The norm of each column, which makes the weights the same in any units.
    norms: Vec<f64>,
    top: f64,
    rows: usize,
    round: usize,
}

impl<'s> Reweighted<'s> {
    pub fn new(squares: &'s Squares<'s>, lipschitz: f64) -> Self {
        squares.expect_gradients(LASSO_STEPS * LASSO_WEIGHTS.len());
        let norms: Vec<f64> = squares.squared_norms().into_iter().map(f64::sqrt).collect();
        let scaled: Vec<f64> = squares.at_zero.iter().zip(&norms).map(|(c, it)| c / it).collect();
        let fista = SoftThresholding::new(squares, lipschitz);
        Self { fista, norms, top: max_abs(&scaled), rows: squares.shape().0, round: 0 }
    }

    pub fn x(&self) -> &[f64] {
        &self.fista.x
    }

    /// Round 0 is the lasso. Returns whether there was another round.
    pub fn next_round(&mut self, is_over: impl Fn() -> bool) -> bool {
        let (shares, weights, steps) = match self.round {
            0 => (self.norms.clone(), &LASSO_WEIGHTS[..], LASSO_STEPS),
            1..=ROUNDS => (self.shares(), &[ROUND_WEIGHT][..], ROUND_STEPS),
            _ => return false,
        };
        for weight in weights {
            for _ in 0..steps {
                if is_over() || self.fista.step(weight * self.top, &shares) < SETTLED {
                    break;
                }
            }
        }
        self.round += 1;
        true
    }

    fn shares(&self) -> Vec<f64> {
        let sizes: Vec<f64> =
            self.x().iter().zip(&self.norms).map(|(x, it)| x.abs() * it).collect();
        let large = largest(&sizes, self.rows.div_ceil(4)).into_iter().map(|j| sizes[j]);
        let scale = if self.round >= SHARPER_ROUND { 0.5 } else { 1.0 };
        let e = scale * large.reduce(f64::min).unwrap_or(1.0);
        sizes.iter().zip(&self.norms).map(|(size, norm)| norm * e / (size + e)).collect()
    }
}
