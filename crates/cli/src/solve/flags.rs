//! The flags of `eht solve`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use eht_harness::internal::{BUILT_INS, BuiltIn};

use crate::products::ProductsName;

#[derive(Args)]
pub struct SolveFlags {
    /// The problem's file
    pub problem: PathBuf,
    /// The method [default: auto, or eht if one of its parameters is given]
    #[arg(long, value_parser = method_names())]
    pub solver: Option<&'static BuiltIn>,
    /// Run the method down a falling λ, from 0
    #[arg(long)]
    pub continuation: bool,
    /// The time step of eht [default: 1000/√L_f]
    #[arg(long, allow_hyphen_values = true)]
    pub h: Option<f64>,
    /// The Hessian-driven damping of eht [default: h/1000]
    #[arg(long, allow_hyphen_values = true)]
    pub beta: Option<f64>,
    /// The dry friction of eht or adaptive [default: half the tolerance]
    #[arg(long, allow_hyphen_values = true)]
    pub epsilon: Option<f64>,
    /// The γ of eht, over 1/h + (2β + h)L_f [default: 1, or 1.001 when epsilon is 0]
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    pub gamma_factor: Option<f64>,
    /// The L of iht, aht, fista, nmapg or refit, over L_f [default: 1.001, or 1 for fista]
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    pub l_factor: Option<f64>,
    /// The sufficient fall of iht_ls [default: 1e-4 times its first L]
    #[arg(long, allow_hyphen_values = true)]
    pub eta: Option<f64>,
    /// The weight on ‖x‖₁ at which lasso answers [default: that of the least F]
    #[arg(long, value_name = "WEIGHT", allow_hyphen_values = true)]
    pub l1: Option<f64>,
    /// Let omp go on past the size until the residual is 0, and then keep its largest entries
    #[arg(long)]
    pub to_zero_residual: bool,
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
    #[arg(long, value_enum, value_name = "RULE", default_value_t = StopName::Settled)]
    pub stop: StopName,
    /// How the matrix is multiplied
    #[arg(long, value_enum, value_name = "KIND", default_value_t = ProductsName::Tuned)]
    pub products: ProductsName,
    /// Threads for a large problem [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

fn method_names() -> impl TypedValueParser<Value = &'static BuiltIn> {
    let names = BUILT_INS.iter().map(|it| PossibleValue::new(it.name).help(it.help));
    PossibleValuesParser::new(names).try_map(|name| BuiltIn::named(&name))
}

#[derive(Clone, Copy, ValueEnum)]
pub enum StopName {
    /// The residual is within the tolerance, and the next step keeps the support
    Settled,
    /// The residual is within the tolerance
    Paper,
}
