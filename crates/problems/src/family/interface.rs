//! What a family of loss must provide.

use std::fmt::Debug;
use std::sync::Arc;

use eht_core::{Error, Parameter, Result};

use super::measures;
use super::rows::Rows;

/// A convex loss ℓ(z) of the *scores* z = Ax, which have an entry for each row of the data.
///
/// For most families ℓ(z) = Σ wᵢ·φ(zᵢ, yᵢ), with a target yᵢ and a weight wᵢ for each row. The
/// methods take all rows at once, so that they can use vector instructions, and so that a loss
/// may also tie its rows together. With several [outputs](Self::outputs), the scores hold all
/// rows of the first, then all rows of the second, and so on.
///
/// The methods come in four parts: the parameters that the family holds, its calculus, its
/// structure, and what is reported of it.
pub trait Family: Debug + Send + Sync {
    /// Its name in files and flags, such as `least_squares`.
    fn name(&self) -> &'static str;

    // Its parameters.

    /// Those that it has, with their values. `None` leaves one to be estimated from the data.
    fn parameters(&self) -> Vec<(Parameter, Option<f64>)> {
        Vec::new()
    }

    /// The same family with one of those set.
    fn with_parameter(&self, name: &str, _value: f64) -> Result<Arc<dyn Family>> {
        Err(Error::Custom(format!("the loss {} has no parameter {name}", self.name()).into()))
    }

    /// If its parameters are in the target's units: the same family, suited to noise of this
    /// standard deviation.
    fn for_noise(&self, _deviation: f64) -> Option<Arc<dyn Family>> {
        None
    }

    /// The standard deviation that those parameters suit, unless they are left to the data.
    fn noise(&self) -> Option<f64> {
        None
    }

    // Its calculus.

    /// ℓ(z).
    fn value(&self, scores: &[f64], rows: Rows<'_>) -> f64;

    /// Replaces each score zᵢ by the slope ∂ℓ/∂zᵢ.
    fn slopes(&self, scores: &mut [f64], rows: Rows<'_>);

    /// Both of the above, for a family in which they share work.
    fn value_then_slopes(&self, scores: &mut [f64], rows: Rows<'_>) -> f64 {
        let value = self.value(scores, rows);
        self.slopes(scores, rows);
        value
    }

    /// Replaces each score zᵢ by the curvature ∂²ℓ/∂zᵢ².
    fn curvatures(&self, scores: &mut [f64], rows: Rows<'_>);

    /// The Hessian at these scores, for a family whose curvatures are not all of it.
    fn hessian(&self, _scores: &[f64], _rows: Rows<'_>) -> Option<Box<dyn Hessian>> {
        None
    }

    /// The most that the curvature can be in a row of weight 1, if it has a bound.
    fn curvature_bound(&self) -> Option<f64>;

    /// The convex conjugate ℓ*(u), which is the most that uᵀz − ℓ(z) can be, and may be infinite.
    /// Proofs need it, so a family that returns `None` gets none.
    fn conjugate(&self, _slopes: &[f64], _rows: Rows<'_>) -> Option<f64> {
        None
    }

    /// The score that fits these targets best, if all rows must have the same one.
    fn null_score(&self, targets: &[f64]) -> f64;

    // Its structure.

    /// Checks a user's targets, and puts them into the form that the other methods take.
    fn prepare_targets(&self, _targets: &mut [f64]) -> Result<()> {
        Ok(())
    }

    /// What is wrong with the rows that have weight, if they cannot be fitted. It completes the
    /// sentence "the data has …".
    fn objection(&self, _rows: Rows<'_>) -> Option<String> {
        None
    }

    /// What kind of thing the targets are.
    fn response(&self) -> Response {
        Response::Quantity
    }

    /// The number of scores in each row, for these targets.
    fn outputs(&self, _targets: &[f64]) -> usize {
        1
    }

    /// Whether this is least squares, for which a Gram matrix holds all that a solver needs.
    fn is_quadratic(&self) -> bool {
        false
    }

    /// Whether ℓ is a sum with a term for each row. If so, it may be given a few rows at a time.
    fn is_sum_over_rows(&self) -> bool {
        true
    }

    /// Whether its curvatures are all of its Hessian. If not, it gives a [`hessian`](Self::hessian).
    fn is_diagonal(&self) -> bool {
        self.is_sum_over_rows() && self.response() != Response::Classes
    }

    /// Whether ℓ can fall for ever along some direction, so that it has no minimiser.
    fn can_diverge(&self) -> bool {
        self.response() != Response::Quantity
    }

    /// The residual past which the loss grows only linearly, if it is robust in that way.
    fn threshold(&self) -> Option<f64> {
        None
    }

    // What is reported of it.

    /// What a fit calls its loss in tables and figures, such as `log-loss`.
    fn loss_label(&self) -> &'static str;

    /// What a score predicts: the mean of the target, or the probability of the positive class.
    fn prediction(&self, score: f64) -> f64;

    /// What the scores of one row predict: one number, or the probability of each class.
    fn predictions(&self, scores: &[f64]) -> Vec<f64> {
        vec![self.prediction(scores[0])]
    }

    /// The loss that a fit reports, over the mean of ℓ, where the weights have this sum.
    fn reported_factor(&self, _total_weight: f64) -> f64 {
        1.0
    }

    /// What is known of the variance of a target about its mean.
    fn dispersion(&self) -> Dispersion {
        match self.response() {
            Response::Quantity => Dispersion::Free,
            Response::Counts => Dispersion::AtLeastOne,
            _ => Dispersion::One,
        }
    }

    /// What exp(coefficient) is called, if it has a meaning.
    fn ratio_label(&self) -> Option<&'static str> {
        None
    }

    /// The usual measures of how well these scores predict, by their names in files.
    fn measures(&self, scores: &[f64], rows: Rows<'_>) -> Vec<(&'static str, f64)> {
        measures::of_means(rows, |i| self.prediction(scores[i]) * rows.exposure(i))
    }
}

/// The variance of a target, over the curvature of its loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispersion {
    /// The mean decides the variance, as it does for classes.
    One,
    /// It is 1 in theory, but real targets often vary more. The residuals show whether they do.
    AtLeastOne,
    /// It is the variance of the noise, which only the residuals show.
    Free,
}

/// A family, or one that is shared already.
pub trait IntoFamily {
    /// The family, to be shared.
    fn into_family(self) -> Arc<dyn Family>;
}

impl<F: Family + Clone + 'static> IntoFamily for &F {
    fn into_family(self) -> Arc<dyn Family> {
        Arc::new(self.clone())
    }
}

impl IntoFamily for Arc<dyn Family> {
    fn into_family(self) -> Self {
        self
    }
}

/// What the targets of a [`Family`] are, once they are prepared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// Numbers, with a loss of the residual z − y alone. A fit may shift and scale them.
    Quantity,
    /// Numbers of 0 or more. A row's time, if it has one, is its exposure.
    Counts,
    /// −1 and 1.
    TwoClasses,
    /// 0, 1, 2, and so on.
    Classes,
    /// 1 for an event at the row's time, and 0 if the row is censored then. Adding a constant to
    /// all scores changes nothing, so there is no intercept.
    Events,
}

impl Response {
    /// Whether the targets are classes, be they two or more.
    pub fn is_categorical(self) -> bool {
        matches!(self, Self::TwoClasses | Self::Classes)
    }
}

/// The Hessian of ℓ at some scores. It has a symmetric block for each pair of outputs.
pub trait Hessian: Send + Sync {
    /// Multiplies a vector with an entry for each row by the block of these two outputs.
    fn multiply(&self, outputs: (usize, usize), vector: &mut [f64]);
}
