//! Families of loss. Each is written once, and serves solves, studies and fits alike.
//!
//! [`MeanLoss`](crate::MeanLoss) turns a family and a matrix into a loss to solve.

mod baseline;
mod binomial;
mod calibration;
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

use eht_core::Parameter;

pub use baseline::BaselineHazard;
pub use binomial::Binomial;
pub use calibration::{CalibrationBin, calibration};
pub use cox::Cox;
pub use gaussian::Gaussian;
pub use huber::Huber;
pub use interface::{Dispersion, Family, Hessian, IntoFamily, Response};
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

/// The parameters of all families, each with the name of the family that has it.
pub fn all_parameters() -> Vec<(Parameter, &'static str)> {
    let own = |family: Arc<dyn Family>| {
        family.parameters().into_iter().map(move |(it, _)| (it, family.name()))
    };
    all().into_iter().flat_map(own).collect()
}

/// The name and the value of each of a family's parameters that is set.
pub fn values_of(family: &dyn Family) -> Vec<(&'static str, f64)> {
    family.parameters().into_iter().filter_map(|(it, value)| Some((it.name, value?))).collect()
}
