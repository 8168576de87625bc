//! Tells a table's format by its content, and hands it to the reader of that format.

use std::io::Read;
use std::path::Path;

use eht_io::{Result, bail};

use crate::delimited::RowSource;
use crate::encoding::{Input, Naming};
use crate::in_memory::NamedColumn;
use crate::observations::{Observations, Wanted};
use crate::selection::Selection;
use crate::table::Table;
use crate::text::{self, Source};
use crate::{delimited, hdf_table, libsvm};

/// Some writers put this many bytes of their own before the signature.
const USER_BLOCK: usize = 512;
const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// Where a table comes from.
#[derive(Clone, Copy)]
pub enum TableSource<'a> {
    /// A file in any format, where `-` is standard input.
    File(&'a Path),
    /// Columns of one length, which are understood as those of a CSV would be.
    Columns(&'a [NamedColumn]),
}

enum Format<'a> {
    Hdf5(&'a Path),
    Libsvm(Source),
    Delimited(RowSource<'a>),
}

impl<'a> Format<'a> {
    fn of(table: TableSource<'a>) -> Result<Self> {
        let source = match table {
            TableSource::Columns(all) => return Ok(Self::Delimited(RowSource::Columns(all))),
            TableSource::File(path) if is_hdf5(path)? => return Ok(Self::Hdf5(path)),
            TableSource::File(path) => Source::new(path)?,
        };
        let head = source.head()?;
        if libsvm::is_libsvm(&head) {
            return Ok(Self::Libsvm(source));
        }
        Ok(Self::Delimited(RowSource::Text { source, head }))
    }
}

/// Whether a file starts as HDF5 does. A pipe is not, and is left unread.
pub fn is_hdf5(path: &Path) -> Result<bool> {
    if path == Path::new(text::STDIN) || !std::fs::metadata(path)?.is_file() {
        return Ok(false);
    }
    let (file, mut head) = (std::fs::File::open(path)?, Vec::new());
    file.take((USER_BLOCK + SIGNATURE.len()) as u64).read_to_end(&mut head)?;
    Ok(head.starts_with(SIGNATURE) || head.ends_with(SIGNATURE))
}

impl Table {
    /// Reads a table to fit.
    pub fn read(source: TableSource<'_>, selection: &Selection) -> Result<Self> {
        let table = match Format::of(source)? {
            Format::Hdf5(path) => hdf_table::read(path, selection),
            Format::Libsvm(source) => libsvm::read(&source, selection),
            Format::Delimited(rows) => delimited::read(&rows, selection),
        };
        table?.finished(selection)
    }
}

impl Observations {
    /// Finds each input by its name.
    pub fn read(source: TableSource<'_>, wanted: &Wanted<'_>) -> Result<Self> {
        let needs_csv =
            |input: &&Input| wanted.naming == Naming::Header || !input.levels.is_empty();
        match (Format::of(source)?, wanted.inputs.iter().find(needs_csv)) {
            (Format::Delimited(rows), _) => delimited::observe(&rows, wanted),
            (_, Some(input)) => {
                bail!("has no column {:?}: the model needs a CSV like its own", input.name)
            }
            (Format::Hdf5(path), None) => hdf_table::observe(path, wanted),
            (Format::Libsvm(source), None) => libsvm::observe(&source, wanted),
        }
    }
}
