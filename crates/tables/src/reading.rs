//! What the user says about a file's form. Each setting replaces a guess.

use std::fmt;
use std::str::FromStr;

use crate::number::Decimal;

/// The form of a file. What is `None` is told from the file itself.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// Whether the table's first row names its columns.
    pub header: Option<bool>,
    /// What stands between cells.
    pub separator: Option<Separator>,
    /// The decimal mark.
    pub decimal: Option<Decimal>,
    /// How bytes become text.
    pub encoding: Option<TextEncoding>,
    /// Whether quotes enclose cells. By default they do, unless they seem to enclose whole rows.
    pub quotes: Option<bool>,
    /// The lines above the table.
    pub skip: Option<u64>,
    /// The lines under the table, apart from empty ones.
    pub footer: Option<usize>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// Further cells that stand for a missing value.
    pub na: Vec<String>,
    /// Cells that look as if they did, but stand for themselves.
    pub not_na: Vec<String>,
    /// The index that a LIBSVM file has for a matrix's first column.
    pub first_index: Option<u32>,
}

impl Reading {
    /// The name of a given setting that only a table of cells can follow.
    pub(crate) fn setting_for_cells(&self) -> Option<&'static str> {
        let given = [
            ("header", self.header == Some(true)),
            ("separator", self.separator.is_some()),
            ("decimal", self.decimal == Some(Decimal::Comma)),
            ("skip", self.skip.is_some_and(|lines| lines > 0)),
            ("footer", self.footer.is_some_and(|lines| lines > 0)),
        ];
        given.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }
}

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    /// One character, of ASCII.
    Character(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

const SEPARATOR_NAMES: [(&str, Separator); 5] = [
    ("comma", Separator::COMMA),
    ("semicolon", Separator::SEMICOLON),
    ("tab", Separator::TAB),
    ("bar", Separator::BAR),
    ("space", Separator::Spaces),
];

impl Separator {
    pub(crate) const COMMA: Self = Self::Character(b',');
    pub(crate) const SEMICOLON: Self = Self::Character(b';');
    pub(crate) const TAB: Self = Self::Character(b'\t');
    pub(crate) const BAR: Self = Self::Character(b'|');
}

impl FromStr for Separator {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = SEPARATOR_NAMES.iter().find(|(name, _)| *name == text);
        match (named, text.as_bytes()) {
            (Some((_, separator)), _) => Ok(*separator),
            (_, b" ") => Ok(Self::Spaces),
            (_, b"\t" | br"\t") => Ok(Self::TAB),
            (_, &[byte]) if byte.is_ascii_punctuation() && byte != b'"' => {
                Ok(Self::Character(byte))
            }
            _ => Err("write comma, semicolon, tab, bar, space, or one mark of punctuation"),
        }
    }
}

impl fmt::Display for Separator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (SEPARATOR_NAMES.iter().find(|(_, it)| it == self), self) {
            (None, Self::Character(byte)) => write!(formatter, "{:?}", char::from(*byte)),
            (named, _) => write!(formatter, "{}s", named.map_or("", |(name, _)| name)),
        }
    }
}

impl FromStr for Decimal {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "." | "point" => Ok(Self::Point),
            "," | "comma" => Ok(Self::Comma),
            _ => Err("write point or comma"),
        }
    }
}

/// An encoding of text, which is parsed from any of its names in the WHATWG standard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextEncoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for TextEncoding {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let known = encoding_rs::Encoding::for_label_no_replacement(name.as_bytes());
        known.map(Self).ok_or("write a name such as utf-8, utf-16le, windows-1252 or shift_jis")
    }
}
