//! Text files, as editors and spreadsheets save them, read without holding them whole.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use eht_io::{Error, Result, ensure};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::foreign;
use crate::source::{BUFFER, Source, read_all};

const LONGEST_LINE: usize = 1 << 28;
const MOST_CELLS: usize = 5_000_000;
/// A file's head has this many lines, or the few if its lines are long.
pub(crate) const HEAD_LINES: usize = 200;
const FEW_HEAD_LINES: usize = 8;
const HEAD_BYTES: usize = 1 << 20;
/// A file that starts with more empty lines than this is taken to be empty.
const MOST_EMPTY_LINES: u64 = 10_000_000;

/// What a decoder writes for bytes that its encoding lacks.
const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();

/// A file's whole text, with every line ended by a line feed.
pub fn read(path: &Path) -> Result<String> {
    let source = Source::new(path)?;
    foreign::refuse_binary(&source.start()?, "save it as UTF-8 text")?;
    source.check_fits_unpacked()?;
    let text = Text { encoding: detect(&source)?, source };
    let lines = Lines { most_cells: usize::MAX, ..text.lines()? };
    not_empty(String::from_utf8(read_all(lines)?).map_err(Error::input)?)
}

fn not_empty(text: String) -> Result<String> {
    ensure!(!text.trim().is_empty(), "the file is empty");
    Ok(text)
}

/// The encoding that a byte-order mark gives, or else the one that chardetng finds likeliest.
pub(crate) fn detect(source: &Source) -> Result<&'static Encoding> {
    let mut bytes = BufReader::with_capacity(BUFFER, source.unpacked()?);
    if let Some((marked, _)) = Encoding::for_bom(bytes.fill_buf()?) {
        return Ok(marked);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector is slow, and learns nothing from a line of ASCII.
    let (mut line, mut fed) = (Vec::new(), 0);
    while fed < HEAD_BYTES
        && let buffer @ [_, ..] = bytes.fill_buf()?
    {
        if buffer.is_ascii() {
            let length = buffer.len();
            bytes.consume(length);
            continue;
        }
        line.clear();
        bytes.by_ref().take(LONGEST_LINE as u64).read_until(b'\n', &mut line)?;
        if !line.is_ascii() {
            detector.feed(&line, false);
            fed += line.len();
        }
    }
    Ok(detector.guess(None, Utf8Detection::Allow))
}

/// Bytes, and how they become text.
pub(crate) struct Text {
    pub source: Source,
    pub encoding: &'static Encoding,
}

impl Text {
    /// UTF-8 with no byte-order mark, and a line feed after every line. What is meant to be UTF-8
    /// already is passed on unchecked.
    pub fn open(&self) -> Result<impl BufRead + '_> {
        Ok(BufReader::with_capacity(BUFFER, self.lines()?))
    }

    fn lines(&self) -> Result<Lines<impl Read + '_>> {
        let text = DecodeReaderBytesBuilder::new()
            .encoding(Some(self.encoding).filter(|&it| it != UTF_8))
            .utf8_passthru(true)
            .strip_bom(true)
            .build(self.source.unpacked()?);
        let decoded = (self.encoding != UTF_8).then(|| Decoded {
            encoding: self.encoding,
            tail: Vec::new(),
            lines: 0,
        });
        Ok(Lines {
            text,
            decoded,
            follows_return: false,
            line_length: 0,
            cells: 0,
            most_cells: MOST_CELLS,
        })
    }

    /// Its first lines after `skip`, with empty ones left empty.
    pub fn head(&self, skip: u64) -> Result<String> {
        let (mut head, mut count) = (String::new(), 0);
        for (number, line) in
            (1..skip.saturating_add(MOST_EMPTY_LINES)).zip(self.open()?.split(b'\n'))
        {
            let line = line?;
            if number > skip && line.iter().any(|byte| !b" \t,;".contains(byte)) {
                head += &String::from_utf8_lossy(&line);
                count += 1;
            }
            head.push('\n');
            if count == HEAD_LINES || (count >= FEW_HEAD_LINES && head.len() > HEAD_BYTES) {
                break;
            }
        }
        ensure!(count > 0 || skip == 0, "has nothing after line {skip}");
        not_empty(head)
    }
}

/// Ends every line with a line feed, and refuses what is not text or is past a limit.
struct Lines<R> {
    text: R,
    decoded: Option<Decoded>,
    follows_return: bool,
    /// The bytes of the line that is not yet ended, and about how many cells it has.
    line_length: usize,
    cells: usize,
    most_cells: usize,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.text.read(buffer)?;
        if length == 0 && self.line_length > 0 && !buffer.is_empty() {
            (buffer[0], self.line_length) = (b'\n', 0);
            return Ok(1);
        }
        let bytes = &mut buffer[..length];
        if bytes.contains(&0) {
            return Err(io::Error::other("is not text, or is damaged: it holds a byte of 0"));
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
        self.check_line(&bytes[..kept])?;
        if let Some(decoded) = &mut self.decoded {
            decoded.check(&bytes[..kept])?;
        }
        if kept == 0 && length > 0 { self.read(buffer) } else { Ok(kept) }
    }
}

/// What has come from a decoder so far.
struct Decoded {
    encoding: &'static Encoding,
    /// The last bytes, which may start a character.
    tail: Vec<u8>,
    lines: usize,
}

impl Decoded {
    /// Refuses bytes that did not decode, since different words would all become the same.
    fn check(&mut self, bytes: &[u8]) -> io::Result<()> {
        let text = [&self.tail, bytes].concat();
        let found = memchr::memmem::find(&text, REPLACEMENT);
        let end = found.unwrap_or(text.len().saturating_sub(REPLACEMENT.len() - 1));
        self.lines += memchr::memchr_iter(b'\n', &text[..end]).count();
        self.tail = text[end..].to_vec();
        let Some(_) = found else { return Ok(()) };
        let (line, name) = (self.lines + 1, self.encoding.name());
        Err(io::Error::other(format!("line {line} is not {name}; name the file's own encoding")))
    }
}

impl<R> Lines<R> {
    fn check_line(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(end) = memchr::memrchr(b'\n', bytes) {
            (self.line_length, self.cells) = (bytes.len() - end - 1, 0);
            return Ok(());
        }
        self.line_length += bytes.len();
        self.cells += bytes.iter().filter(|byte| b",;\t| ".contains(byte)).count();
        let excess = match self {
            _ if self.line_length > LONGEST_LINE => format!("{} MiB", LONGEST_LINE >> 20),
            _ if self.cells > self.most_cells => format!("{} cells", self.most_cells),
            _ => return Ok(()),
        };
        Err(io::Error::other(format!("has a line of over {excess}")))
    }
}
