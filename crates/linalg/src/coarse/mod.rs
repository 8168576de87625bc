//! A coarse copy Â of a dense matrix, in one byte an entry.
//!
//! Column j is rounded to whole multiples of its *step*, which is its largest entry over 127. With
//! the norm eⱼ = ‖aⱼ − âⱼ‖ of what the rounding has lost,
//!
//! > |aⱼᵀr − âⱼᵀr| ≤ eⱼ·‖r‖.
//!
//! On normal entries eⱼ is under 1% of ‖aⱼ‖. The copy is read in an eighth of the time, and is
//! multiplied in integers, many more of which fit a vector register.

mod matrix;
mod products;
mod rounding;

pub use matrix::CoarseMatrix;
