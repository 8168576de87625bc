//! A problem's keys as variables at the root of an HDF5 file.

use std::path::Path;

use eht_io::hdf::{self, read_numbers};
use eht_io::hdf_text::read_texts;
use eht_io::hdf_variable::{self, Variable};
use eht_io::{Error, Numbers, Result};
use hdf5::Group;

use super::fields::{Field, Fields, NESTED_KEY, Wanted};

pub(super) fn read(path: &Path, wanted: Wanted) -> Result<Fields<'static>> {
    let file = hdf::open(path)?;
    let mut fields = Fields::default();
    for name in hdf_variable::names(&file)? {
        match file.group(&name).ok().filter(|_| name == NESTED_KEY) {
            Some(group) => {
                for inner in group.member_names()? {
                    read_variable(&group, &inner, &format!("{name}_{inner}"), wanted, &mut fields)?;
                }
            }
            None => read_variable(&file, &name, &name, wanted, &mut fields)?,
        }
    }
    // Small values are often saved as attributes. Tools add others of their own, which are let be.
    for key in file.attr_names()?.iter().filter(|key| wanted.keys.contains(&key.as_str())) {
        let attribute = file.attr(key)?;
        let read =
            || field(read_texts(&attribute)?, || read_numbers(&attribute).map(Numbers::Double));
        fields.insert(key, read().map_err(|error| error.within(key))?)?;
    }
    Ok(fields)
}

fn read_variable(
    group: &Group,
    name: &str,
    key: &str,
    wanted: Wanted,
    fields: &mut Fields,
) -> Result<()> {
    let mut writer = fields.writer;
    let mut read = || {
        let variable = Variable::open(group, name)?;
        if ["a", "x", "path"].contains(&key) {
            writer = variable.writer;
        }
        field(variable.texts()?, || variable.numbers())
    };
    fields.read(key, wanted, || read().map_err(|error| error.within(key)))?;
    fields.writer = writer;
    Ok(())
}

fn field(
    texts: Option<Vec<String>>,
    numbers: impl FnOnce() -> eht_io::Result<Numbers>,
) -> Result<Field<'static>> {
    match texts.as_deref() {
        None => Ok(Field::Numbers(numbers()?)),
        Some([text]) => Ok(Field::Text(text.clone())),
        Some(texts) => {
            Err(Error::Input(format!("holds {} strings, not one string or numbers", texts.len())))
        }
    }
}
