//! Families of loss. Each is written once, and serves solves, studies and fits alike.
//!
//! [`MeanLoss`](crate::MeanLoss) turns a family and a matrix into a loss to solve.

mod binomial;
mod cox;
mod gaussian;
mod huber;
mod interface;
mod measures;
mod multinomial;
mod poisson;
mod rows;
mod series;

pub use binomial::Binomial;
pub use cox::Cox;
pub use gaussian::Gaussian;
pub use huber::Huber;
pub use interface::{Family, Hessian, Response};
pub use multinomial::Multinomial;
pub use poisson::Poisson;
pub use rows::{Rows, Times};

/// Every family that a file or a flag can name.
pub static FAMILIES: &[&dyn Family] = &[&Gaussian, &Binomial, &Poisson, &Cox, &Multinomial, &Huber];

/// The family with this [name](Family::name).
pub fn named(name: &str) -> Option<&'static dyn Family> {
    FAMILIES.iter().copied().find(|family| family.name() == name)
}

/// The name of every family.
pub fn names() -> Vec<&'static str> {
    FAMILIES.iter().map(|family| family.name()).collect()
}

/// Whether a matrix and a target state the family's loss of one vector x, as a solve needs. Cox's
/// also needs times, and the multinomial has a vector for each class.
pub fn suits_solves(family: &dyn Family) -> bool {
    !matches!(family.response(), Response::Classes | Response::Events)
}

/// The names of the families that [suit solves](suits_solves).
pub fn names_for_solves() -> Vec<&'static str> {
    FAMILIES.iter().filter(|it| suits_solves(**it)).map(|family| family.name()).collect()
}
