//! What produced a set of results.

use std::fmt;

use eht_core::internal::{blas_build, blas_is_threaded, blas_kernel, instruction_set};
use serde::{Deserialize, Serialize};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use crate::digest::Digest;

/// The program, machines and settings behind a set of results.
#[derive(Clone, Debug, PartialEq)]
pub struct Provenance {
    /// The seed of every instance.
    pub seed: String,
    /// The one program that computed every run.
    pub program: Program,
    /// The most trials that ran at once in one process.
    pub threads: usize,
    /// At least one. If there are more, each run has its place in this list as `machine`.
    pub machines: Vec<Machine>,
}

/// The program that runs a study. Runs of two that differ in any field are never mixed.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Program {
    /// Its version.
    pub version: String,
    /// The commit that it was built from.
    pub commit: String,
    /// A digest of its code, which shows edits that are in no commit.
    pub code: String,
    /// `release`, or `debug` when the timings mean little.
    pub profile: String,
}

impl Program {
    /// A program that is built as this library is.
    pub fn new(version: &str, commit: &str, code: &str) -> Self {
        let profile = if cfg!(debug_assertions) { "debug" } else { "release" };
        let [version, commit, code, profile] = [version, commit, code, profile].map(str::to_owned);
        Self { version, commit, code, profile }
    }

    /// A user's program, whose methods are known only by its machine code.
    pub(crate) fn of_this_executable() -> std::io::Result<Self> {
        let code = Digest::of_file(&std::env::current_exe()?)?;
        Ok(Self::new(env!("CARGO_PKG_VERSION"), "unknown", &code.to_string()))
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { version, commit, code, profile } = self;
        write!(formatter, "eht {version} (commit {commit}, code {code}, {profile} build)")
    }
}

/// All that tells one kind of computer from another, in its timings and in its last bits.
#[derive(Clone, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
pub struct Machine {
    /// The processor's name.
    pub cpu: String,
    /// The vector instructions of our own kernels.
    pub simd: String,
    /// OpenBLAS's version and options.
    pub blas_build: String,
    /// The kernels that OpenBLAS chose.
    pub blas_kernel: String,
    /// Whether OpenBLAS was built with threads, and so is known to have locks.
    pub blas_threaded: bool,
}

/// Where one process did its share of the work.
#[derive(Deserialize, Serialize)]
pub(crate) struct Sitting {
    pub machine: Machine,
    pub threads: usize,
}

impl Sitting {
    pub fn here(threads: usize) -> Self {
        let system =
            System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
        let cpu =
            system.ok().and_then(|system| Some(system.cpus().first()?.brand().trim().to_owned()));
        let machine = Machine {
            cpu: cpu.unwrap_or_else(|| "unknown".to_owned()),
            simd: instruction_set().to_owned(),
            blas_build: blas_build().to_owned(),
            blas_kernel: blas_kernel(),
            blas_threaded: blas_is_threaded(),
        };
        Self { machine, threads }
    }
}
