//! The flags of `eht reproduce`, `run` and `instances`.

use std::path::PathBuf;

use clap::Args;
use eht_harness::Shard;
use eht_problems::Products;

use crate::values::words;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct RunFlags {
    /// The folder for results.h5, report.html, figures/ and tables/ [default: results, or for run
    /// results/<the study's name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Trials in every ensemble [default: the study's]
    #[arg(long, value_name = "N")]
    pub trials: Option<usize>,
    /// The seed of all random data [default: the study's, or 1]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// How matrices are multiplied [default: the study's, or tuned]
    #[arg(long, value_parser = words::<Products>(), value_name = "KIND")]
    pub products: Option<Products>,
    /// Find each instance's true optimum, or a bound under it, and report each solver's gap to it
    #[arg(long)]
    pub prove: bool,
    /// The most trials to run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// The most memory to plan for [default: the machine's]
    #[arg(long, value_name = "GB")]
    pub max_memory: Option<f64>,
    /// Compute everything again, as for timing, and move the runs that DIR has to DIR/earlier
    #[arg(long)]
    pub fresh: bool,
    /// Run only share I of N, counted from 1; `eht merge` gathers them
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
    /// Submit the unfinished shards as a job array, with --threads CPUs each (or 1), and then a
    /// merge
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
    #[arg(long, value_name = "SIZE", requires = "slurm", conflicts_with = "shard")]
    pub mem: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm", conflicts_with = "shard")]
    pub account: Option<String>,
    // The file that starts this program, if that is not the process's executable.
    #[arg(skip)]
    pub launcher: Option<PathBuf>,
}

#[derive(Args)]
pub struct InstanceFlags {
    /// The study's TOML file, or a name from `eht studies`
    pub study: PathBuf,
    /// The folder, which gets CASE/trial_N.h5 for each instance
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Trials of each case [default: the study's]
    #[arg(long, value_name = "N")]
    pub trials: Option<usize>,
    /// The seed of all random data [default: the study's, or 1]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
}
