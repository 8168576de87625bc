//! The selected model of a path, for a terminal.

use std::iter::once;

use super::layout::{Column, alone, table};
use super::path::printable;
use crate::text::shortened;

/// About the most that the names of a column's stand-ins take.
const STAND_IN_LETTERS: usize = 20;

/// The coefficients of one model, in the order in which they are shown.
pub struct Coefficients {
    /// What exp(coefficient) is called, if it has a meaning.
    pub ratio_label: Option<&'static str>,
    /// The classes that each column has a coefficient for, if it has several.
    pub classes: Vec<String>,
    /// The number of folds, or 0.
    pub folds: usize,
    /// Those of one column stand together.
    pub rows: Vec<Coefficient>,
}

/// One row of [`Coefficients`]. NaN is a number that it lacks.
pub struct Coefficient {
    /// Its column's name.
    pub name: String,
    /// In the data's units.
    pub value: f64,
    /// Likewise. An end may be infinite.
    pub interval: Option<[f64; 2]>,
    /// The other columns that could take its place, from the likeliest.
    pub stand_ins: Vec<String>,
    /// Times its column's spread. An intercept has none.
    pub standardised: f64,
    /// The number of folds that chose its column.
    pub folds: Option<usize>,
}

impl Coefficients {
    /// A row for each coefficient. The details name all stand-ins.
    pub fn table(&self, details: bool) -> String {
        let interval = self.rows.iter().any(|row| row.interval.is_some()).then_some("95% interval");
        let mut header = vec!["column"];
        header.extend((!self.classes.is_empty()).then_some("class"));
        header.extend(once("coefficient").chain(interval));
        header.extend(self.ratio_label.iter().flat_map(|&label| once(label).chain(interval)));
        header.push("standardised");
        let effects = Column::of(self.rows.iter().map(|row| row.standardised), 3);
        let mut classes = self.classes.iter().cycle();
        let cells = |row: &Coefficient| {
            let mut cells = vec![printable(&row.name)];
            cells.extend(classes.next().map(|class| printable(class)));
            cells.push(alone(row.value, 6));
            cells.extend(interval.map(|_| in_brackets(row.interval)));
            if self.ratio_label.is_some() {
                cells.push(alone(
                    if row.standardised.is_nan() { f64::NAN } else { row.value.exp() },
                    6,
                ));
                cells.extend(
                    interval.map(|_| in_brackets(row.interval.map(|ends| ends.map(f64::exp)))),
                );
            }
            cells.push(effects.write(row.standardised));
            cells
        };
        self.with_last_columns(header, self.rows.iter().zip(self.rows.iter().map(cells)), details)
    }

    /// A row for each column, with its coefficient for each class.
    pub fn table_by_class(&self) -> String {
        let classes: Vec<String> = self.classes.iter().map(|class| printable(class)).collect();
        let header = once("column").chain(classes.iter().map(String::as_str)).collect();
        let cells = |own: &[Coefficient]| {
            once(printable(&own[0].name)).chain(own.iter().map(|row| alone(row.value, 4))).collect()
        };
        let rows = self.rows.chunks(classes.len()).map(|own| (&own[0], cells(own)));
        self.with_last_columns(header, rows, false)
    }

    /// The table, once it has the folds and the stand-ins where there are any.
    fn with_last_columns<'r>(
        &self,
        mut header: Vec<&str>,
        rows: impl Iterator<Item = (&'r Coefficient, Vec<String>)>,
        details: bool,
    ) -> String {
        header.extend((self.folds > 0).then_some("folds"));
        let (text_columns, has_stand_ins) =
            ([0, header.len()], self.rows.iter().any(|row| !row.stand_ins.is_empty()));
        header.extend(has_stand_ins.then_some("or in its place"));
        let completed = |(row, mut cells): (&Coefficient, Vec<String>)| {
            cells.extend(self.share_of_folds(row));
            if !row.stand_ins.is_empty() {
                cells.push(in_few_words(&row.stand_ins, details));
            }
            cells
        };
        table(&header, &text_columns, rows.map(completed))
    }

    fn share_of_folds(&self, row: &Coefficient) -> Option<String> {
        row.folds.filter(|_| self.folds > 0).map(|count| format!("{count} of {}", self.folds))
    }
}

fn in_brackets(interval: Option<[f64; 2]>) -> String {
    let end = |value: f64| match value {
        f64::INFINITY => "∞".to_owned(),
        f64::NEG_INFINITY => "-∞".to_owned(),
        _ => alone(value, 4),
    };
    interval.map_or(String::new(), |[low, high]| format!("[{}, {}]", end(low), end(high)))
}

/// Without the details, only the first names are given.
fn in_few_words(names: &[String], details: bool) -> String {
    let mut words = shortened(&printable(&names[0])).to_string();
    for (shown, name) in names.iter().enumerate().skip(1) {
        let name = shortened(&printable(name)).to_string();
        if !details && words.chars().count() + name.chars().count() > STAND_IN_LETTERS {
            return format!("{words} and {} more", names.len() - shown);
        }
        words += &format!(", {name}");
    }
    words
}

/// A number to four digits.
pub fn significant(value: f64) -> String {
    alone(value, 4)
}

/// Such as "R² 0.509, RMSE 54.0", unless none of them is defined.
pub fn measures_in_words(measures: &[(&str, f64)]) -> Option<String> {
    let in_words = |&(name, value): &(&str, f64)| match name {
        "rmse" => format!("RMSE {}", alone(value, 4)),
        "r2" => format!("R² {value:.3}"),
        "auc" => format!("AUC {value:.3}"),
        "log_loss" => format!("log-loss {value:.3}"),
        "brier" => format!("Brier {value:.3}"),
        _ => format!("{name} {value:.3}"),
    };
    let words: Vec<_> = measures.iter().filter(|it| it.1.is_finite()).map(in_words).collect();
    (!words.is_empty()).then(|| words.join(", "))
}
