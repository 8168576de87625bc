//! The `eht` program. Results go to stdout, and progress and messages to stderr.

mod adapters;
mod address_space;
mod commands;
mod fit;
mod machine;
mod output;
mod products;
mod progress;
mod solve;
mod studies;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use eht_harness::{Error, Result};

use commands::{Cli, Command};

fn main() -> ExitCode {
    address_space::prepare();
    let outcome = match Cli::parse().command {
        Command::Reproduce(flags) => studies::reproduce(&flags),
        Command::Run { study, flags } => studies::run(&study, &flags),
        Command::Studies { name } => studies::show(name.as_deref()),
        Command::Instances(flags) => studies::instances(&flags),
        Command::Adapters { folder, python } => adapters::install(&folder, python.as_deref()),
        Command::Merge { folder } => studies::merge(&folder),
        Command::Report { folder } => studies::report(&folder),
        Command::Export { folder } => studies::export(&folder),
        Command::Fit(flags) => fit::fit(&flags),
        Command::Predict(flags) => fit::predict(&flags),
        Command::Solve(flags) => solve::run(&flags),
        Command::Completions { shell } => completions(shell),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    output::message(format_args!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
}

fn completions(shell: Shell) -> Result<()> {
    // By way of memory, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "eht", &mut script);
    output::stream(|out| out.write_all(&script))
}
