//! How much work a fit spends on proofs.

/// How far branch and bound goes, once the search has found a model of each size. Any better model
/// that it meets goes back to the search.
///
/// A model is *proved* if no other of its size is better by 10⁻⁹ of its loss plus 10⁻¹⁵ of the
/// empty model's. For losses other than least squares, those shares are 10⁻⁶ and 10⁻⁸.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Proof {
    /// A small, counted amount of work, and none on a table that is too large for it to pay.
    Quick,
    /// Until every size is proved, or the time is up. What is proved by then depends on the clock.
    Full {
        /// The time for the proof alone, which may be infinite.
        max_seconds: f64,
    },
}
