//! Text in HDF5. It is written at a fixed length, the one kind that Octave reads.

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, Group, H5Type};

use crate::error::{Error, Result};

/// The longest text. The binding needs a length at compile time; the file holds only the bytes
/// that are used.
pub(crate) const MAX_TEXT_BYTES: usize = 1 << 16;
/// The longest text in a list.
pub(crate) const MAX_MESSAGE_BYTES: usize = 1 << 9;
/// The most bytes that the strings of one dataset may take while they are read.
const MAX_READ_BYTES: usize = 1 << 26;

pub(crate) fn write_text(group: &Group, name: &str, text: &str) -> hdf5::Result<()> {
    write::<MAX_TEXT_BYTES>(group, name, &[text], &[])
}

pub(super) fn write_texts(group: &Group, name: &str, texts: &[&str]) -> hdf5::Result<()> {
    write::<MAX_MESSAGE_BYTES>(group, name, texts, &[texts.len()])
}

/// Octave passes over attributes, so these may be of variable length.
pub(super) fn write_text_attribute(
    group: &Group,
    name: &str,
    texts: &[&str],
    shape: &[usize],
) -> hdf5::Result<()> {
    let texts: std::result::Result<Vec<VarLenUnicode>, _> =
        texts.iter().map(|text| text.parse()).collect();
    let texts = texts.map_err(|cause| format!("{name}: {cause}"))?;
    group.new_attr::<VarLenUnicode>().shape(shape).create(name)?.write_raw(&texts)
}

fn write<const CAPACITY: usize>(
    group: &Group,
    name: &str,
    texts: &[&str],
    shape: &[usize],
) -> hdf5::Result<()> {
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
        if container.size() > MAX_READ_BYTES / size_of::<T>() {
            return Err(Error::Input(format!(
                "holds {} strings, where a few belong",
                container.size()
            )));
        }
        let decode = |text| String::from_utf8_lossy(bytes(text)).into_owned();
        Ok(Some(container.read_raw::<T>()?.iter().map(decode).collect()))
    }
    const SHORT: usize = 2 * MAX_MESSAGE_BYTES;
    match container.dtype()?.to_descriptor()? {
        TypeDescriptor::FixedAscii(..SHORT) => read(container, FixedAscii::<SHORT>::as_bytes),
        TypeDescriptor::FixedUnicode(..SHORT) => read(container, FixedUnicode::<SHORT>::as_bytes),
        TypeDescriptor::FixedAscii(_) => read(container, FixedAscii::<MAX_TEXT_BYTES>::as_bytes),
        TypeDescriptor::FixedUnicode(_) => {
            read(container, FixedUnicode::<MAX_TEXT_BYTES>::as_bytes)
        }
        TypeDescriptor::VarLenAscii => read(container, VarLenAscii::as_bytes),
        TypeDescriptor::VarLenUnicode => read(container, VarLenUnicode::as_bytes),
        _ => Ok(None),
    }
}
