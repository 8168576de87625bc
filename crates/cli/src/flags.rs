//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use eht_harness::{MethodName, Shard};

use crate::fit::{FitFlags, PredictFlags};

/// Minimise f(x) + λ1‖x₊‖₀ + λ2‖x₋‖₀ over a box, by hard thresholding.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 failed, 2 bad input.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the best sparse model of each size for a table, and select one
    #[command(
        after_help = "Example:\n  eht fit data/diabetes.csv --target y --select cv --model model.json"
    )]
    Fit(FitFlags),
    /// Print a saved model's predictions for a table, as CSV
    #[command(
        after_help = "Example:\n  eht predict model.json data/diabetes.csv > predictions.csv"
    )]
    Predict(PredictFlags),
    /// Run every experiment of the paper, draw its figures and judge its claims
    #[command(after_help = "Example:\n  eht reproduce --out quick --trials 10")]
    Reproduce(RunFlags),
    /// Run a study of your own, and draw its report
    #[command(after_help = "Example:\n  eht run data/studies/methods.toml --trials 5")]
    Run {
        /// The study's TOML file
        study: PathBuf,
        #[command(flatten)]
        flags: RunFlags,
    },
    /// Join the shards in DIR into results.h5 and a report, or name those that are missing
    #[command(
        after_help = "Example:\n  eht reproduce --shard 1/2 && eht reproduce --shard 2/2 && eht merge results"
    )]
    Merge {
        /// The folder that the shards ran into
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Draw the figures and the page again from DIR/results.h5
    #[command(after_help = "Example:\n  eht report results")]
    Report {
        /// The folder that holds results.h5
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Print every trial in DIR/results.h5 as tidy CSV
    #[command(after_help = "Example:\n  eht export results > trials.csv")]
    Export {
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
pub struct RunFlags {
    /// The folder for results.h5, report.html, figures/ and tables/ [default: results, or for run results/<the study's name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Trials in every ensemble [default: the study's]
    #[arg(long, value_name = "N")]
    pub trials: Option<usize>,
    /// The seed of all random data [default: the study's, or 1]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The most trials to run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// The most memory to plan for [default: the machine's]
    #[arg(long, value_name = "GB")]
    pub max_memory: Option<f64>,
    /// Compute everything again, as for timing; otherwise the runs that DIR has are kept
    #[arg(long)]
    pub fresh: bool,
    /// Run only share I of N, counted from 1; `eht merge` joins them
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Refuse to run unless the plan has this fingerprint
    #[arg(long, hide = true)]
    pub submitted_plan: Option<String>,
    #[command(flatten)]
    pub slurm: SlurmFlags,
}

#[derive(Args)]
#[command(next_help_heading = "On a Slurm cluster")]
pub struct SlurmFlags {
    /// Submit the unfinished shards as a job array, with --threads CPUs each (or 1), and then a merge
    #[arg(id = "slurm", long)]
    pub submit: bool,
    /// The number of shards [default: as before in DIR, or 16]
    #[arg(long, value_name = "N", requires = "slurm", conflicts_with = "shard")]
    pub shards: Option<usize>,
    /// The partition of the jobs
    #[arg(long, value_name = "NAME", requires = "slurm", conflicts_with = "shard")]
    pub partition: Option<String>,
    /// Each job's time limit, such as 30 or 2:00:00
    #[arg(long, value_name = "TIME", requires = "slurm", conflicts_with = "shard")]
    pub time: Option<String>,
    /// Each job's memory, such as 4G
    #[arg(
        long,
        visible_alias = "memory",
        value_name = "SIZE",
        requires = "slurm",
        conflicts_with = "shard"
    )]
    pub mem: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm", conflicts_with = "shard")]
    pub account: Option<String>,
}

#[derive(Args)]
pub struct Solve {
    /// The problem's file
    pub problem: PathBuf,
    /// The method
    #[arg(long, value_parser = method_names(), default_value = "auto")]
    pub solver: MethodName,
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
    /// The largest residual that counts as stationary [default: twice a given epsilon, or 1e-8·‖∇f(0)‖∞]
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
    /// Threads for a large problem [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

fn method_names() -> impl TypedValueParser<Value = MethodName> {
    let names = [
        (
            "auto",
            "The best general choice, which may change between releases; with a parameter of eht, eht",
        ),
        ("eht", "Algorithm 1 of the paper"),
        ("iht", "Iterative hard thresholding"),
        ("aht", "Accelerated hard thresholding, as we reconstruct it"),
        ("fista", "Hard thresholding with FISTA's momentum"),
        ("iht_ls", "Iterative hard thresholding with a line search"),
        ("nmapg", "The nonmonotone accelerated proximal gradient method"),
        ("refit", "Threshold, then refit on the support"),
        ("cd", "Cyclic coordinate descent"),
        ("adaptive", "Algorithm 1's step with friction, at a length that it finds itself"),
    ];
    let names = names.map(|(name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(|name| name.parse::<MethodName>())
}

#[derive(Clone, Copy, ValueEnum)]
pub enum StopName {
    /// The residual is within the tolerance, and the next step keeps the support
    Settled,
    /// The residual is within the tolerance
    Paper,
}
