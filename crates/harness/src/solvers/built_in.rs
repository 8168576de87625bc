//! The list of built-in solvers. Studies, the command and Python take all that they know of them from it.

use std::fmt;

use eht_core::{Continuation, Described, Description, Method, Parameter};
use eht_io::{Error, Result, bail, ensure};
use eht_problems::Solver;
use serde::{Deserialize, Deserializer};

use super::parameters::Parameters;
use crate::syntax::one_of;

/// The first is the default.
pub static BUILT_INS: &[BuiltIn] = &[
    BuiltIn::method::<eht_core::Auto>(),
    BuiltIn::method::<eht_core::Eht>(),
    BuiltIn::method::<eht_core::Iht>(),
    BuiltIn::method::<eht_core::Aht>(),
    BuiltIn::method::<eht_core::Fista>(),
    BuiltIn::method::<eht_core::IhtLineSearch>(),
    BuiltIn::method::<eht_core::Nmapg>(),
    BuiltIn::method::<eht_core::Refit>(),
    BuiltIn::method::<eht_core::CoordinateDescent>(),
    BuiltIn::method::<eht_core::Adaptive>(),
    BuiltIn::on_data::<eht_fit::Search>(),
    BuiltIn::on_data::<eht_fit::Exact>(),
    BuiltIn::on_data::<eht_rivals::Omp>(),
    BuiltIn::on_data::<eht_rivals::CoSaMp>(),
    BuiltIn::on_data::<eht_rivals::SubspacePursuit>(),
    BuiltIn::on_data::<eht_rivals::Htp>(),
    BuiltIn::on_data::<eht_rivals::Niht>(),
    BuiltIn::on_data::<eht_rivals::Stepwise>(),
    BuiltIn::on_data::<eht_rivals::Lasso>(),
    BuiltIn::on_data::<eht_rivals::RelaxedLasso>(),
    BuiltIn::on_data::<eht_rivals::BasisPursuit>(),
    BuiltIn::on_data::<eht_rivals::Nhtp>(),
    BuiltIn::on_data::<eht_rivals::Nl0r>(),
    BuiltIn::on_data::<eht_rivals::Gpnp>(),
    BuiltIn::on_data::<eht_rivals::Irl1>(),
    BuiltIn::on_data::<eht_rivals::Vamp>(),
    BuiltIn::on_data::<eht_rivals::Sbl>(),
];

/// One entry of [`BUILT_INS`].
#[derive(Debug)]
pub struct BuiltIn {
    /// What the solver says of itself.
    pub description: Description,
    /// Whether it works on the matrix itself, and is no sequence of steps under the driver.
    pub works_on_data: bool,
    make: fn(&Parameters) -> Result<Box<dyn Solver + Send>>,
}

impl BuiltIn {
    const fn method<M: Described + Method + Send + 'static>() -> Self {
        Self {
            description: M::DESCRIPTION,
            works_on_data: false,
            make: |parameters| match parameters.solver::<M>()? {
                method if parameters.continuation => Ok(Box::new(Continuation::new(method))),
                method => Ok(Box::new(method)),
            },
        }
    }

    const fn on_data<S: Described + Solver + Send + 'static>() -> Self {
        Self {
            description: S::DESCRIPTION,
            works_on_data: true,
            make: |parameters| Ok(Box::new(parameters.solver::<S>()?)),
        }
    }

    /// The entry of this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let found = BUILT_INS.iter().find(|it| it.description.name == name);
        let names = || Vec::from_iter(BUILT_INS.iter().map(|it| it.description.name));
        found.ok_or_else(|| {
            Error::Input(format!("solver is {name:?}, but must be one of {:?}", names()))
        })
    }

    /// The solver for a user who names none: the first that has all the given parameters.
    pub(crate) fn usual(parameters: &Parameters) -> &'static Self {
        let has_all = |it: &&Self| parameters.own.keys().all(|name| it.parameter(name).is_some());
        BUILT_INS.iter().find(has_all).unwrap_or(&BUILT_INS[0])
    }

    /// The parameters of all solvers, with each name once.
    pub fn all_parameters() -> Vec<Parameter> {
        let mut all: Vec<Parameter> = Vec::new();
        for parameter in BUILT_INS.iter().flat_map(|it| it.description.parameters) {
            if all.iter().all(|known| known.name != parameter.name) {
                all.push(*parameter);
            }
        }
        all
    }

    /// Its parameter of this name, if it has one.
    pub fn parameter(&self, name: &str) -> Option<&'static Parameter> {
        self.description.parameters.iter().find(|it| it.name == name)
    }

    /// The solver, unless one of the parameters belongs to another.
    pub fn build(&self, parameters: &Parameters) -> Result<Box<dyn Solver + Send>> {
        if parameters.continuation {
            ensure!(
                !self.description.has_continuation,
                "{self} has its own continuation; name the method to wrap"
            );
            ensure!(
                !self.works_on_data,
                "continuation wraps a thresholding method, which {self} is not"
            );
        }
        if let Some(foreign) = parameters.own.keys().find(|name| self.parameter(name).is_none()) {
            let owners = BUILT_INS.iter().filter(|it| it.parameter(foreign).is_some());
            let owners = Vec::from_iter(owners.map(|it| it.description.name)).join(", ");
            bail!("{foreign} is a parameter of {owners}, not of {self}");
        }
        (self.make)(parameters)
    }
}

impl fmt::Display for BuiltIn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.description.name)
    }
}

impl PartialEq for BuiltIn {
    fn eq(&self, other: &Self) -> bool {
        self.description.name == other.description.name
    }
}

impl<'de> Deserialize<'de> for &'static BuiltIn {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let names: Vec<_> = BUILT_INS.iter().map(|it| it.description.name).collect();
        Ok(&BUILT_INS[one_of(deserializer, &names)?])
    }
}
