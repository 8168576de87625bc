//! What a table needs of a file of arrays.

use eht_io::hdf_variable::Writer;
use eht_io::{Numbers, Result};

pub(crate) trait ArrayFile {
    /// The format's name.
    fn format(&self) -> &'static str;

    fn names(&self) -> Result<Vec<String>>;

    /// The array of one of those names as it is stored, with NaN for each of the `codes`, and the program that
    /// stored it.
    fn array(&self, name: &str, codes: &[f64]) -> Result<(Numbers, Writer)>;
}
