//! The cores, and what is wrong with this machine's OpenBLAS.

use eht_harness::run::thread_count;
use eht_io::{Error, Result, memory};
use eht_linalg::openblas::{
    blas_counts_by_thread, blas_has_fallen_back, blas_kernel, set_blas_threads,
};

use crate::output;

/// It must come before the first call of BLAS.
pub fn check_room_for_blas() -> Result<()> {
    memory::map_blas_buffer(|| _ = eht_linalg::openblas::blas_threads())
}

/// Gives one solve the threads. BLAS uses them in the set-up, and rayon in the iterations.
pub fn share_one_solve(asked: Option<usize>) -> Result<()> {
    // Threads of its own would cost OpenBLAS more of a limited address space than is planned for.
    let blas_threads = if memory::address_space_limit().is_some() { Some(1) } else { asked };
    start_threads(asked, blas_threads)
}

/// Gives a fit's threads to rayon. Its BLAS calls are tiny, and their last bits must not vary.
pub fn share_one_fit(asked: Option<usize>) -> Result<()> {
    start_threads(asked, Some(1))
}

/// With `None`, a library takes every core, or what its environment variable says.
fn start_threads(asked: Option<usize>, blas_threads: Option<usize>) -> Result<()> {
    check_room_for_blas()?;
    let threads = memory::reserve_threads(thread_count(asked)?);
    let is_chosen = asked.is_some() || memory::address_space_limit().is_some();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(if is_chosen { threads } else { 0 });
    pool.build_global().map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?;
    if let Some(count) = blas_threads {
        set_blas_threads(count);
        if blas_counts_by_thread() {
            rayon::broadcast(|_| set_blas_threads(count));
        }
    }
    Ok(())
}

pub fn warn_of_slow_kernels() {
    if blas_has_fallen_back() {
        output::message(format_args!(
            "warning: OpenBLAS is using its slow {} kernels, though this CPU has AVX2; set \
             OPENBLAS_CORETYPE=Haswell in the environment, or install OpenBLAS 0.3.25 or later",
            blas_kernel()
        ));
    }
}
