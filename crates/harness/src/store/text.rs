//! Text in HDF5. It is written at a fixed length, the one kind that Octave reads.

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, Group, H5Type};

use crate::error::{Error, Result};

/// The longest text, in bytes. The binding needs a length at compile time; the file holds only
/// the bytes that are used.
const CAPACITY: usize = 1 << 16;

pub(super) fn write_text(group: &Group, name: &str, text: &str) -> hdf5::Result<()> {
    write(group, name, &[text], &[])
}

pub(super) fn write_texts(group: &Group, name: &str, texts: &[&str]) -> hdf5::Result<()> {
    write(group, name, texts, &[texts.len()])
}

fn write(group: &Group, name: &str, texts: &[&str], shape: &[usize]) -> hdf5::Result<()> {
    let width = texts.iter().map(|text| text.len()).max().unwrap_or(0) + 1;
    let create = |kind| group.new_dataset_builder().empty_as(&kind).shape(shape).create(name);
    let too_long = |_| hdf5::Error::from(format!("{name} is longer than {CAPACITY} bytes"));
    if texts.iter().all(|text| text.is_ascii()) {
        let texts: std::result::Result<Vec<_>, _> =
            texts.iter().map(FixedAscii::<CAPACITY>::from_ascii).collect();
        create(TypeDescriptor::FixedAscii(width))?.write_raw(&texts.map_err(too_long)?)
    } else {
        let texts: std::result::Result<Vec<FixedUnicode<CAPACITY>>, _> =
            texts.iter().map(|text| text.parse()).collect();
        create(TypeDescriptor::FixedUnicode(width))?.write_raw(&texts.map_err(too_long)?)
    }
}

/// The strings of a dataset or attribute, or `None` if it holds something else.
pub(crate) fn read_texts(container: &Container) -> Result<Option<Vec<String>>> {
    fn read<T: H5Type>(
        container: &Container,
        bytes: fn(&T) -> &[u8],
    ) -> Result<Option<Vec<String>>> {
        if container.size() > 256 {
            return Err(Error::Input(format!(
                "holds {} strings, where a few belong",
                container.size()
            )));
        }
        let decode = |text| String::from_utf8_lossy(bytes(text)).into_owned();
        Ok(Some(container.read_raw::<T>()?.iter().map(decode).collect()))
    }
    match container.dtype()?.to_descriptor()? {
        TypeDescriptor::FixedAscii(_) => read(container, FixedAscii::<CAPACITY>::as_bytes),
        TypeDescriptor::FixedUnicode(_) => read(container, FixedUnicode::<CAPACITY>::as_bytes),
        TypeDescriptor::VarLenAscii => read(container, VarLenAscii::as_bytes),
        TypeDescriptor::VarLenUnicode => read(container, VarLenUnicode::as_bytes),
        _ => Ok(None),
    }
}
