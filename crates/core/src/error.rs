//! What can be wrong with a problem or with a method's parameters.

/// A result whose error is this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Bad input. A run that merely fails to converge is no error: it ends with a
/// [`Status`](crate::Status). Indices count from 0.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A number is outside its range.
    #[error("{name} is {value:?}, but must be {expected}")]
    Parameter {
        /// What the number is.
        name: &'static str,
        /// The number.
        value: f64,
        /// The range that it must lie in.
        expected: &'static str,
    },
    /// An entry of a vector is outside its range.
    #[error("{name}[{index}] is {value:?}, but must be {expected}")]
    Entry {
        /// What the vector is.
        name: &'static str,
        /// Where the entry stands.
        index: usize,
        /// The entry.
        value: f64,
        /// The range that it must lie in.
        expected: &'static str,
    },
    /// A matrix cannot be used.
    #[error(transparent)]
    Matrix(#[from] eht_linalg::Error),

    /// Two lengths disagree.
    #[error("{name} has {found} entries, but needs {expected}")]
    Length {
        /// What the vector is.
        name: &'static str,
        /// The length that it has.
        found: usize,
        /// The length that it needs.
        expected: usize,
    },
    /// A point lies outside the box.
    #[error("{name}[{index}] is {value:?}, outside its bounds [{lower:?}, {upper:?}]")]
    OutsideBox {
        /// What the point is.
        name: &'static str,
        /// The first coordinate outside its bounds.
        index: usize,
        /// Its value.
        value: f64,
        /// Its lower bound.
        lower: f64,
        /// Its upper bound.
        upper: f64,
    },
    /// Friction can bring the iterates to rest before they meet this tolerance.
    #[error(
        "tolerance is {tolerance:?}, but must exceed epsilon = {epsilon:?}: \
         friction stops the iterates at a residual of epsilon"
    )]
    ToleranceBelowFriction {
        /// The tolerance.
        tolerance: f64,
        /// The friction.
        epsilon: f64,
    },
    /// The method needs L_f, and neither the problem nor its loss gives it.
    #[error("this method needs a Lipschitz constant of the gradient, and the loss gives none")]
    NoLipschitz,
    /// The run's time is up. The driver turns this into
    /// [`Status::TimeLimit`](crate::Status::TimeLimit).
    #[error("the time limit has passed")]
    OutOfTime,
    /// A failure inside a caller's own loss or method.
    #[error(transparent)]
    Custom(Box<dyn std::error::Error + Send + Sync>),
    /// The run's [`Control`](crate::Control) was cancelled. The driver turns this into
    /// [`Status::Stopped`](crate::Status::Stopped).
    #[error("the work was cancelled")]
    Cancelled,
    /// A point has more nonzeros than the problem allows.
    #[error("{name} has {found} nonzeros, but the problem's size is {size}")]
    TooManyNonzeros {
        /// What the point is.
        name: &'static str,
        /// Its nonzeros.
        found: usize,
        /// The limit.
        size: usize,
    },
    /// The problem limits the number of nonzeros, and the method cannot keep to that.
    #[error("this method cannot take a limit on size")]
    SizeNotTaken,
}
