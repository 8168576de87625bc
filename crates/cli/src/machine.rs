//! The cores, and what is wrong with this machine's OpenBLAS.

use eht_core::internal::{blas_has_fallen_back, blas_is_threaded, blas_kernel};
use eht_core::set_blas_threads;
use eht_harness::internal::thread_count;
use eht_harness::{Error, Result};

use crate::output;

/// Gives one solve the threads. BLAS uses them in the set-up, and rayon in the iterations.
pub fn share_one_solve(asked: Option<usize>) -> Result<()> {
    // Left alone, both libraries take every core, or what their environment variables say.
    if asked.is_none() {
        return Ok(());
    }
    let threads = thread_count(asked)?;
    set_blas_threads(threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    pool.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))
}

/// Gives a fit's threads to rayon. Its BLAS calls are tiny, and their last bits must not vary.
pub fn share_one_fit(asked: Option<usize>) -> Result<()> {
    share_one_solve(asked)?;
    set_blas_threads(1);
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

pub fn warn_of_missing_locks() {
    if !blas_is_threaded() {
        output::message(
            "warning: this OpenBLAS was built without threads, and may give wrong numbers when trials \
             run at once; install its pthread build, or pass --threads 1",
        );
    }
}
