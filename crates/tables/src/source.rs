//! The bytes of a file or a pipe, unpacked, and readable more than once.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use bzip2::bufread::MultiBzDecoder;
use eht_io::{Result, memory};
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;

pub(crate) const BUFFER: usize = 1 << 16;
/// The path that stands for standard input.
pub(crate) const STDIN: &str = "-";
/// Enough to tell a format by its signature.
const START_BYTES: u64 = 4096;
/// The largest preset of xz needs a quarter of this.
const XZ_KILOBYTES: u32 = 1 << 18;

pub(crate) enum Source {
    File(PathBuf),
    /// From a pipe or a workbook.
    Bytes(Vec<u8>),
}

pub(crate) trait ReadAndSeek: BufRead + Seek {}
impl<T: BufRead + Seek> ReadAndSeek for T {}

impl Source {
    pub fn new(path: &Path) -> Result<Self> {
        Ok(match path {
            _ if path == Path::new(STDIN) => Self::Bytes(read_all(io::stdin())?),
            _ if path.is_file() => Self::File(path.to_owned()),
            _ => Self::Bytes(read_all(File::open(path)?)?),
        })
    }

    /// The bytes as they are stored.
    pub fn raw(&self) -> Result<Box<dyn ReadAndSeek + '_>> {
        Ok(match self {
            Self::File(path) => Box::new(BufReader::with_capacity(BUFFER, File::open(path)?)),
            Self::Bytes(bytes) => Box::new(Cursor::new(bytes)),
        })
    }

    /// The bytes with any compression undone.
    pub fn unpacked(&self) -> Result<Box<dyn Read + '_>> {
        let mut raw = self.raw()?;
        let (format, reader): (_, Box<dyn Read>) = match raw.fill_buf()? {
            [0x1f, 0x8b, ..] => ("gzip", Box::new(MultiGzDecoder::new(raw))),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, b'A' | b'r', ..] => {
                ("bzip2", Box::new(MultiBzDecoder::new(raw)))
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
                ("xz", Box::new(XzReader::new_mem_limit(raw, true, XZ_KILOBYTES)))
            }
            _ => return Ok(raw),
        };
        Ok(Box::new(Unpacking { format, reader }))
    }

    /// The first unpacked bytes.
    pub fn start(&self) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.unpacked()?.take(START_BYTES).read_to_end(&mut start)?;
        Ok(start)
    }
}

/// In growing parts, since the size of a pipe or of what is packed is not known beforehand.
pub(crate) fn read_all(mut reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while reader.by_ref().take(BUFFER.max(bytes.len() / 2) as u64).read_to_end(&mut bytes)? > 0 {
        memory::check_fits("reading it", 3.0 * bytes.len() as f64)?;
    }
    Ok(bytes)
}

/// Names the format in a decoder's errors.
struct Unpacking<'a> {
    format: &'static str,
    reader: Box<dyn Read + 'a>,
}

impl Read for Unpacking<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|cause| {
            io::Error::other(format!("is {}, but is damaged or cut short: {cause}", self.format))
        })
    }
}
