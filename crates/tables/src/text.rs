//! Text files, as editors and spreadsheets save them, read without holding them whole.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use eht_io::{Error, Result, memory};
use encoding_rs::WINDOWS_1252;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

const GZIP: [u8; 2] = [0x1f, 0x8b];
const BUFFER: usize = 1 << 16;
const LONGEST_LINE: usize = 1 << 28;
/// A file's head has this many lines, or the few if its lines are long.
const HEAD_LINES: usize = 200;
const FEW_HEAD_LINES: usize = 8;
const HEAD_BYTES: usize = 1 << 20;

/// The path that stands for standard input.
pub(crate) const STDIN: &str = "-";

/// UTF-8, or else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// A file's whole text, with every line ended by a line feed.
pub fn read(path: &Path) -> Result<String> {
    let bytes = read_all(Source::new(path)?.open()?)?;
    not_empty(String::from_utf8(bytes).unwrap_or_else(|it| decode(it.as_bytes()).into_owned()))
}

fn not_empty(text: String) -> Result<String> {
    if text.trim().is_empty() { Err(Error::Input("the file is empty".into())) } else { Ok(text) }
}

/// In growing parts, since the size of a pipe or of what gzip holds is not known beforehand.
fn read_all(mut reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while reader.by_ref().take(BUFFER.max(bytes.len() / 2) as u64).read_to_end(&mut bytes)? > 0 {
        memory::check_fits("reading it", 3.0 * bytes.len() as f64)?;
    }
    Ok(bytes)
}

/// What can be read more than once.
pub(crate) enum Source {
    File(PathBuf),
    /// From a pipe.
    Bytes(Vec<u8>),
}

impl Source {
    pub fn new(path: &Path) -> Result<Self> {
        Ok(match path {
            _ if path == Path::new(STDIN) => Self::Bytes(read_all(io::stdin())?),
            _ if path.is_file() => Self::File(path.to_owned()),
            _ => Self::Bytes(read_all(File::open(path)?)?),
        })
    }

    /// Unpacked, with UTF-16 as UTF-8, no byte-order mark, and line feeds alone.
    pub fn open(&self) -> Result<impl BufRead + '_> {
        let mut raw: Box<dyn BufRead> = match self {
            Self::File(path) => Box::new(BufReader::with_capacity(BUFFER, File::open(path)?)),
            Self::Bytes(bytes) => Box::new(&bytes[..]),
        };
        let is_packed = raw.fill_buf()?.starts_with(&GZIP);
        let inner: Box<dyn Read> = if is_packed { Box::new(MultiGzDecoder::new(raw)) } else { raw };
        let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(inner);
        let lines = Lines { text, is_packed, follows_return: false, line_length: 0 };
        Ok(BufReader::with_capacity(BUFFER, lines))
    }

    /// Its first lines that are not empty.
    pub fn head(&self) -> Result<String> {
        let (mut head, mut count) = (String::new(), 0);
        for line in self.open()?.split(b'\n') {
            let line = line?;
            if line.iter().any(|byte| !b" \t,;".contains(byte)) {
                head.extend([&decode(&line), "\n"]);
                count += 1;
            }
            if count == HEAD_LINES || (count >= FEW_HEAD_LINES && head.len() > HEAD_BYTES) {
                break;
            }
        }
        not_empty(head)
    }
}

/// Turns every line ending into a line feed, and refuses what is not text.
struct Lines<R> {
    text: R,
    is_packed: bool,
    follows_return: bool,
    line_length: usize,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged =
            |cause| io::Error::other(format!("is gzip, but is damaged or cut short: {cause}"));
        let length =
            self.text.read(buffer).map_err(|it| if self.is_packed { damaged(it) } else { it })?;
        let bytes = &mut buffer[..length];
        if bytes.contains(&0) {
            return Err(io::Error::other(
                "is not text: unpack an archive, save a spreadsheet as CSV, or save UTF-16 as UTF-8",
            ));
        }
        let mut kept = length;
        if self.follows_return || bytes.contains(&b'\r') {
            kept = 0;
            for i in 0..length {
                let byte = bytes[i];
                bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!(self.follows_return && byte == b'\n'));
                self.follows_return = byte == b'\r';
            }
        }
        self.line_length = if bytes[..kept].contains(&b'\n') { 0 } else { self.line_length + kept };
        if self.line_length > LONGEST_LINE {
            return Err(io::Error::other(format!("has a line of over {} MiB", LONGEST_LINE >> 20)));
        }
        if kept == 0 && length > 0 { self.read(buffer) } else { Ok(kept) }
    }
}
