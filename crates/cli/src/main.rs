//! The `eht` program. Results go to stdout, and progress and messages to stderr.

mod fit;
mod flags;
mod machine;
mod output;
mod slurm;
mod solve;
mod studies;

use std::process::ExitCode;

use clap::Parser;
use eht_harness::Error;

use flags::{Cli, Command};

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Reproduce(flags) => studies::reproduce(&flags),
        Command::Run { study, flags } => studies::run(&study, &flags),
        Command::Merge { folder } => studies::merge(&folder),
        Command::Report { folder } => studies::report(&folder),
        Command::Export { folder } => studies::export(&folder),
        Command::Fit(flags) => fit::fit(&flags),
        Command::Predict(flags) => fit::predict(&flags),
        Command::Solve(flags) => solve::run(&flags),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    output::message(format_args!("error: {error}"));
    ExitCode::from(match error {
        Error::Failed(_) => 1,
        Error::Input(_) => 2,
    })
}
