//! The machine and the program that do the work.

use eht_linalg::instruction_set;
use eht_linalg::openblas::{blas_build, blas_is_threaded, blas_kernel};
use eht_results::{Machine, Program};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use crate::digest::Digest;

/// The machine on which one process did its share of the work, and its threads.
#[derive(Clone)]
pub(crate) struct Host {
    pub machine: Machine,
    pub threads: usize,
}

impl Host {
    pub fn here(threads: usize) -> Self {
        let cpus = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
        let system = System::new_with_specifics(cpus).ok();
        let cpu = system.as_ref().and_then(|system| system.cpus().first());
        let machine = Machine {
            cpu: cpu.map_or("unknown", |cpu| cpu.brand().trim()).to_owned(),
            simd: instruction_set().to_owned(),
            blas_build: blas_build().to_owned(),
            blas_kernel: blas_kernel(),
            blas_threaded: blas_is_threaded(),
        };
        Self { machine, threads }
    }
}

/// A user's program, whose methods are known only by its machine code.
pub(crate) fn this_executable() -> std::io::Result<Program> {
    let code = Digest::of_file(&std::env::current_exe()?)?;
    Ok(Program::new(env!("CARGO_PKG_VERSION"), "unknown", &code.to_string()))
}
