//! Threads, memory, and whether this run is for its timings.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use eht_linalg::openblas::set_blas_threads;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// Whether `cargo bench` started this. Under `cargo test` a benchmark only has to run.
pub fn is_measuring() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}

/// Criterion's arguments come to every benchmark, and any that is not its name leaves it out.
pub fn is_asked_for(name: &str) -> bool {
    std::env::args().skip(1).all(|argument| argument == "--bench" || argument == name)
}

/// The shape itself, or a twentieth of each side when nothing is measured.
pub fn scaled((rows, columns): (usize, usize)) -> (usize, usize) {
    if is_measuring() { (rows, columns) } else { (rows / 20, columns / 20) }
}

/// Whether this many bytes of data, and what a solve adds, fit in memory. If not, it says so.
pub fn is_room_for(name: &str, bytes: usize) -> bool {
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let free = System::new_with_specifics(ram).map_or(u64::MAX, |system| {
        // A container's limit counts the page cache as used, though that gives way.
        let in_container = system.cgroup_limits().map(|it| it.total_memory.saturating_sub(it.rss));
        system.available_memory().min(in_container.unwrap_or(u64::MAX))
    });
    let (needed, free) = (1.25 * bytes as f64 / 1e9, free as f64 / 1e9);
    if needed > free {
        println!("Skipping {name}: it needs {needed:.1} GB of memory, and {free:.1} GB is free.");
    }
    needed <= free
}

/// The cores that a measurement may use.
#[derive(Clone, Copy, Debug)]
pub enum Threads {
    /// As in a study.
    One,
    /// As in a lone solve.
    All,
}

impl Threads {
    /// The time that `work` takes, `repeats` times over.
    pub fn time<T>(self, repeats: u64, mut work: impl FnMut() -> T + Send) -> Duration {
        static ONE: LazyLock<rayon::ThreadPool> = LazyLock::new(|| {
            rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread starts")
        });
        let mut timed = move || {
            let start = Instant::now();
            (0..repeats).for_each(|_| drop(std::hint::black_box(work())));
            start.elapsed()
        };
        match self {
            Self::One => {
                set_blas_threads(1);
                ONE.install(timed)
            }
            Self::All => {
                set_blas_threads(rayon::current_num_threads());
                timed()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_size_past_the_memory_is_skipped() {
        assert!(super::is_room_for("a page", 4096));
        assert!(!super::is_room_for("a petabyte", 1 << 50));
    }
}
