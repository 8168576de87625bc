//! How much more this process may take, in bytes.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind, System};

use crate::error::{Error, Result};

/// Less than this is taken to fit without asking the system.
const SURELY_FITS: f64 = 4e6;
const USUALLY_FITS: f64 = 1e8;
/// OpenBLAS maps this much for each thread that calls it at once. It retries for ever if that
/// fails, so the room must be left beforehand.
const BLAS_BUFFER: f64 = 1.36e8;
const THREAD_STACK: f64 = 4e6;

static MAPPED_BUFFERS: AtomicUsize = AtomicUsize::new(0);
static OWN_LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);
static RESERVED_THREADS: AtomicUsize = AtomicUsize::new(0);

/// What is left of the machine's memory, within the limits of a container, a job or `ulimit -v`.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// All that this process does not hold already.
    pub total: f64,
    /// What other programs leave of that now.
    pub available: f64,
    resident: f64,
    addresses: f64,
}

impl Memory {
    /// Asks the system. What it will not tell is infinite.
    pub fn now() -> Self {
        let addresses = address_space_limit().unwrap_or(f64::INFINITY);
        let infinite = f64::INFINITY;
        let unknown = Self { total: infinite, available: infinite, resident: 0.0, addresses };
        Self::of_this_process(addresses)
            .unwrap_or(unknown)
            .within(OWN_LIMIT.load(Relaxed) as f64)
            .beside_threads(RESERVED_THREADS.load(Relaxed))
    }

    fn of_this_process(addresses: f64) -> Option<Self> {
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let (mut system, id) =
            (System::new_with_specifics(ram).ok()?, sysinfo::get_current_pid().ok()?);
        let sizes = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, sizes);
        let process = system.process(id)?;
        let resident = process.memory() as f64;
        // The system's own answer is for the root group, and would miss the limit of a job.
        let group = process.cgroup_limits().or_else(|| system.cgroup_limits());
        let (limit, used) = group.map_or((u64::MAX, 0), |it| (it.total_memory, it.rss));
        let total = system.total_memory().min(limit) as f64 - resident;
        let available = system.available_memory().min(limit.saturating_sub(used)) as f64;
        let addresses = addresses - process.virtual_memory() as f64;
        (system.total_memory() > 0).then_some(Self { total, available, resident, addresses })
    }

    /// The same, under a further limit on all that the process holds.
    #[must_use]
    pub fn within(self, limit: f64) -> Self {
        self.at_most(limit - self.resident)
    }

    /// What is left once so many threads multiply matrices.
    #[must_use]
    pub fn beside_threads(self, threads: usize) -> Self {
        let buffers = threads.saturating_sub(MAPPED_BUFFERS.load(Relaxed));
        let addresses =
            self.addresses - BLAS_BUFFER * buffers as f64 - THREAD_STACK * threads as f64;
        Self { addresses, ..self.at_most(addresses) }
    }

    fn at_most(self, bytes: f64) -> Self {
        let total = self.total.min(bytes).max(0.0);
        Self { total, available: self.available.min(total), ..self }
    }

    /// Refuses `work` if it needs more than there is.
    pub fn check(self, work: &str, bytes: f64) -> Result<()> {
        if bytes > self.total {
            let [needed, total] = [bytes, self.total].map(in_words);
            let message = format!("{work} needs {needed} of memory, and there is {total}");
            return Err(Error::Memory(message));
        }
        Ok(())
    }
}

/// [`Memory::check`], on this machine.
pub fn check_fits(work: &str, bytes: f64) -> Result<()> {
    if bytes < SURELY_FITS { Ok(()) } else { Memory::now().check(work, bytes) }
}

/// The same for a library call that may be short. Asking the system takes a millisecond, so a small
/// need is checked only under `ulimit -v`.
pub fn check_fits_quickly(work: &str, bytes: f64) -> Result<()> {
    if bytes < USUALLY_FITS && address_space_limit().is_none() {
        return Ok(());
    }
    check_fits(work, bytes)
}

/// Makes every later check in this process keep to a limit of the user's.
pub fn set_limit(bytes: f64) {
    OWN_LIMIT.store(bytes as u64, Relaxed);
}

/// Under `ulimit -v`, has OpenBLAS map its first buffer in `multiply`, or refuses if there is no
/// room for one.
pub fn map_blas_buffer(multiply: impl FnOnce()) -> Result<()> {
    if address_space_limit().is_none() || MAPPED_BUFFERS.load(Relaxed) > 0 {
        return Ok(());
    }
    let left = Memory::now().addresses;
    if left < BLAS_BUFFER + THREAD_STACK {
        let [needed, left] = [BLAS_BUFFER + THREAD_STACK, left.max(0.0)].map(in_words);
        let message = format!("OpenBLAS needs {needed} of memory, and `ulimit -v` leaves {left}");
        return Err(Error::Memory(message));
    }
    multiply();
    MAPPED_BUFFERS.store(1, Relaxed);
    Ok(())
}

/// Makes every later check leave room for up to `wanted` threads, and returns how many. Beyond the
/// first they get at most a quarter of a limited address space.
pub fn reserve_threads(wanted: usize) -> usize {
    let further = (Memory::now().addresses / 4.0 / BLAS_BUFFER) as usize;
    let threads = wanted.min(further.saturating_add(1));
    RESERVED_THREADS.store(threads, Relaxed);
    threads
}

fn in_words(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}

/// What `ulimit -v` allows, if it is set.
pub fn address_space_limit() -> Option<f64> {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        return Some(limit as f64);
    }
    None
}
