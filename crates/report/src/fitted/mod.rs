//! A fitted path, as short tables and as a figure.

mod coefficients;
mod layout;
mod path;
mod plot;
mod text;

pub use coefficients::{Coefficient, Coefficients, measures_in_words, significant};
pub use path::{FittedModel, FittedPath, Term, printable};
pub use plot::figure;
pub use text::{runner_up_in_words, runners_up_table, sizes_table};
