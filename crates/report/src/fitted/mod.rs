//! A fitted path, as a short table and as a figure.

mod path;
mod plot;
mod text;

pub use path::{FittedModel, FittedPath, Term, printable};
