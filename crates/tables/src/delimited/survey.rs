//! The first read of a CSV: what each column holds, and which decimal mark the file has.

use eht_io::{Error, Result, bail, ensure, memory};

use super::body::{self, Body};
use super::layout::Layout;
use super::statistics::LabelledRows;
use crate::missing::{is_lettered_code, is_missing_number};
use crate::names::quoted;
use crate::number::{self, Decimal};
use crate::reading::Separator;
use crate::row::{CellType, Row};

/// A cell, to point at in a message.
#[derive(Clone)]
pub(super) struct Example {
    pub line: u64,
    pub text: String,
}

impl Example {
    pub fn of(row: &Row, j: usize) -> Box<Self> {
        Box::new(Self { line: row.line(), text: row.cell(j).to_owned() })
    }

    /// `fault` ends the sentence.
    pub fn error(&self, column: &str, fault: &str) -> Error {
        let (line, column, text) = (self.line, quoted(column), quoted(&self.text));
        Error::Input(format!("line {line}, column {column} holds {text}, {fault}"))
    }
}

/// What a column shows about one of the two marks, the point or the comma.
#[derive(Clone, Default)]
struct MarkEvidence {
    /// Whether some number holds the mark.
    occurs: bool,
    /// Whether some number can be read only with this as the decimal mark.
    is_proved: bool,
    /// A number such as 1,234, whose one mark may be decimal or may group thousands.
    ambiguous: Option<Box<Example>>,
}

/// What one column holds.
#[derive(Clone, Default)]
pub(super) struct ColumnCounts {
    pub numbers: usize,
    pub words: usize,
    /// Cells such as `.a`, which are missing among numbers and words where there is none.
    lettered: usize,
    pub first_word: Option<Box<Example>>,
    first_uncomputed: Option<u64>,
    /// The cells of a sheet that are numbers by their type, and whether any has decimals.
    typed: usize,
    has_typed_decimals: bool,
    point: MarkEvidence,
    comma: MarkEvidence,
    unit: Option<char>,
    /// A number whose percent or currency sign is not that of the first.
    other_unit: Option<Box<Example>>,
}

impl ColumnCounts {
    fn evidence(&self, mark: Decimal) -> &MarkEvidence {
        if mark == Decimal::Point { &self.point } else { &self.comma }
    }

    pub fn is_empty(&self) -> bool {
        self.numbers + self.words + self.lettered == 0
    }

    pub fn is_text(&self) -> bool {
        self.words > self.numbers || (self.numbers == 0 && self.lettered > 0)
    }

    fn add(&mut self, row: &Row, j: usize, commas_group: bool) {
        let cell = row.cell(j);
        match row.cell_type(j) {
            CellType::Text => {}
            CellType::Uncomputed => {
                self.first_uncomputed.get_or_insert(row.line());
                return;
            }
            CellType::Number(number) => {
                (self.numbers, self.typed) = (self.numbers + 1, self.typed + 1);
                self.has_typed_decimals |= number.fract() != 0.0;
                return;
            }
        }
        if self.point.is_proved && self.point.occurs && self.unit.is_none() && is_plain(cell) {
            self.numbers += 1;
            return;
        }
        let known = if self.comma.is_proved { Decimal::Comma } else { Decimal::Point };
        let reads_as = |decimal| number::value(cell, decimal).is_some_and(|it| !it.is_nan());
        let is_as_known = reads_as(known);
        if !is_as_known && !reads_as(known.other()) {
            self.lettered += usize::from(is_lettered_code(cell));
            if !is_missing_number(cell) {
                self.words += 1;
                self.first_word.get_or_insert_with(|| Example::of(row, j));
            }
            return;
        }
        let (has_point, has_comma) = (cell.contains('.'), cell.contains(','));
        let is_settled =
            is_as_known && self.evidence(known).is_proved && !cell.contains(known.other().mark());
        if (has_point || has_comma) && !is_settled {
            let written = if has_comma { &mut self.comma } else { &mut self.point };
            match (reads_as(Decimal::Point), reads_as(Decimal::Comma)) {
                // Where commas separate cells, and on a sheet, dollars and pounds have no decimal comma.
                (true, true) if has_comma && commas_group && is_dollars(cell) => {
                    self.point.is_proved = true;
                }
                (true, true) => _ = written.ambiguous.get_or_insert_with(|| Example::of(row, j)),
                (false, _) => self.comma.is_proved = true,
                (true, false) => self.point.is_proved = true,
            }
        }
        self.point.occurs |= has_point;
        self.comma.occurs |= has_comma;
        // Spreadsheets often show a currency in some rows only, which changes no value.
        match (self.unit, number::unit(cell)) {
            (first, unit) if first == unit => {}
            (None, unit) if self.numbers == self.typed || unit != Some('%') => self.unit = unit,
            (Some(first), None) if first != '%' => {}
            _ => _ = self.other_unit.get_or_insert_with(|| Example::of(row, j)),
        }
        self.numbers += 1;
    }
}

fn is_dollars(cell: &str) -> bool {
    cell.trim_start_matches(['-', '(']).starts_with(['$', '£'])
}

/// Digits with at most a sign and a point, which is quicker to see than their value.
fn is_plain(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let count = digits.iter().filter(|byte| byte.is_ascii_digit()).count();
    count > 0 && (count == digits.len() || (count + 1 == digits.len() && digits.contains(&b'.')))
}

pub(super) struct Survey {
    pub body: Body,
    /// Empty ones for the columns that were not asked for.
    pub counts: Vec<ColumnCounts>,
    /// The first of the last rows that call themselves totals or other statistics.
    pub statistics_line: Option<u64>,
    /// The lines of the first row and of the last.
    pub first_line: u64,
    pub last_line: u64,
}

impl Survey {
    pub fn new(layout: &Layout<'_>, columns: &[usize]) -> Result<Self> {
        let counts = vec![ColumnCounts::default(); layout.names.len()];
        let body = Body::default();
        let mut survey = Self { body, counts, statistics_line: None, first_line: 0, last_line: 0 };
        let (mut rows, mut labelled) = (0_usize, LabelledRows::default());
        let commas_group = layout.separator == Separator::COMMA || layout.is_sheet();
        survey.body = body::for_each_row(layout, |row| {
            columns.iter().for_each(|&j| survey.counts[j].add(row, j, commas_group));
            labelled.add(row);
            if rows == 0 {
                survey.first_line = row.line();
            }
            (rows, survey.last_line) = (rows + 1, row.line());
            if rows.is_power_of_two() {
                memory::check_fits("the table", 8.0 * rows as f64 * columns.len() as f64)?;
            }
            Ok(())
        })?;
        ensure!(rows != 0, "has a header and no rows");
        survey.statistics_line = labelled.first_line();
        if let Some((line, j)) =
            columns.iter().find_map(|&j| Some((survey.counts[j].first_uncomputed?, j)))
        {
            let (name, drop) = (quoted(&layout.name(j)), layout.selection.setting("drop"));
            bail!(
                "line {line}, column {name} holds a formula that was saved without its value; open the \
                 workbook in a spreadsheet and save it, or name the column in {drop}"
            );
        }
        Ok(survey)
    }

    /// The decimal mark of these columns of numbers. Semicolons go with decimal commas.
    pub fn decimal(&self, layout: &Layout<'_>, columns: &[usize]) -> Result<Decimal> {
        let fault = "but the first number in its column has another unit";
        let mixed =
            |&j: &usize| Some(self.counts[j].other_unit.as_ref()?.error(&layout.names[j], fault));
        if let Some(error) = columns.iter().find_map(mixed) {
            return Err(error);
        }
        if let Some(decimal) = layout.selection.reading.decimal {
            return Ok(decimal);
        }
        let is_proved = |mark| columns.iter().any(|&j| self.counts[j].evidence(mark).is_proved);
        let ambiguity = |j: usize, mark| {
            let setting = layout.selection.setting("decimal");
            let fault = &format!(
                "where the mark may be decimal or may group thousands; set {setting} point or comma"
            );
            Some(self.counts[j].evidence(mark).ambiguous.as_ref()?.error(&layout.names[j], fault))
        };
        let first_ambiguity = |mark| columns.iter().find_map(|&j| ambiguity(j, mark));
        let (point, comma) = (first_ambiguity(Decimal::Point), first_ambiguity(Decimal::Comma));
        let decimal = match (point, comma, layout.separator) {
            _ if is_proved(Decimal::Point) => Decimal::Point,
            _ if is_proved(Decimal::Comma) => Decimal::Comma,
            (None, Some(_), Separator::SEMICOLON) => Decimal::Comma,
            (Some(error), _, Separator::SEMICOLON) | (_, Some(error), _) => return Err(error),
            _ => Decimal::Point,
        };
        // A column that groups its thousands gives decimals to all of its numbers, or to none. So
        // 1,234 beside 5.6 is still ambiguous. On a sheet, so is the text 1.234 among whole numbers.
        let doubt = |&j: &usize| match &self.counts[j] {
            counts if counts.evidence(decimal).occurs || counts.has_typed_decimals => {
                let is_among_whole =
                    counts.typed > 0 && !counts.has_typed_decimals && !is_proved(decimal);
                ambiguity(j, decimal.other())
                    .or_else(|| ambiguity(j, decimal).filter(|_| is_among_whole))
            }
            _ => None,
        };
        columns.iter().find_map(doubt).map_or(Ok(decimal), Err)
    }
}
