//! Which threads take the work that is shared among the cores.
//!
//! Usually they are rayon's global pool. A forked process inherits that pool without its threads,
//! and would wait for them for ever. So a program that may fork gives each call its own.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// The threads start only when some work is shared.
struct OwnPool {
    threads: usize,
    pool: OnceCell<ThreadPool>,
}

thread_local! {
    static OWN_POOL: RefCell<Option<Rc<OwnPool>>> = const { RefCell::new(None) };
}

/// From here on, the work that this thread shares goes to a pool that ends with this thread.
pub fn use_own_pool(threads: usize) {
    OWN_POOL.set(Some(Rc::new(OwnPool { threads, pool: OnceCell::new() })));
}

/// As many of these threads as may call BLAS at once. An OpenBLAS without locks gives wrong numbers to
/// more than one.
pub fn safe_threads(wanted: usize) -> usize {
    #[cfg(feature = "openblas")]
    if !crate::openblas::blas_has_locks() {
        return 1;
    }
    wanted
}

/// The number of threads that shared work gets.
pub fn pool_threads() -> usize {
    safe_threads(planned_threads())
}

fn planned_threads() -> usize {
    OWN_POOL
        .with_borrow(|own| own.as_ref().map_or_else(rayon::current_num_threads, |it| it.threads))
}

/// An OpenMP build of OpenBLAS has a count for each thread, which a new one must set for itself.
fn hold_own_blas_at_one() {
    #[cfg(feature = "openblas")]
    if crate::openblas::blas_counts_by_thread() {
        crate::openblas::set_blas_threads(1);
    }
}

/// Runs work that calls rayon. Every such call in these libraries must be inside this function.
pub fn in_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if planned_threads() > pool_threads() {
        use_own_pool(pool_threads());
    }
    let Some(own) = OWN_POOL.with_borrow(Clone::clone) else { return work() };
    let start = || {
        ThreadPoolBuilder::new()
            .num_threads(own.threads)
            .start_handler(|_| hold_own_blas_at_one())
            .build()
    };
    own.pool.get_or_init(|| start().expect("cannot start threads")).install(work)
}
