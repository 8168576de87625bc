//! Numbers in HDF5.

use std::io::Read;
use std::path::Path;

use hdf5::{Container, File};
use ndarray::ArrayD;

use crate::{Error, Result, memory, text};

/// Some writers put this many bytes of their own before the signature.
const USER_BLOCK: usize = 512;
const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

impl From<hdf5::Error> for Error {
    fn from(error: hdf5::Error) -> Self {
        Self(format!("cannot be read as HDF5: {error}"))
    }
}

/// Whether a file starts as HDF5 does. A pipe is not, and is left unread.
pub fn is_hdf5(path: &Path) -> Result<bool> {
    if path == Path::new(text::STDIN) || !std::fs::metadata(path)?.is_file() {
        return Ok(false);
    }
    let mut head = Vec::new();
    std::fs::File::open(path)?
        .take((USER_BLOCK + SIGNATURE.len()) as u64)
        .read_to_end(&mut head)?;
    Ok(head.starts_with(SIGNATURE) || head.ends_with(SIGNATURE))
}

/// Opens a file without HDF5's lock, which a notebook may hold and a cluster's disks may lack.
pub fn open(path: &Path) -> hdf5::Result<File> {
    File::with_options().with_fapl(|access| access.file_locking(false)).open(path)
}

/// Makes a file, has `fill` write it, and closes it.
pub fn write(path: &Path, fill: impl FnOnce(&File) -> hdf5::Result<()>) -> Result<()> {
    // Buffered numbers would be written as their dataset is dropped, where an error is lost.
    let created = File::with_options()
        .with_fapl(|access| access.file_locking(false).chunk_cache(1, 0, 1.0).sieve_buf_size(0))
        .create(path);
    created.and_then(|file| fill(&file).and_then(|()| file.close())).map_err(|error| {
        // Where the system gave the cause, HDF5 buries it among addresses and offsets.
        let text = error.to_string();
        let cause = text.split_once("error message = '").and_then(|(_, it)| it.split_once('\''));
        Error(cause.map_or(&text[..], |(cause, _)| cause).to_owned())
    })
}

/// Reads numbers of any width. A small file can declare a vast array, so its size is checked first.
pub fn read_numbers(container: &Container) -> Result<ArrayD<f64>> {
    let shape = container.shape();
    let bytes = shape.iter().map(|&len| len as f64).product::<f64>() * 8.0;
    memory::check_fits(&format!("the shape {shape:?}"), bytes)?;
    Ok(container.read_dyn()?)
}
