//! The read of a table that gathers some of its columns, each as numbers or as text.

use std::collections::HashMap;

use eht_io::{Error, Result, memory};
use ndarray::{Array2, ShapeBuilder};

use super::body;
use super::layout::Layout;
use super::survey::{Example, Survey};
use crate::account::Account;
use crate::frame::{Origin, TextKind, Texts, TextsBuilder};
use crate::number::{self, Decimal};
use crate::row::Row;

/// The columns to gather, by their places in the file.
pub(super) struct Request {
    pub numbers: Vec<usize>,
    pub texts: Vec<(usize, TextKind)>,
    /// The most different texts to hold of each of those columns.
    pub most_texts: Vec<usize>,
    pub decimal: Decimal,
}

/// They are in the order of the request.
pub(super) struct Gathered {
    /// Stored by columns.
    pub numbers: Array2<f64>,
    pub texts: Vec<Texts>,
    pub origin: Origin,
}

/// `visit` sees each row with its numbers.
pub(super) fn gather(
    layout: &Layout<'_>,
    survey: &Survey,
    request: &Request,
    mut visit: impl FnMut(&Row, &[f64]) -> Result<()>,
) -> Result<Gathered> {
    let (rows, width) = (survey.body.account.rows, request.numbers.len());
    memory::check_fits("the table", 8.0 * rows as f64 * (width + 2 * request.texts.len()) as f64)?;
    let mut numbers = Array2::zeros((rows, width).f());
    let mut texts: Vec<_> =
        request.most_texts.iter().map(|&most| TextsBuilder::new(most)).collect();
    let (mut lines, mut first_missing, mut values) = (Vec::new(), HashMap::new(), Vec::new());
    let changed = || Error::Input("changed while it was read".into());
    body::for_each_row(layout, |row| {
        values.clear();
        for &j in &request.numbers {
            let value =
                row.number(j, request.decimal).map_err(|fault| error(layout, row, j, fault))?;
            if value.is_nan() {
                first_missing.entry(j).or_insert_with(|| row.cell(j).to_owned());
            }
            values.push(value);
        }
        visit(row, &values)?;
        if lines.len() == rows {
            return Err(changed());
        }
        numbers.row_mut(lines.len()).iter_mut().zip(&values).for_each(|(to, value)| *to = *value);
        texts
            .iter_mut()
            .zip(&request.texts)
            .for_each(|(texts, &(j, _))| texts.push(Some(row.cell(j))));
        lines.push(row.line());
        Ok(())
    })?;
    if lines.len() < rows {
        return Err(changed());
    }
    let origin = Origin {
        account: Some(Account {
            form: layout.form(request.decimal),
            ..survey.body.account.clone()
        }),
        lines,
        first_missing: first_missing.into_iter().map(|(j, cell)| (layout.name(j), cell)).collect(),
        diagnostics: Vec::from_iter(survey.body.warning()),
    };
    let texts = texts.into_iter().zip(&request.texts).map(|(texts, &(_, kind))| texts.finish(kind));
    Ok(Gathered { numbers, texts: texts.collect(), origin })
}

fn error(layout: &Layout<'_>, row: &Row, j: usize, fault: &str) -> Error {
    let has_other_mark = number::is_number(row.cell(j)) && fault != number::TOO_LARGE;
    let advice = match has_other_mark {
        true => format!("; mend it, or set {}", layout.selection.setting("decimal")),
        false => String::new(),
    };
    Example::of(row, j).error(&layout.name(j), &format!("{fault}{advice}"))
}
