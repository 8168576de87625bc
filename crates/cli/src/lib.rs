//! The `eht` program. Results go to stdout, and progress and messages to stderr.
//!
//! **Internal.** This library serves the executable and the Python package, and its items may change
//! in any release.

mod adapters;
mod commands;
mod fit;
mod machine;
mod output;
mod products;
mod progress;
mod solve;
mod studies;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use eht_harness::{Error, Result};

use commands::{Cli, Command};
pub use studies::{program, read_results, read_study};

/// Runs a command line, and gives the exit status. Slurm's jobs start `launcher`, or else the
/// executable of this process.
pub fn run(arguments: impl IntoIterator<Item = OsString>, launcher: Option<PathBuf>) -> u8 {
    let mut command = Cli::parse_from(arguments).command;
    if let Command::Reproduce(flags) | Command::Run { flags, .. } = &mut command {
        flags.slurm.launcher = launcher;
    }
    let outcome = match command {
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
    let Err(error) = outcome else { return 0 };
    output::message(format_args!("error: {error}"));
    if matches!(error, Error::Input(_) | Error::Memory(_)) { 2 } else { 1 }
}

fn completions(shell: Shell) -> Result<()> {
    // By way of memory, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "eht", &mut script);
    output::stream(|out| out.write_all(&script))
}
