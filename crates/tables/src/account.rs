//! What was read from a file, so that every line of it is a row, the header or a named skip.

use std::fmt;
use std::ops::RangeInclusive;

use eht_io::plural;

/// A set of lines names this many of its stretches, and counts the rest.
const MOST_NAMED: usize = 20;

/// What a file held. It prints as one line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Account {
    /// The rows of data, with those that a missing value leaves out of a fit.
    pub rows: usize,
    /// The columns of the file, with those that are not used.
    pub columns: usize,
    /// The format and whatever was guessed about it, in words.
    pub form: Vec<String>,
    /// The header's lines.
    pub header: Lines,
    /// The lines of the rows, where a quoted cell may have several.
    pub row_lines: u64,
    /// The other lines, by the reason why they are no rows.
    pub passed_over: Vec<(&'static str, Lines)>,
}

/// Some lines of a file, counted from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lines {
    /// How many there are.
    pub count: u64,
    /// The first stretches of them.
    pub named: Vec<RangeInclusive<u64>>,
}

impl Account {
    pub(crate) fn pass_over(&mut self, reason: &'static str, lines: RangeInclusive<u64>) {
        if lines.is_empty() {
            return;
        }
        let place =
            self.passed_over.iter().position(|(it, _)| *it == reason).unwrap_or_else(|| {
                self.passed_over.push((reason, Lines::default()));
                self.passed_over.len() - 1
            });
        self.passed_over[place].1.add(lines);
    }
}

impl Lines {
    /// They must come in rising order.
    pub(crate) fn add(&mut self, lines: RangeInclusive<u64>) {
        self.count += lines.end() + 1 - lines.start();
        let has_room = self.named.len() < MOST_NAMED;
        match self.named.last_mut() {
            Some(last) if last.end() + 1 == *lines.start() => *last = *last.start()..=*lines.end(),
            _ if has_room => self.named.push(lines),
            _ => {}
        }
    }
}

impl fmt::Display for Lines {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stretch = |it: &RangeInclusive<u64>| match (it.start(), it.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}–{last}"),
        };
        let stretches: Vec<String> = self.named.iter().map(stretch).collect();
        let noun = if self.count == 1 { "line" } else { "lines" };
        write!(formatter, "{noun} {}", stretches.join(", "))?;
        match self.count - self.named.iter().map(|it| it.end() + 1 - it.start()).sum::<u64>() {
            0 => Ok(()),
            more => write!(formatter, " and {more} more"),
        }
    }
}

impl fmt::Display for Account {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (rows, columns) = (plural(self.rows, "row"), plural(self.columns, "column"));
        let header = (self.header.count > 0).then(|| format!("header on {}", self.header));
        let spanning = (self.row_lines > self.rows as u64)
            .then(|| format!("quoted cells make the rows {} lines", self.row_lines));
        let form: Vec<String> =
            header.into_iter().chain(self.form.clone()).chain(spanning).collect();
        write!(formatter, "read {rows} and {columns} ({})", form.join("; "))?;
        let skips = self.passed_over.iter().map(|(reason, lines)| format!("{lines} ({reason})"));
        match skips.collect::<Vec<_>>().join(", ") {
            skips if skips.is_empty() => Ok(()),
            skips => write!(formatter, "; passed over {skips}"),
        }
    }
}
