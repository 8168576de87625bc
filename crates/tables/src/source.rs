//! The bytes of a file or a pipe, unpacked, and readable more than once.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use bzip2::bufread::BzDecoder;
use eht_io::{Result, memory};
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;

pub(crate) const BUFFER: usize = 1 << 16;
/// The path that stands for standard input.
pub(crate) const STDIN: &str = "-";
/// Enough to tell a format by its signature.
const START_BYTES: u64 = 4096;
/// The largest preset of xz needs a quarter of this.
const XZ_KILOBYTES: u32 = 1 << 18;

/// So much of a packed file is unpacked to tell how large all of it is.
const SAMPLE_BYTES: u64 = 1 << 26;
/// A text that is read whole takes about this many times its size.
const COPIES: f64 = 3.0;

pub(crate) enum Source {
    File(PathBuf),
    /// From a pipe.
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
        unpacking(self.raw()?)
    }

    /// Refuses at once what cannot be held whole, by how far its first part unpacks.
    pub fn check_fits_unpacked(&self) -> Result<()> {
        let mut raw = self.raw()?;
        let sample = io::copy(&mut unpacking(&mut raw)?.take(SAMPLE_BYTES), &mut io::sink())?;
        let (used, all) = (raw.stream_position()?, raw.seek(SeekFrom::End(0))?);
        let share = if sample < SAMPLE_BYTES { 1.0 } else { used as f64 / all as f64 };
        memory::check_fits("reading it", COPIES * sample as f64 / share)
    }

    /// The first unpacked bytes.
    pub fn start(&self) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.unpacked()?.take(START_BYTES).read_to_end(&mut start)?;
        Ok(start)
    }
}

fn unpacking<'a>(mut raw: impl BufRead + 'a) -> Result<Box<dyn Read + 'a>> {
    let (format, reader): (_, Box<dyn Read>) = match raw.fill_buf()? {
        [0x1f, 0x8b, ..] => ("gzip", Members::boxed(raw, GzDecoder::new, GzDecoder::into_inner)),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, b'A' | b'r', ..] => {
            ("bzip2", Members::boxed(raw, BzDecoder::new, BzDecoder::into_inner))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("xz", Box::new(XzReader::new_mem_limit(raw, true, XZ_KILOBYTES)))
        }
        _ => return Ok(Box::new(raw)),
    };
    Ok(Box::new(Unpacking { format, reader }))
}

/// Packed streams one after another. Tapes and some copying tools pad them with zeros, which the
/// decoders' own readers of several streams take for damage.
struct Members<R, D> {
    decoder: Option<D>,
    open: fn(R) -> D,
    close: fn(D) -> R,
}

impl<'a, R: BufRead + 'a, D: Read + 'a> Members<R, D> {
    fn boxed(raw: R, open: fn(R) -> D, close: fn(D) -> R) -> Box<dyn Read + 'a> {
        Box::new(Self { decoder: Some(open(raw)), open, close })
    }
}

impl<R: BufRead, D: Read> Read for Members<R, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let length = decoder.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let Some(mut raw) = self.decoder.take().map(self.close) else { break };
            while let zeros @ 1.. = raw.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                raw.consume(zeros);
            }
            self.decoder = (!raw.fill_buf()?.is_empty()).then(|| (self.open)(raw));
        }
        Ok(0)
    }
}

/// In growing parts, since the size of a pipe or of what is packed is not known beforehand.
pub(crate) fn read_all(mut reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while reader.by_ref().take(BUFFER.max(bytes.len() / 2) as u64).read_to_end(&mut bytes)? > 0 {
        memory::check_fits("reading it", COPIES * bytes.len() as f64)?;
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
