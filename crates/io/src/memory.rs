//! How much this process may hold, in bytes.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::error::Result;

/// Less than this is taken to fit without asking the system.
const SURELY_FITS: f64 = 1e8;

/// The machine's memory, within the limits of a container or a job.
#[derive(Clone, Copy, Debug)]
pub struct Memory {
    /// All of it.
    pub total: f64,
    /// What other programs leave now.
    pub available: f64,
}

impl Memory {
    /// Asks the system. What it will not tell is infinite.
    pub fn now() -> Self {
        let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
        let known = |bytes: u64| if bytes == 0 { f64::INFINITY } else { bytes as f64 };
        let (total, available) = System::new_with_specifics(ram).map_or((0, 0), |system| {
            let group = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
            (system.total_memory().min(group), system.available_memory())
        });
        Self { total: known(total), available: known(available) }.within(address_space())
    }

    /// The same, under a further limit.
    #[must_use]
    pub fn within(self, limit: f64) -> Self {
        let total = self.total.min(limit);
        Self { total, available: self.available.min(total) }
    }

    /// Refuses `work` if it needs more than there is.
    pub fn check(self, work: &str, bytes: f64) -> Result<()> {
        if bytes > self.total {
            let [needed, total] = [bytes, self.total].map(in_words);
            crate::bail!("{work} needs {needed} of memory, and there is {total}");
        }
        Ok(())
    }
}

/// [`Memory::check`], on this machine.
pub fn check_fits(work: &str, bytes: f64) -> Result<()> {
    if bytes < SURELY_FITS { Ok(()) } else { Memory::now().check(work, bytes) }
}

fn in_words(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}

/// What `ulimit -v` allows.
fn address_space() -> f64 {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    if let Some(limit) = rustix::process::getrlimit(rustix::process::Resource::As).current {
        return limit as f64;
    }
    f64::INFINITY
}
