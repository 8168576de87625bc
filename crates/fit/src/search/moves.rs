//! Adds, drops and swaps, with their estimates.

use super::beams::SupportKey;

#[derive(Clone, Copy)]
pub(super) struct Move {
    /// A position in the support, which stands for its whole group.
    pub dropped: Option<usize>,
    /// A column, likewise.
    pub added: Option<usize>,
    /// The model's value after it.
    pub value: f64,
    /// The rise of its drop plus the gain of its add. The error of the estimate grows with this.
    pub magnitude: f64,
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
