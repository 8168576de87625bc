//! Text with runs of spaces between its cells, turned into text with one tab between them.

use std::io::{self, BufRead, Read};

pub(super) struct SpacesAsTabs<R> {
    text: R,
    has_quotes: bool,
    place: Place,
}

/// Where in its line the next byte stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    LineStart,
    /// After the `#` that opens a comment or NumPy's header, whose space stays.
    AfterHash,
    InCell,
    InQuotes,
    /// The quote has ended its cell, unless another follows it.
    AfterQuote,
    InGap,
    CellStart,
}

impl<R: BufRead> SpacesAsTabs<R> {
    pub fn new(text: R, has_quotes: bool) -> Self {
        Self { text, has_quotes, place: Place::LineStart }
    }
}

impl<R: BufRead> Read for SpacesAsTabs<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use Place::*;
        let bytes = self.text.fill_buf()?;
        let (mut taken, mut given) = (0, 0);
        while let (Some(&byte), Some(slot)) = (bytes.get(taken), buffer.get_mut(given)) {
            let (place, output) = match (self.place, byte) {
                (InQuotes, b'"') => (AfterQuote, Some(byte)),
                (InQuotes, _) => (InQuotes, Some(byte)),
                (_, b'\n') => (LineStart, Some(byte)),
                (LineStart, b' ' | b'\t') => (LineStart, None),
                (AfterHash, b' ' | b'\t') => (AfterHash, Some(b' ')),
                (_, b' ' | b'\t') => (InGap, None),
                (InGap, _) => (CellStart, Some(b'\t')),
                (LineStart, b'#') => (AfterHash, Some(byte)),
                (LineStart | CellStart | AfterQuote, b'"') if self.has_quotes => {
                    (InQuotes, Some(byte))
                }
                _ => (InCell, Some(byte)),
            };
            // The byte that ends a gap is looked at again, after the tab.
            taken += usize::from(place != CellStart);
            self.place = place;
            if let Some(output) = output {
                (*slot, given) = (output, given + 1);
            }
        }
        self.text.consume(taken);
        if given == 0 && taken > 0 { self.read(buffer) } else { Ok(given) }
    }
}
