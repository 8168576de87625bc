//! A problem's keys as variables at the root of an HDF5 file.

use std::path::Path;

use eht_io::hdf::{self, read_numbers};
use eht_io::hdf_text::read_texts;
use eht_io::hdf_variable::{self, Variable};
use ndarray::ArrayD;

use super::fields::{Field, Fields};
use crate::error::{Error, Result};

pub(super) fn read(path: &Path, keys: &[&str]) -> Result<Fields> {
    let file = hdf::open(path)?;
    let mut fields = Fields::default();
    for key in hdf_variable::names(&file)? {
        if keys.contains(&key.as_str()) {
            let variable = Variable::open(&file, &key).map_err(|error| error.within(&key))?;
            let read = || field(variable.texts()?, || variable.numbers());
            fields.insert(&key, read().map_err(|error| error.within(&key))?)?;
            if key == "a" {
                fields.writer = variable.writer;
            }
        } else {
            fields.skip(&key);
        }
    }
    // Small values are often saved as attributes. Tools add others of their own, which are let be.
    for key in file.attr_names()?.iter().filter(|key| keys.contains(&key.as_str())) {
        let attribute = file.attr(key)?;
        let read = || field(read_texts(&attribute)?, || read_numbers(&attribute));
        fields.insert(key, read().map_err(|error| error.within(key))?)?;
    }
    Ok(fields)
}

fn field(
    texts: Option<Vec<String>>,
    numbers: impl FnOnce() -> eht_io::Result<ArrayD<f64>>,
) -> Result<Field> {
    match texts.as_deref() {
        None => Ok(Field::Numbers(numbers()?)),
        Some([text]) => Ok(Field::Text(text.clone())),
        Some(texts) => {
            Err(Error::Input(format!("holds {} strings, not one string or numbers", texts.len())))
        }
    }
}
