//! What a family of loss must provide.

use std::fmt::Debug;
use std::ops::Range;
use std::panic::RefUnwindSafe;

use eht_core::Result;

/// A convex loss ℓ(z) of the *scores* z = Ax, which have an entry for each row of the data.
///
/// For most families ℓ(z) = Σ wᵢ·φ(zᵢ, yᵢ), with a target yᵢ and a weight wᵢ for each row. The
/// methods take all rows at once, so that they can use vector instructions, and so that a loss
/// may also tie its rows together.
pub trait Family: Debug + Sync + RefUnwindSafe {
    /// Its name in files and flags, such as `least_squares`.
    fn name(&self) -> &'static str;

    /// What a fit calls its loss in tables and figures, such as `log-loss`.
    fn loss_label(&self) -> &'static str;

    /// ℓ(z).
    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64;

    /// Replaces each score zᵢ by the slope ∂ℓ/∂zᵢ.
    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>);

    /// Replaces each score zᵢ by the curvature ∂²ℓ/∂zᵢ².
    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>);

    /// The most that the curvature can be in a row of weight 1, if it has a bound.
    fn curvature_bound(&self) -> Option<f64>;

    /// The convex conjugate ℓ*(u), which is the most that uᵀz − ℓ(z) can be, and may be infinite.
    /// Proofs need it, so a family that returns `None` gets none.
    fn conjugate(&self, _slopes: &[f64], _rows: Rows<'_>) -> Option<f64> {
        None
    }

    /// What a score predicts: the mean of the target, or the probability of the positive class.
    fn prediction(&self, score: f64) -> f64;

    /// The score that fits these targets best, if all rows must have the same one.
    fn null_score(&self, targets: &[f64]) -> f64;

    /// Checks a user's targets, and puts them into the form that the other methods take.
    fn prepare_targets(&self, _targets: &mut [f64]) -> Result<()> {
        Ok(())
    }

    /// Whether the targets are two classes, which are −1 and 1 once they are prepared.
    fn has_classes(&self) -> bool {
        false
    }

    /// Whether this is least squares, for which a Gram matrix holds all that a solver needs.
    fn is_quadratic(&self) -> bool {
        false
    }

    /// Whether ℓ is a sum with a term for each row. If so, it may be given a few rows at a time.
    fn is_sum_over_rows(&self) -> bool {
        true
    }
}

/// The target and the weight of each row whose score a [`Family`] is given.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Rows<'a> {
    /// y, after [`Family::prepare_targets`].
    pub targets: &'a [f64],
    /// w, each 0 or more.
    pub weights: &'a [f64],
}

impl<'a> Rows<'a> {
    /// Both slices have an entry for each row.
    pub fn new(targets: &'a [f64], weights: &'a [f64]) -> Self {
        Self { targets, weights }
    }

    /// Some of these rows.
    #[must_use]
    pub fn part(self, rows: Range<usize>) -> Self {
        Self::new(&self.targets[rows.clone()], &self.weights[rows])
    }

    /// Each row's target and weight.
    pub fn iter(self) -> impl Iterator<Item = (f64, f64)> + 'a {
        self.targets.iter().copied().zip(self.weights.iter().copied())
    }
}
