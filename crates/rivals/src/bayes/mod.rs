//! Methods for least squares that estimate x under a sparse prior, which they learn from the data.

mod attempts;
mod mixture;
mod sbl;
mod spectrum;
mod vamp;

pub use mixture::Mixture;
pub use sbl::Sbl;
pub use vamp::Vamp;
