//! Text in HDF5. It is written at a fixed length and marked as ASCII, the one kind that Octave
//! reads.

use std::ops::Range;

use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, Dataset, Group, H5Type};

use crate::error::{Error, Result};

/// The longest text. The binding needs a length at compile time; the file holds only the bytes
/// that are used.
pub const MAX_TEXT_BYTES: usize = 1 << 16;
/// The longest text in a list.
pub const MAX_MESSAGE_BYTES: usize = 1 << 9;
/// A string takes its longest size on the way to or from the file, so a list goes in blocks.
const BLOCK: usize = 1024;

/// Writes one text as a dataset.
pub fn write_text(group: &Group, name: &str, text: &str) -> hdf5::Result<()> {
    write::<MAX_TEXT_BYTES>(group, name, &[text], &[])
}

/// Writes a list of short texts as a dataset.
pub fn write_texts(group: &Group, name: &str, texts: &[&str]) -> hdf5::Result<()> {
    write::<MAX_MESSAGE_BYTES>(group, name, texts, &[texts.len()])
}

/// Octave passes over attributes, so these may be of variable length.
pub fn write_text_attribute(
    group: &Group,
    name: &str,
    texts: &[&str],
    shape: &[usize],
) -> hdf5::Result<()> {
    let parse = |text: &&str| text.parse().map_err(|cause| format!("{name}: {cause}").into());
    let texts = texts.iter().map(parse).collect::<hdf5::Result<Vec<VarLenUnicode>>>()?;
    group.new_attr::<VarLenUnicode>().shape(shape).create(name)?.write_raw(&texts)
}

/// Writes one text as an attribute that lies in its group's header.
pub fn write_fixed_attribute(group: &Group, name: &str, text: &str) -> hdf5::Result<()> {
    let value =
        marked_as_ascii::<MAX_TEXT_BYTES>(text).ok_or_else(|| format!("{name} is too long"))?;
    let kind = TypeDescriptor::FixedAscii(text.len() + 1);
    group.new_attr_builder().empty_as(kind).create(name)?.write_scalar(&value)
}

fn write<const CAPACITY: usize>(
    group: &Group,
    name: &str,
    texts: &[&str],
    shape: &[usize],
) -> hdf5::Result<()> {
    let width = texts.iter().map(|text| text.len()).max().unwrap_or(0) + 1;
    let builder = crate::hdf::checked_dataset(group, shape, width);
    let dataset = builder.empty_as(TypeDescriptor::FixedAscii(width)).shape(shape).create(name)?;
    let too_long = || hdf5::Error::from(format!("{name} is longer than {CAPACITY} bytes"));
    let convert = |text: &&str| marked_as_ascii::<CAPACITY>(text).ok_or_else(too_long);
    for (number, block) in texts.chunks(BLOCK).enumerate() {
        let block = block.iter().map(convert).collect::<hdf5::Result<Vec<_>>>()?;
        match dataset.ndim() {
            0 => dataset.write_raw(&block)?,
            _ => dataset.write_slice(&block, number * BLOCK..number * BLOCK + block.len())?,
        }
    }
    Ok(())
}

/// The bytes stay UTF-8. At a dataset that is marked so, Octave gives up on the rest of the file.
#[allow(unsafe_code)]
fn marked_as_ascii<const CAPACITY: usize>(text: &str) -> Option<FixedAscii<CAPACITY>> {
    // SAFETY: this only copies bytes. Its callers hand them to HDF5, and never view them as ASCII.
    (text.len() <= CAPACITY).then(|| unsafe { FixedAscii::from_ascii_unchecked(text) })
}

/// The few strings of a dataset or attribute, or `None` if it holds something else.
pub fn read_texts(container: &Container) -> Result<Option<Vec<String>>> {
    read_block(container, None)
}

/// The first `count` strings of a list, with empty ones for any that it lacks.
pub fn read_list(dataset: &Dataset, count: usize) -> Result<Vec<String>> {
    let (mut texts, stored) = (Vec::with_capacity(count), dataset.size().min(count));
    for start in (0..stored).step_by(BLOCK) {
        let block = read_block(dataset, Some(start..stored.min(start + BLOCK)))?;
        texts.extend(block.ok_or_else(|| Error::input("a list of texts holds something else"))?);
    }
    texts.resize(count, String::new());
    Ok(texts)
}

fn read_block(container: &Container, part: Option<Range<usize>>) -> Result<Option<Vec<String>>> {
    fn read<T: H5Type>(
        (container, part): (&Container, Option<Range<usize>>),
        bytes: fn(&T) -> &[u8],
    ) -> Result<Option<Vec<String>>> {
        let texts = match part {
            Some(part) => container.read_slice_1d(part)?,
            None if container.size() <= BLOCK => container.read_raw()?.into(),
            None => crate::bail!("holds {} strings, where a few belong", container.size()),
        };
        let decoded = |text| String::from_utf8_lossy(bytes(text)).into_owned();
        Ok(Some(texts.iter().map(decoded).collect()))
    }
    const SHORT: usize = 2 * MAX_MESSAGE_BYTES;
    let block = (container, part);
    match container.dtype()?.to_descriptor()? {
        TypeDescriptor::FixedAscii(..SHORT) => read(block, FixedAscii::<SHORT>::as_bytes),
        TypeDescriptor::FixedUnicode(..SHORT) => read(block, FixedUnicode::<SHORT>::as_bytes),
        TypeDescriptor::FixedAscii(_) => read(block, FixedAscii::<MAX_TEXT_BYTES>::as_bytes),
        TypeDescriptor::FixedUnicode(_) => read(block, FixedUnicode::<MAX_TEXT_BYTES>::as_bytes),
        TypeDescriptor::VarLenAscii => read(block, VarLenAscii::as_bytes),
        TypeDescriptor::VarLenUnicode => read(block, VarLenUnicode::as_bytes),
        _ => Ok(None),
    }
}
