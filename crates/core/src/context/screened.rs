//! Screening, as any method may
/// The last two iterates and their gradients, from [`Context::screen`](crate::Context::screen).
///
/// A gradient may hold 0 for a coordinate that the step provably leaves at 0. So it serves that
/// step alone, and is no true gradient.
pub struct ScreenedGradients<'a> {
    /// xᵏ.
    pub x: &'a [f64],
    /// xᵏ⁻¹.
    pub previous_x: &'a [f64],
    /// Stands in for ∇f(xᵏ).
    pub gradient: &'a [f64],
    /// Stands in for ∇f(xᵏ⁻¹), if the step has damping.
    pub previous_gradient: &'a [f64],
}
