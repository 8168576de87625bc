//! Counts the multiply-adds of products and factors, as a cost that no clock or machine changes.
//!
//! Each thread has its own count, so that of a run is whole only if the run stays on one thread, as
//! in a study. Passes over single vectors are left out.

use std::cell::Cell;

thread_local! {
    static COUNT: Cell<usize> = const { Cell::new(0) };
}

/// Adds to this thread's count.
#[inline]
pub fn count(multiply_adds: usize) {
    COUNT.set(COUNT.get().wrapping_add(multiply_adds));
}

/// Adds what a fast Fourier transform of this length takes.
pub fn count_transform(length: usize) {
    count(2 * length * length.max(2).ilog2() as usize);
}

/// Counts from the moment that it is made. It must be read on the same thread.
#[derive(Clone, Copy, Debug)]
pub struct Meter(usize);

impl Meter {
    /// A meter at 0.
    pub fn start() -> Self {
        Self(COUNT.get())
    }

    /// The multiply-adds since its start.
    pub fn read(self) -> usize {
        COUNT.get().wrapping_sub(self.0)
    }
}

/// Does something that is no part of a method, such as tracing it.
pub fn uncounted<T>(task: impl FnOnce() -> T) -> T {
    let before = COUNT.get();
    let result = task();
    COUNT.set(before);
    result
}
