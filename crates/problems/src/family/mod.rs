//! Families of loss. Each is written once, and serves solves, studies and fits alike.
//!
//! [`MeanLoss`](crate::MeanLoss) turns a family and a matrix into a loss to solve.

mod binomial;
mod gaussian;
mod interface;
mod series;

pub use binomial::Binomial;
pub use gaussian::Gaussian;
pub use interface::{Family, Rows};

/// Every family that a file or a flag can name.
pub static FAMILIES: &[&dyn Family] = &[&Gaussian, &Binomial];

/// The family with this [name](Family::name).
pub fn named(name: &str) -> Option<&'static dyn Family> {
    FAMILIES.iter().copied().find(|family| family.name() == name)
}

/// The name of every family.
pub fn names() -> Vec<&'static str> {
    FAMILIES.iter().map(|family| family.name()).collect()
}
