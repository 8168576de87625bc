//! What produced a set of results.

use eht_core::openblas;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

/// The program that runs a study.
#[derive(Clone, Copy, Debug)]
pub struct Program {
    /// Its version.
    pub version: &'static str,
    /// The commit that it was built from.
    pub commit: &'static str,
}

/// The program, machine and settings behind a set of results.
#[derive(Clone, Debug, PartialEq)]
pub struct Provenance {
    /// The seed of every instance.
    pub seed: String,
    /// The program's version.
    pub version: String,
    /// The commit that the program was built from.
    pub commit: String,
    /// `release`, or `debug` when the timings mean little.
    pub profile: String,
    /// The processor's name.
    pub cpu: String,
    /// The vector instructions of our own kernels.
    pub simd: String,
    /// The trials that ran at once.
    pub threads: usize,
    /// OpenBLAS's version and options.
    pub blas_build: String,
    /// The kernels that OpenBLAS chose.
    pub blas_kernel: String,
    /// Whether OpenBLAS was built with threads, and so is known to have locks.
    pub blas_threaded: bool,
}

impl Provenance {
    pub(crate) fn of_this_run(program: Program, seed: u64, threads: usize) -> Self {
        let system =
            System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
        let cpu =
            system.ok().and_then(|system| Some(system.cpus().first()?.brand().trim().to_owned()));
        Self {
            seed: seed.to_string(),
            version: program.version.to_owned(),
            commit: program.commit.to_owned(),
            profile: if cfg!(debug_assertions) { "debug" } else { "release" }.to_owned(),
            cpu: cpu.unwrap_or_else(|| "unknown".to_owned()),
            simd: eht_core::instruction_set().to_owned(),
            threads,
            blas_build: openblas::build().to_owned(),
            blas_kernel: openblas::kernel(),
            blas_threaded: openblas::is_threaded(),
        }
    }
}
