//! What the benchmarks share: their data, the plain read that is their limit, and the machine.

mod data;
mod machine;
mod read;

pub use data::{Case, DenseMatrix, Layout, algorithm_1, sparse_matrix};
pub use machine::{Threads, is_asked_for, is_measuring, is_room_for, scaled};
pub use read::quickest_read;
