//! A problem's keys as datasets at the root of an HDF5 file.

use std::path::Path;

use eht_io::hdf::{self, read_numbers};
use eht_io::hdf_text::read_texts;
use hdf5::Container;

use super::fields::{Field, Fields};
use crate::error::{Error, Result};

pub(super) fn read(path: &Path, keys: &[&str]) -> Result<Fields> {
    let file = hdf::open(path)?;
    let mut fields = Fields::default();
    for key in file.member_names()? {
        if keys.contains(&key.as_str()) {
            let dataset =
                file.dataset(&key).map_err(|_| Error::Input(format!("{key} must be a dataset")))?;
            fields.insert(&key, field(&dataset).map_err(|error| error.within(&key))?)?;
        } else {
            fields.skip(&key);
        }
    }
    // Small values are often saved as attributes. Tools add others of their own, which are let be.
    for key in file.attr_names()?.iter().filter(|key| keys.contains(&key.as_str())) {
        fields.insert(key, field(&*file.attr(key)?).map_err(|error| error.within(key))?)?;
    }
    Ok(fields)
}

fn field(container: &Container) -> Result<Field> {
    match read_texts(container)?.as_deref() {
        None => Ok(Field::Numbers(read_numbers(container)?)),
        Some([text]) => Ok(Field::Text(text.clone())),
        Some(texts) => {
            Err(Error::Input(format!("holds {} strings, not one string or numbers", texts.len())))
        }
    }
}
