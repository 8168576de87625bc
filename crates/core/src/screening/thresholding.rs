//! A step, as screening needs to know it.

/// Tells [`Context::screen`](crate::Context::screen) how a step will treat a coordinate that is 0
/// in both xᵏ and xᵏ⁻¹. There the step must threshold, with the length τ and the friction ε,
///
/// > p = −τ·(∇f(xᵏ) + damping·(∇f(xᵏ) − ∇f(xᵏ⁻¹)) − e).
///
/// What it does with the other coordinates, such as adding momentum, does not matter.
#[derive(Clone, Copy, Debug)]
pub struct Thresholding<'a> {
    pub(crate) tau: f64,
    pub(crate) epsilon: f64,
    pub(crate) damping: f64,
    /// e, the errors of the paper's Algorithm 2.
    pub(crate) errors: Option<&'a [f64]>,
}

impl Thresholding<'_> {
    /// The step of IHT, of length τ: no friction, no damping and e = 0.
    pub fn new(tau: f64) -> Self {
        Self { tau, epsilon: 0.0, damping: 0.0, errors: None }
    }

    /// Sets the friction ε.
    #[must_use]
    pub fn with_friction(self, epsilon: f64) -> Self {
        Self { epsilon, ..self }
    }

    /// Sets the weight of the difference of the last two gradients.
    #[must_use]
    pub fn with_damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }
}
