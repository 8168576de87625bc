//! Goes through a table's lines. Each is the header, a row, a skip that is accounted for, or an
//! error.

use std::ops::RangeInclusive;

use eht_io::{Code, Diagnostic, Result, bail, plural};

use super::header::is_comment;
use super::layout::Layout;
use crate::account::{Account, Lines};
use crate::missing::{Codes, is_missing_number};
use crate::number::{self, Decimal, is_number};
use crate::reading::Separator;
use crate::row::Row;
use crate::selection::Missing;

/// What a pass through the table found, apart from its rows.
#[derive(Default)]
pub(super) struct Body {
    pub account: Account,
    /// The rows that end before the last column.
    short: Lines,
}

impl Body {
    pub fn warning(&self) -> Option<Diagnostic> {
        let fault = "cells are lacking at the end of the row, and count as missing";
        let message = format!("{fault}: {}", self.short);
        (self.short.count > 0).then(|| Diagnostic::warning(Code::MissingValues, message))
    }
}

/// Lines whose meaning depends on whether any row follows them.
enum Undecided {
    Blank(RangeInclusive<u64>),
    /// Separators with nothing between them.
    EmptyCells(RangeInclusive<u64>),
    Comment(RangeInclusive<u64>),
    Remark(Row),
}

struct Pass<'a, V> {
    layout: &'a Layout<'a>,
    visit: V,
    codes: Codes<'a>,
    body: Body,
    /// The columns up to the last that has a name.
    named_columns: usize,
    next_line: u64,
    undecided: Vec<Undecided>,
    first_column_has_words: bool,
    /// The fewest cells of any row, and the latest row's line if it alone has so few.
    fewest_cells: Option<usize>,
    cut_line: Option<u64>,
}

/// Visits the rows of data, with the user's codes for missing values emptied.
pub fn for_each_row(layout: &Layout<'_>, visit: impl FnMut(&Row) -> Result<()>) -> Result<Body> {
    let mut pass = Pass {
        layout,
        visit,
        codes: Codes::new(&layout.selection.reading.na),
        body: Body::default(),
        named_columns: layout.names.iter().rposition(|it| !it.is_empty()).map_or(0, |j| j + 1),
        next_line: layout.lines_above + 1,
        undecided: Vec::new(),
        first_column_has_words: false,
        fewest_cells: None,
        cut_line: None,
    };
    pass.body.account.columns = pass.named_columns;
    pass.body.account.pass_over("above the table", 1..=layout.lines_above);
    let (lines, take) = ((layout.lines_above, layout.footer), |row: &Row| pass.take(row));
    let last_line = layout.source.for_each_row(layout.separator, lines, layout.selection, take)?;
    pass.finish(last_line)
}

impl<V: FnMut(&Row) -> Result<()>> Pass<'_, V> {
    fn take(&mut self, row: &Row) -> Result<()> {
        let (layout, width) = (self.layout, row.width());
        self.hold(Undecided::Blank(self.next_line..=row.line() - 1));
        self.next_line = row.lines().end() + 1;
        self.check_quotes(row)?;
        if layout.has_header && self.body.account.header.count == 0 {
            self.body.account.header.add(row.lines());
        } else if width == 0 && (row.fields() > 1 || layout.names.len() == 1) {
            self.hold(Undecided::EmptyCells(row.lines()));
        } else if width == 0 {
            self.hold(Undecided::Blank(row.lines()));
        } else if is_comment(row, layout.names.len()) {
            self.hold(Undecided::Comment(row.lines()));
        } else if self.may_be_remark(row) {
            self.hold(Undecided::Remark(row.clone()));
        } else {
            self.decide(true)?;
            self.check_and_hand_on(row)?;
        }
        Ok(())
    }

    fn hold(&mut self, lines: Undecided) {
        use Undecided::{Blank, Comment, EmptyCells};
        match (self.undecided.last_mut(), lines) {
            (_, Blank(lines)) if lines.is_empty() => {}
            (Some(Blank(held)), Blank(lines))
            | (Some(EmptyCells(held)), EmptyCells(lines))
            | (Some(Comment(held)), Comment(lines)) => *held = *held.start()..=*lines.end(),
            (_, lines) => self.undecided.push(lines),
        }
    }

    /// A remark is one cell of text. It must not be mistaken for a row that was cut in its first
    /// cell, so among words it needs a colon or a line to set it off.
    fn may_be_remark(&self, row: &Row) -> bool {
        let (layout, text) = (self.layout, row.cell(0));
        let is_set_off = !self.undecided.is_empty();
        let is_alone = row.width() == 1 && layout.names.len() > 1 + usize::from(!is_set_off);
        is_alone
            && layout.footer.is_none()
            && text.contains(' ')
            && !is_number(text)
            && (is_set_off || text.contains(": ") || !self.first_column_has_words)
    }

    /// Settles the lines that are held, which are `inside` the table if a row follows them.
    fn decide(&mut self, inside: bool) -> Result<()> {
        let layout = self.layout;
        // Spreadsheets leave empty cells under a table, so there they are rows only on request.
        let keeps_cells =
            layout.keeps_empty_rows && (inside || layout.selection.missing != Missing::Error);
        let keeps_blanks = layout.keeps_empty_rows && inside && layout.names.len() == 1;
        for held in std::mem::take(&mut self.undecided) {
            let (reason, mut lines, are_rows) = match held {
                Undecided::Blank(lines) => ("empty", lines, keeps_blanks),
                Undecided::EmptyCells(lines) => ("empty", lines, keeps_cells),
                Undecided::Comment(lines) => ("comment", lines, false),
                Undecided::Remark(row) if inside => {
                    self.check_and_hand_on(&row)?;
                    continue;
                }
                Undecided::Remark(row) => ("under the table", row.lines(), false),
            };
            if are_rows {
                lines.try_for_each(|line| self.hand_on(&Row::empty(line)))?;
            } else {
                self.body.account.pass_over(reason, lines);
            }
        }
        Ok(())
    }

    fn check_and_hand_on(&mut self, row: &Row) -> Result<()> {
        let (layout, line, fields) = (self.layout, row.line(), row.fields());
        let is_short = fields < self.named_columns;
        // Between spaces there is no telling which cell is lacking.
        if row.width() > layout.names.len() || (is_short && layout.separator == Separator::Spaces) {
            let [separator, skip, footer] =
                ["separator", "skip", "footer"].map(|name| layout.selection.setting(name));
            bail!(
                "line {line} has {}, but the table has {}; mend it, or set {separator}, {skip} or \
                 {footer}",
                plural(row.width(), "cell"),
                plural(layout.names.len(), "column")
            );
        }
        let names = || layout.names.iter().map(String::as_str).filter(|name| !name.is_empty());
        if layout.has_header
            && row.cells().filter(|cell| !cell.is_empty()).eq(names())
            && names().any(|name| !is_number(name))
            && names().count() > 1
        {
            let setting = layout.selection.setting("no_header");
            bail!("line {line} repeats the header; remove it, or set {setting} if both are data");
        }
        if is_short {
            self.body.short.add(row.lines());
        }
        let is_shortest = self.fewest_cells.is_some_and(|fewest| fields < fewest);
        self.cut_line = (is_short && is_shortest).then_some(line);
        self.fewest_cells = Some(self.fewest_cells.map_or(fields, |fewest| fewest.min(fields)));
        self.first_column_has_words = self.first_column_has_words
            || row.cell(0).contains(char::is_alphabetic)
                && !is_number(row.cell(0))
                && !is_missing_number(row.cell(0));
        self.hand_on(row)
    }

    fn hand_on(&mut self, row: &Row) -> Result<()> {
        self.body.account.rows += 1;
        self.body.account.row_lines += row.lines().end() + 1 - row.line();
        let is_code = |cell: &str| {
            let is_code =
                |decimal| number::value(cell, decimal).is_some_and(|it| self.codes.has_number(it));
            let is_ambiguous = cell.rfind([',', '.']).is_some_and(|at| cell.len() - at == 4);
            self.codes.has_text(cell)
                || is_code(Decimal::Point)
                || !is_ambiguous && is_code(Decimal::Comma)
        };
        let emptied = if self.codes.is_empty() { None } else { row.without(is_code) };
        (self.visit)(emptied.as_ref().unwrap_or(row))
    }

    /// Refuses a quoted cell whose lines look like whole rows, since two stray quotes make one.
    fn check_quotes(&self, row: &Row) -> Result<()> {
        let (layout, (first, last)) = (self.layout, row.lines().into_inner());
        if first == last || layout.selection.reading.quotes.is_some() {
            return Ok(());
        }
        let is_aligned = row.fields() == layout.names.len();
        let is_like_row = |cells: &Vec<&str>| {
            let fits = |(j, cell): (usize, &&str)| {
                !is_number(row.cell(j)) || is_number(cell.trim()) || is_missing_number(cell.trim())
            };
            cells.len() == layout.names.len() && (!is_aligned || cells.iter().enumerate().all(fits))
        };
        let mark = match layout.separator {
            Separator::Character(byte) => char::from(byte),
            Separator::Spaces => ' ',
        };
        let text = row.joined(mark);
        let split = |line| match layout.separator {
            Separator::Spaces => str::split_whitespace(line).collect(),
            _ => str::split(line, mark).collect(),
        };
        let lines: Vec<Vec<&str>> = text.lines().filter(|it| !it.is_empty()).map(split).collect();
        let count = |lines: &[Vec<&str>]| lines.iter().filter(|it| is_like_row(it)).count();
        // Without numbers to go by, a line of prose may have as many commas as a row by chance.
        let inner = lines.get(1..lines.len().saturating_sub(1)).unwrap_or_default();
        let has_whole_row = row.cells().any(is_number) && count(inner) > 0;
        if layout.names.len() > 1 && (has_whole_row || 2 * count(&lines) > lines.len()) {
            let [without, with] = ["no_quotes", "quotes"].map(|it| layout.selection.setting(it));
            bail!(
                "line {first} opens a quote that takes the rows up to line {last} into one cell; \
                 mend it or set {without}, or set {with} if that is meant"
            );
        }
        Ok(())
    }

    fn finish(mut self, last_line: u64) -> Result<Body> {
        let layout = self.layout;
        self.hold(Undecided::Blank(self.next_line..=last_line));
        self.decide(false)?;
        match (layout.footer, self.cut_line) {
            (Some(footer), _) => {
                self.body.account.pass_over("under the table", last_line + 1..=footer.last_line);
            }
            (None, Some(line)) => bail!(
                "line {line} is the last row and has too few cells, so the file may be cut short; \
                 mend it, or give the number of lines under the table in {}",
                layout.selection.setting("footer")
            ),
            (None, None) => {}
        }
        Ok(self.body)
    }
}
