//! Methods that are given k, and move from one support of that size to another.

mod cosamp;
mod htp;
mod iterate;
mod niht;
mod subspace;

pub use cosamp::CoSaMp;
pub use htp::Htp;
pub(crate) use iterate::has_progressed;
pub use niht::Niht;
pub use subspace::SubspacePursuit;
