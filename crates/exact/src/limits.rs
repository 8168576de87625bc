//! What holds the work in: its count, its memory, and the caller's wish to stop.
//!
//! Work is counted in units of about a nanosecond, by formulas that depend on no clock.

/// Whether the caller wants the work to end now.
pub(crate) type Stop<'a> = &'a (dyn Fn() -> bool + Sync);

/// The most multiplications between two looks at whether to stop.
pub(crate) const UNSTOPPED_WORK: usize = 1 << 30;
/// The entries of the matrices that a node may hold, besides copies of dense data.
pub(crate) const MOST_HELD_ENTRIES: usize = 1 << 25;

/// The work of this many multiplications in a vector loop.
pub(crate) fn work_of(multiplications: usize) -> u64 {
    multiplications as u64 / 5
}
