//! Text files, as editors and spreadsheets save them.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::{Error, Result, memory};

/// UTF-8, UTF-16 with a byte-order mark, or else Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, _)), _) => encoding.decode(bytes).0,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode(bytes).0,
    }
}

/// A file's [decoded](decode) text, with every line ended by a line feed.
pub fn read(path: &Path) -> Result<String> {
    memory::check_fits("reading it", 3.0 * std::fs::metadata(path)?.len() as f64)?;
    let text = decode(&std::fs::read(path)?).replace("\r\n", "\n");
    if text.contains('\0') {
        return Err(Error(
            "is not text: unpack an archive, save a spreadsheet as CSV, or save UTF-16 as UTF-8"
                .into(),
        ));
    }
    if text.trim().is_empty() {
        return Err(Error("the file is empty".into()));
    }
    Ok(if text.contains('\r') { text.replace('\r', "\n") } else { text })
}
