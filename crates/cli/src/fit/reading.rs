//! The flags that say how a table's file is written.

use clap::Args;
use eht_tables::{Decimal, Reading, Separator, TextEncoding};

#[derive(Args)]
#[command(next_help_heading = "Reading the file (by default, told from the file)")]
pub struct ReadingFlags {
    /// The table's first row names its columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// Its first row is data, and its columns are named 1, 2, …
    #[arg(long)]
    no_header: bool,
    /// What separates cells: comma, semicolon, tab, bar, space, or one character
    #[arg(long, value_name = "S")]
    separator: Option<Separator>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The text's encoding, such as utf-8, utf-16le, windows-1251 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<TextEncoding>,
    /// Further cells that mean a missing value, such as -999
    #[arg(long, value_name = "V,…", allow_hyphen_values = true)]
    na: Vec<String>,
    /// Cells that look like such codes, but stand for themselves
    #[arg(long, value_name = "V,…", allow_hyphen_values = true)]
    not_na: Vec<String>,
    /// The number of lines above the table
    #[arg(long, value_name = "N")]
    skip: Option<u64>,
    /// The number of lines under the table, apart from empty ones
    #[arg(long, value_name = "N")]
    footer: Option<usize>,
    /// Trust every quote, even one that seems to enclose whole rows
    #[arg(long, conflicts_with = "no_quotes")]
    quotes: bool,
    /// Read a quote as a letter like any other
    #[arg(long)]
    no_quotes: bool,
    /// The sheet of a workbook [default: the first that has a table of data]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

impl ReadingFlags {
    pub fn reading(&self) -> Reading {
        let chosen = |yes: bool, no: bool| (yes || no).then_some(yes);
        Reading {
            header: chosen(self.header, self.no_header),
            separator: self.separator,
            decimal: self.decimal,
            encoding: self.encoding,
            quotes: chosen(self.quotes, self.no_quotes),
            skip: self.skip,
            footer: self.footer,
            sheet: self.sheet.clone(),
            na: self.na.clone(),
            not_na: self.not_na.clone(),
            first_index: None,
        }
    }
}
