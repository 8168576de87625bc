//! A fitted path, as short tables and as a figure.

mod calibration;
mod coefficients;
mod layout;
mod path;
mod plot;
mod text;

pub use calibration::{Calibration, CalibrationPoint, calibration_figure};
pub use coefficients::{Coefficient, Coefficients, measures_in_words, significant};
pub use path::{FittedModel, FittedPath, Term, printable};
pub use plot::figure;
pub use text::{WIDEST_TELLING_GAP, runner_up_in_words, runners_up_table, sizes_table};
