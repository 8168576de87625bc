//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

/// Minimise f(x) + λ1‖x₊‖₀ + λ2‖x₋‖₀ over a box, by hard thresholding.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 failed, 2 bad input.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run every experiment of the paper, draw its figures and judge its claims
    #[command(after_help = "Example:\n  eht reproduce --out quick --trials 10")]
    Reproduce(Reproduce),
    /// Draw the figures and the page again from DIR/results.h5
    #[command(after_help = "Example:\n  eht report results")]
    Report {
        /// The folder that holds results.h5
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Solve one problem from a JSON or HDF5 file
    #[command(after_help = "Example:\n  eht solve data/diabetes.json --solver iht --json")]
    Solve(Solve),
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Reproduce {
    /// The folder for results.h5, report.html and figures/
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
    /// Trials in every ensemble [default: the paper's]
    #[arg(long, value_name = "N")]
    pub trials: Option<usize>,
    /// The seed of all random data
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
    /// Trials to run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
}

#[derive(Args)]
pub struct Solve {
    /// The problem's file
    pub problem: PathBuf,
    /// The method
    #[arg(long, value_enum, default_value_t = SolverName::Auto)]
    pub solver: SolverName,
    /// The time step of eht [default: 1000/√L_f]
    #[arg(long, allow_hyphen_values = true)]
    pub h: Option<f64>,
    /// The Hessian-driven damping of eht [default: h/1000]
    #[arg(long, allow_hyphen_values = true)]
    pub beta: Option<f64>,
    /// The dry friction of eht [default: half the tolerance]
    #[arg(long, allow_hyphen_values = true)]
    pub epsilon: Option<f64>,
    /// The γ of eht, over 1/h + (2β + h)L_f [default: 1, or 1.001 when epsilon is 0]
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    pub gamma_factor: Option<f64>,
    /// The L of iht, aht or fista, over L_f [default: 1.001, or 1 for fista]
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    pub l_factor: Option<f64>,
    /// The largest residual that counts as stationary [default: twice a given epsilon, or 1e-8·‖∇f(0)‖∞]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub tol: Option<f64>,
    /// The iteration limit [default: 100000]
    #[arg(long, value_name = "N")]
    pub max_iter: Option<usize>,
    /// The stopping test
    #[arg(long, value_enum, value_name = "RULE", default_value_t = StopName::Settled)]
    pub stop: StopName,
    /// Threads for a large problem [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SolverName {
    /// The best general choice, which may change between releases; now eht
    Auto,
    /// Algorithm 1 of the paper
    Eht,
    /// Iterative hard thresholding
    Iht,
    /// Accelerated hard thresholding, as we reconstruct it
    Aht,
    /// Hard thresholding with FISTA's momentum
    Fista,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum StopName {
    /// The residual is within the tolerance, and the next step keeps the support
    Settled,
    /// The residual is within the tolerance
    Paper,
}
