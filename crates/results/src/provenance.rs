//! What produced a set of results.

use std::fmt;

/// The program, machines and settings behind a set of results.
#[derive(Clone, Debug, PartialEq)]
pub struct Provenance {
    /// The seed of every instance.
    pub seed: String,
    /// The program that computed every run, but for those whose [`Origin`] names another.
    pub program: Program,
    /// The most trials that ran at once in one process.
    pub threads: usize,
    /// At least one. If there are more, each run has its place in this list as `machine`.
    pub machines: Vec<Machine>,
}

/// What a reader needs in order to check a solver or a generator that is not built in. Any may be empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Origin {
    /// What it was called with.
    pub parameters: String,
    /// Its code, as far as it is the user's.
    pub source: String,
    /// What it ran on, with the versions.
    pub packages: String,
    /// The build of eht that ran it, if it was joined from other results.
    pub program: String,
}

/// The program that runs a study. Runs of two that differ in any field are never mixed.
#[derive(Clone, Debug, PartialEq)]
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
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { version, commit, code, profile } = self;
        write!(formatter, "eht {version} (commit {commit}, code {code}, {profile} build)")
    }
}

/// All that tells one kind of computer from another, in its timings and in its last bits.
#[derive(Clone, Debug, Eq, Ord, PartialEq, PartialOrd)]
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
