//! Golden runs, studies and the store.

mod golden;
mod studies;
