//! Numbers in HDF5.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use hdf5::dataset::Layout;
use hdf5::file::{LibraryVersion, MetadataCacheConfig};
use hdf5::types::TypeDescriptor;
use hdf5::{Container, DatasetBuilder, File, Group, H5Type};
use ndarray::{ArrayD, ArrayView, Dimension};

use crate::error::{Error, Result};
use crate::memory;

const SMALL_BYTES: usize = 1 << 11;
const MOST_HEADER_BYTES: usize = 65_000;
/// About how much is compressed together.
pub const CHUNK_BYTES: usize = 1 << 19;
const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";

/// Whether a file has the signature of HDF5, at its start or after a writer's own block, which has
/// 512 bytes or a higher power of two. A pipe has not, and is left unread.
pub fn is_hdf5(path: &Path) -> bool {
    let Some(Ok(mut file)) = path.is_file().then(|| std::fs::File::open(path)) else {
        return false;
    };
    let mut bytes_at = |offset: u64| {
        let mut bytes = [0; SIGNATURE.len()];
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
        Some(bytes)
    };
    let offsets = [0].into_iter().chain((9..u64::BITS).map(|power| 1 << power));
    offsets.map_while(&mut bytes_at).any(|bytes| bytes == SIGNATURE)
}

/// Opens a file without HDF5's lock, which a notebook may hold and a cluster's disks may lack.
pub fn open(path: &Path) -> hdf5::Result<File> {
    File::with_options()
        .with_fapl(|access| access.file_locking(false).mdc_config(&small_cache()))
        .open(path)
}

/// A header takes many times its stored size in HDF5's cache, and we visit each only once.
fn small_cache() -> MetadataCacheConfig {
    const BYTES: usize = 1 << 17;
    let usual = MetadataCacheConfig::default();
    MetadataCacheConfig { initial_size: BYTES, min_size: BYTES, max_size: BYTES, ..usual }
}

/// Makes a file in HDF5's oldest format, has `fill` write it, and closes it.
pub fn write(path: &Path, fill: impl FnOnce(&File) -> hdf5::Result<()>) -> Result<()> {
    write_in(LibraryVersion::Earliest, path, fill)
}

/// The same in the format of HDF5 1.10, the first in which every header and index has a checksum.
pub fn write_checked(path: &Path, fill: impl FnOnce(&File) -> hdf5::Result<()>) -> Result<()> {
    write_in(LibraryVersion::V110, path, fill)
}

fn write_in(
    format: LibraryVersion,
    path: &Path,
    fill: impl FnOnce(&File) -> hdf5::Result<()>,
) -> Result<()> {
    // Buffered numbers would be written as their dataset is dropped, where an error is lost.
    let created = File::with_options()
        .with_fapl(|access| access.file_locking(false).chunk_cache(1, 0, 1.0).sieve_buf_size(0))
        .with_fapl(|access| {
            access.libver_bounds(format, LibraryVersion::V110).mdc_config(&small_cache())
        })
        .create(path);
    created.and_then(|file| fill(&file).and_then(|()| file.close())).map_err(|error| {
        // Where the system gave the cause, HDF5 buries it among addresses and offsets.
        let text = error.to_string();
        let cause = text.split_once("error message = '").and_then(|(_, it)| it.split_once('\''));
        Error::Input(cause.map_or(&text[..], |(cause, _)| cause).to_owned())
    })
}

/// Reads numbers of any width. A small file can declare a vast array, so its size is checked first.
pub fn read_numbers<T: H5Type>(container: &Container) -> Result<ArrayD<T>> {
    let kind = match container.dtype()?.to_descriptor() {
        Ok(TypeDescriptor::Compound(_)) => Some("complex numbers or records"),
        Ok(TypeDescriptor::FixedAscii(_) | TypeDescriptor::VarLenAscii)
        | Ok(TypeDescriptor::FixedUnicode(_) | TypeDescriptor::VarLenUnicode) => Some("text"),
        Ok(TypeDescriptor::FixedArray(..) | TypeDescriptor::VarLenArray(_)) => Some("lists"),
        Ok(TypeDescriptor::Reference(_)) => Some("references"),
        _ => None,
    };
    if let Some(kind) = kind {
        crate::bail!("holds {kind}, but must be an array of real numbers");
    }
    let shape = container.shape();
    let bytes = shape.iter().map(|&len| len as f64).product::<f64>() * size_of::<T>() as f64;
    memory::check_fits(&format!("the shape {shape:?}"), bytes)?;
    Ok(container.read_dyn()?)
}

/// Writes one number as an attribute.
pub fn write_attribute<T: H5Type>(group: &Group, name: &str, value: T) -> hdf5::Result<()> {
    group.new_attr::<T>().create(name)?.write_scalar(&value)
}

/// Writes one number as a dataset.
pub fn write_number<T: H5Type>(group: &Group, name: &str, value: T) -> hdf5::Result<()> {
    checked_dataset(group, &[], size_of::<T>()).empty::<T>().create(name)?.write_scalar(&value)
}

/// Writes an array whose entries have a checksum.
pub fn write_array<'a, T: H5Type, D: Dimension>(
    group: &Group,
    name: &str,
    values: impl Into<ArrayView<'a, T, D>>,
) -> hdf5::Result<()> {
    let values = values.into();
    checked_dataset(group, values.shape(), size_of::<T>()).with_data(values).create(name).map(drop)
}

/// A small dataset lies in its header, under that checksum. A large one is compressed in chunks of
/// whole rows, each with its own. A single text that is too long for a header can have neither.
pub(crate) fn checked_dataset(
    group: &Group,
    shape: &[usize],
    entry_bytes: usize,
) -> DatasetBuilder {
    let (builder, bytes) =
        (group.new_dataset_builder(), shape.iter().product::<usize>() * entry_bytes);
    match shape {
        [] if bytes > MOST_HEADER_BYTES => builder,
        [rows, rest @ ..] if bytes > SMALL_BYTES => {
            let rows_a_chunk = (CHUNK_BYTES / (bytes / rows)).clamp(1, *rows);
            builder.chunk([&[rows_a_chunk], rest].concat()).deflate(1).fletcher32()
        }
        _ => builder.layout(Layout::Compact),
    }
}
