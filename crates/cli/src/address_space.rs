//! What keeps the program from hanging or aborting under `ulimit -v`.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, with an error and exit status 2 in place of an abort. It is the last
/// resort, for what the estimates of memory have missed.
struct Refusing;

#[global_allocator]
static ALLOCATOR: Refusing = Refusing;

// SAFETY: each method hands its arguments to the system's allocator, which has the same contract.
unsafe impl GlobalAlloc for Refusing {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

fn granted(block: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] = b"error: this needs more memory than the system allows\n";
    if block.is_null() {
        // SAFETY: the pointer and the length are one slice's. Neither call allocates or takes a
        // lock, and every file of ours is whole or absent at any moment.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(2)
        }
    }
    block
}

/// As it is loaded, OpenBLAS starts a thread for each core. Each maps 128 MiB, and retries for ever
/// if that fails. So under a limit the process has one core until `main`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod before_main {
    use std::sync::OnceLock;

    use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

    static CORES: OnceLock<CpuSet> = OnceLock::new();

    // The loader calls the functions in this section before those of any library.
    #[used]
    #[unsafe(link_section = ".preinit_array")]
    static HIDE_CORES: extern "C" fn() = hide_cores;

    extern "C" fn hide_cores() {
        let is_limited = eht_io::memory::address_space_limit().is_some();
        let Some(cores) = is_limited.then(|| sched_getaffinity(None).ok()).flatten() else {
            return;
        };
        let mut one = CpuSet::new();
        (0..CpuSet::MAX_CPU)
            .filter(|&core| cores.is_set(core))
            .take(1)
            .for_each(|core| one.set(core));
        if sched_setaffinity(None, &one).is_ok() {
            CORES.get_or_init(|| cores);
        }
    }

    pub fn restore_cores() {
        let Some(cores) = CORES.get() else { return };
        // If this fails, the program runs on one core.
        let _ = sched_setaffinity(None, cores);
        // SAFETY: it takes any numbers. Otherwise each thread would map 64 MiB for its own heap.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// It must be the first thing that `main` calls.
pub fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    before_main::restore_cores();
}
