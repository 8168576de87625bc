//! The arrays of an HDF5 file.

use std::path::Path;

use eht_io::hdf_variable::{self, Variable, Writer};
use eht_io::{Numbers, Result};

use super::file::ArrayFile;

pub(crate) struct Hdf5(hdf5::File);

impl Hdf5 {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self(eht_io::hdf::open(path)?))
    }
}

impl ArrayFile for Hdf5 {
    fn format(&self) -> &'static str {
        "HDF5"
    }

    fn names(&self) -> Result<Vec<String>> {
        hdf_variable::names(&self.0)
    }

    fn array(&self, name: &str, codes: &[f64]) -> Result<(Numbers, Writer)> {
        let variable = Variable::open(&self.0, name)?;
        let mut numbers = variable.numbers()?;
        numbers.clear(codes);
        Ok((numbers, variable.writer))
    }
}
