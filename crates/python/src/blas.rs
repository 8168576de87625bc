//! Makes the package's OpenBLAS safe for one call. It is not NumPy's, which is never affected.

use std::sync::{Mutex, MutexGuard, PoisonError};

use eht_io::{Result, memory};
use eht_linalg::openblas::{blas_counts_by_thread, blas_has_locks, blas_threads, set_blas_threads};
use eht_linalg::threads::use_own_pool;

/// Readies the thread that does a call's work. It must hold the result while it works.
///
/// A nested call comes from a user's function, for which the outer call is waiting.
pub fn prepare_worker(threads: usize, is_nested: bool) -> Result<Option<MutexGuard<'static, ()>>> {
    static ONE_CALL_AT_A_TIME: Mutex<()> = Mutex::new(());
    let takes_turns = !blas_has_locks() && !is_nested;
    let turn =
        takes_turns.then(|| ONE_CALL_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner));
    memory::map_blas_buffer(|| {
        set_blas_threads(1);
        blas_threads();
    })?;
    // The last bits of a result depend on this.
    if blas_counts_by_thread() || blas_threads() != 1 {
        set_blas_threads(1);
    }
    let is_limited = memory::address_space_limit().is_some();
    use_own_pool(if is_limited { memory::reserve_threads(threads) } else { threads });
    Ok(turn)
}
