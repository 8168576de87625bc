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

use std::sync::Arc;

pub use binomial::Binomial;
pub use cox::Cox;
pub use gaussian::Gaussian;
pub use huber::Huber;
pub use interface::{Dispersion, Family, Hessian, IntoFamily, Parameter, Response};
pub use multinomial::Multinomial;
pub use poisson::Poisson;
pub use rows::{Rows, Times};

/// Every family that a file or a flag can name, with its parameters left to the data.
pub fn all() -> Vec<Arc<dyn Family>> {
    vec![
        Arc::new(Gaussian),
        Arc::new(Binomial),
        Arc::new(Poisson),
        Arc::new(Cox),
        Arc::new(Multinomial),
        Arc::new(Huber::default()),
    ]
}

/// The family with this [name](Family::name).
pub fn named(name: &str) -> Option<Arc<dyn Family>> {
    all().into_iter().find(|family| family.name() == name)
}

/// The name of every family.
pub fn names() -> Vec<&'static str> {
    all().iter().map(|family| family.name()).collect()
}

/// Whether a matrix and a target state the family's loss of one vector x, as a solve needs. Cox's
/// also needs times, and the multinomial has a vector for each class.
pub fn suits_solves(family: &dyn Family) -> bool {
    !matches!(family.response(), Response::Classes | Response::Events)
}

/// The names of the families that [suit solves](suits_solves).
pub fn names_for_solves() -> Vec<&'static str> {
    all().iter().filter(|it| suits_solves(&***it)).map(|family| family.name()).collect()
}
