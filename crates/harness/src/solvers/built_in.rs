//! The list of built-in solvers, from which studies, `eht solve` and its help take their names.

use std::fmt;

use eht_core::{Adaptive, Aht, Auto, CoordinateDescent, Fista, Iht, IhtLineSearch, Nmapg, Refit};
use eht_fit::{Exact, Search};
use eht_problems::Solver;
use eht_rivals::{
    BasisPursuit, CoSaMp, Htp, Lasso, Niht, Omp, RelaxedLasso, Stepwise, SubspacePursuit,
};
use serde::{Deserialize, Deserializer};

use super::parameters::Parameters;
use crate::error::{Error, Result, bail};
use crate::words::one_of;

/// Each solver's name, its line of help, the parameters that it takes, and how it is made from
/// them.
#[rustfmt::skip]
pub static BUILT_INS: &[BuiltIn] = &[
    BuiltIn::new("auto", "The best general choice, which may change between releases",
        &[], |p| p.wrap(Auto::new())),
    BuiltIn::new("eht", "Algorithm 1 of the paper",
        &["h", "beta", "epsilon", "gamma_factor", "errors"], |p| p.wrap(p.eht())),
    BuiltIn::new("iht", "Iterative hard thresholding",
        &["l_factor"], |p| p.wrap_with(p.l_factor, Iht::with_l_factor)),
    BuiltIn::new("aht", "Accelerated hard thresholding, as we reconstruct it",
        &["l_factor"], |p| p.wrap_with(p.l_factor, Aht::with_l_factor)),
    BuiltIn::new("fista", "Hard thresholding with FISTA's momentum",
        &["l_factor"], |p| p.wrap_with(p.l_factor, Fista::with_l_factor)),
    BuiltIn::new("iht_ls", "Iterative hard thresholding with a line search",
        &["eta"], |p| p.wrap_with(p.eta, IhtLineSearch::with_eta)),
    BuiltIn::new("nmapg", "The nonmonotone accelerated proximal gradient method",
        &["l_factor"], |p| p.wrap_with(p.l_factor, Nmapg::with_l_factor)),
    BuiltIn::new("refit", "Threshold, then refit on the support",
        &["l_factor"], |p| p.wrap_with(p.l_factor, Refit::with_l_factor)),
    BuiltIn::new("cd", "Cyclic coordinate descent",
        &[], |p| p.wrap(CoordinateDescent::new())),
    BuiltIn::new("adaptive", "Algorithm 1's step with friction, at a length that it finds itself",
        &["epsilon"], |p| p.wrap_with(p.epsilon, Adaptive::with_epsilon)),
    BuiltIn::on_data("search", "The beam search of eht fit, from several starts: the lowest F, and slower",
        &[], |_| Box::new(Search::new())),
    BuiltIn::on_data("exact", "Branch and bound: the true optimum, or a lower bound and the gap",
        &[], |_| Box::new(Exact::new())),
    BuiltIn::on_data("omp", "Orthogonal matching pursuit",
        &["to_zero_residual"], |p| Box::new(Omp { to_zero_residual: p.to_zero_residual == Some(true) })),
    BuiltIn::on_data("cosamp", "Compressive sampling matching pursuit",
        &[], |_| Box::new(CoSaMp)),
    BuiltIn::on_data("sp", "Subspace pursuit",
        &[], |_| Box::new(SubspacePursuit)),
    BuiltIn::on_data("htp", "Hard thresholding pursuit",
        &[], |_| Box::new(Htp)),
    BuiltIn::on_data("niht", "Normalised iterative hard thresholding",
        &[], |_| Box::new(Niht)),
    BuiltIn::on_data("stepwise", "Forward stepwise regression",
        &[], |_| Box::new(Stepwise)),
    BuiltIn::on_data("lasso", "The best point of the lasso's path",
        &["l1"], |p| Box::new(Lasso { weight: p.l1 })),
    BuiltIn::on_data("relaxed_lasso", "The lasso's supports, refitted",
        &[], |_| Box::new(RelaxedLasso)),
    BuiltIn::on_data("basis_pursuit", "The least ‖x‖₁ that fits best",
        &[], |_| Box::new(BasisPursuit)),
];

type Names = &'static [&'static str];
type Make = fn(&Parameters) -> Box<dyn Solver + Send>;

/// One entry of [`BUILT_INS`].
#[derive(Debug)]
pub struct BuiltIn {
    /// Its name in studies and flags.
    pub name: &'static str,
    /// What it is, in one line.
    pub help: &'static str,
    /// Whether it works on the matrix itself, and is no sequence of steps under the driver.
    pub works_on_data: bool,
    parameters: Names,
    make: Make,
}

impl BuiltIn {
    const fn new(name: &'static str, help: &'static str, parameters: Names, make: Make) -> Self {
        Self { name, help, works_on_data: false, parameters, make }
    }

    const fn on_data(
        name: &'static str,
        help: &'static str,
        parameters: Names,
        make: Make,
    ) -> Self {
        Self { name, help, works_on_data: true, parameters, make }
    }

    /// The entry of this name.
    pub fn named(name: &str) -> Result<&'static Self> {
        let found = BUILT_INS.iter().find(|it| it.name == name);
        found.ok_or_else(|| Error::Input(format!("there is no solver named {name:?}")))
    }

    /// The solver, unless one of the parameters belongs to another.
    pub fn build(&self, parameters: &Parameters) -> Result<Box<dyn Solver + Send>> {
        if parameters.continuation && self.name == "auto" {
            bail!("auto has its own continuation; name the method to wrap");
        }
        if parameters.continuation && self.works_on_data {
            bail!("continuation wraps a thresholding method, which {self} is not");
        }
        if parameters.errors.is_some_and(|it| !(it.scale.is_finite() && it.decay >= 0.0)) {
            bail!("errors needs a finite scale, and a decay of 0 or more");
        }
        if let Some(foreign) = parameters.given().find(|name| !self.parameters.contains(name)) {
            let owners = BUILT_INS.iter().filter(|it| it.parameters.contains(&foreign));
            let owners = owners.map(|it| it.name).collect::<Vec<_>>().join(", ");
            bail!("{foreign} is a parameter of {owners}, not of {self}");
        }
        Ok((self.make)(parameters))
    }
}

impl fmt::Display for BuiltIn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)
    }
}

impl PartialEq for BuiltIn {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl<'de> Deserialize<'de> for &'static BuiltIn {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let names: Vec<_> = BUILT_INS.iter().map(|it| it.name).collect();
        Ok(&BUILT_INS[one_of(deserializer, &names)?])
    }
}
