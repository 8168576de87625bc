//! How work is shared among the cores.

mod parts;
mod pool;
mod split;

pub use parts::{in_parts, map_parts};
pub use pool::{in_pool, pool_threads, safe_threads, use_own_pool};
pub(crate) use split::{map_each, may_use_threads, split};
