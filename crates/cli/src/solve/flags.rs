//! The flags of `eht solve`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args};
use eht_core::StopRule;
use eht_harness::{BUILT_INS, BuiltIn};
use eht_problems::Products;
use indexmap::IndexMap;

use crate::values::{flag, words};

#[derive(Args)]
pub struct SolveFlags {
    /// The problem's file
    pub problem: PathBuf,
    /// The method [default: auto, or the first that has the given parameters]
    #[arg(long, value_parser = method_names())]
    pub solver: Option<&'static BuiltIn>,
    /// Run the method down a falling λ, from 0
    #[arg(long)]
    pub continuation: bool,
    /// The largest residual that counts as stationary [default: twice a given epsilon, or
    /// 1e-8·‖∇f(0)‖∞]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub tol: Option<f64>,
    /// The iteration limit [default: 100000]
    #[arg(long, value_name = "N")]
    pub max_iter: Option<usize>,
    /// The time limit [default: none]
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    pub max_seconds: Option<f64>,
    /// The stopping test
    #[arg(long, value_parser = words::<StopRule>(), value_name = "RULE", default_value_t = StopRule::Settled)]
    pub stop: StopRule,
    /// How the matrix is multiplied
    #[arg(long, value_parser = words::<Products>(), value_name = "KIND", default_value_t = Products::Tuned)]
    pub products: Products,
    /// Threads for a large problem [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

fn method_names() -> impl TypedValueParser<Value = &'static BuiltIn> {
    let names = BUILT_INS
        .iter()
        .map(|it| PossibleValue::new(it.description.name).help(it.description.title));
    PossibleValuesParser::new(names).try_map(|name| BuiltIn::named(&name))
}

/// A flag's help names the solvers that have its parameter, and what it is to each.
pub fn parameter_flags() -> impl Iterator<Item = Arg> {
    BuiltIn::all_parameters().into_iter().filter_map(|parameter| {
        let mut owners = IndexMap::<&str, Vec<&str>>::new();
        for solver in BUILT_INS {
            if let Some(own) = solver.parameter(parameter.name) {
                owners.entry(own.help).or_default().push(solver.description.name);
            }
        }
        let meanings = owners.iter().map(|(help, names)| format!("{}: {help}", names.join(", ")));
        Some(
            flag(parameter, Vec::from_iter(meanings).join("; "))?
                .help_heading("Parameters of the solvers"),
        )
    })
}
