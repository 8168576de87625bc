//! Adds, drops and swaps, with their prices.

use super::beams::SupportKey;

#[derive(Clone, Copy)]
pub(super) struct Move {
    /// A position in the support, which stands for its whole group.
    pub dropped: Option<usize>,
    /// A column, likewise.
    pub added: Option<usize>,
    /// The model's value after it.
    pub value: f64,
    /// The rise of its drop plus the gain of its add. The error of the price grows with this.
    pub extent: f64,
    pub key: SupportKey,
}

/// Moves that have not been tried, from the best down.
#[derive(Default)]
pub(super) struct Moves {
    pub drops: Vec<Move>,
    pub swaps: Vec<Move>,
    pub adds: Vec<Move>,
    /// A column that H cannot tell from a combination of the support, though its slope shows that
    /// it is none.
    pub hidden: Option<usize>,
}

/// The most that a parabola falls from 0, within the bounds.
pub(super) fn gain_within((lower, upper): (f64, f64), slope: f64, curvature: f64) -> f64 {
    let step = (-slope / curvature).clamp(lower, upper);
    -step * (slope + 0.5 * curvature * step)
}
