//! The path and the selected model, for a terminal.

use comfy_table::{CellAlignment, Table, presets};

use super::path::{FittedModel, FittedPath, printable};
use crate::canvas::shortened;

const MOST_CHANGES: usize = 5;

impl FittedPath {
    /// A row for each of the first `count` models, with a star at the selected one.
    pub fn sizes_table(&self, count: usize) -> String {
        let mut header = vec!["size", self.loss_label, "EBIC"];
        header.extend(self.is_validated().then_some(["CV error", "SE"]).into_iter().flatten());
        header.extend(["gap", "columns in and out"]);
        let losses = Column::of(self.models.iter().take(count).map(|model| model.loss), 6);
        let errors = Column::of(self.models.iter().filter_map(|it| Some(it.validation?.0)), 4);
        let row = |(place, model): (usize, &FittedModel)| {
            let star = if place == self.selected { "* " } else { "" };
            let ebic = model.ebic.map_or(String::new(), |ebic| format!("{ebic:.1}"));
            let mut cells =
                vec![format!("{star}{}", model.terms.len()), losses.write(model.loss), ebic];
            if self.is_validated() {
                let pair =
                    model.validation.map(|(error, se)| [error, se].map(|it| errors.write(it)));
                cells.extend(pair.unwrap_or_else(|| ["missing".to_owned(), String::new()]));
            }
            cells.push(model.gap.map_or("proved".to_owned(), rounded_up));
            cells.push(changes(self.models[..place].last(), model));
            cells
        };
        table(&header, header.len() - 1, self.models.iter().enumerate().take(count).map(row))
    }

    /// The selected model's coefficients, from the largest effect down.
    pub fn coefficients_table(&self) -> String {
        let model = &self.models[self.selected];
        let mut terms: Vec<_> = model.terms.iter().collect();
        terms.sort_by(|a, b| b.standardised.abs().total_cmp(&a.standardised.abs()));
        let alone = |value: f64| Column::of([value].into_iter(), 6).write(value);
        let effects = Column::of(terms.iter().map(|term| term.standardised), 3);
        let rows = terms.iter().map(|it| {
            vec![printable(&it.name), alone(it.coefficient), effects.write(it.standardised)]
        });
        let intercept =
            model.intercept.map(|it| vec!["(intercept)".to_owned(), alone(it), String::new()]);
        table(&["column", "coefficient", "standardised"], 0, rows.chain(intercept))
    }
}

/// One form for a column's numbers, so that their points line up.
struct Column {
    decimals: Option<usize>,
    digits: usize,
}

impl Column {
    fn of(values: impl Iterator<Item = f64>, digits: usize) -> Self {
        let largest = values.fold(0.0, |most: f64, value| most.max(value.abs()));
        let decimals = ((digits - 1) as f64 - largest.log10().floor()).max(0.0) as usize;
        Self { decimals: (1e-4..1e9).contains(&largest).then_some(decimals), digits }
    }

    fn write(&self, value: f64) -> String {
        match self.decimals {
            _ if value == 0.0 => "0".to_owned(),
            // With fewer than two digits left, the number would say nothing.
            Some(decimals) if value.abs() * 10_f64.powi(decimals as i32) >= 10.0 => {
                format!("{value:.decimals$}")
            }
            Some(_) => format!("{value:.1e}"),
            None => format!("{value:.*e}", self.digits - 1),
        }
    }
}

/// A gap as a percentage, rounded up so that it stays true.
fn rounded_up(gap: f64) -> String {
    let decimals = if gap > 0.099 {
        0
    } else if gap > 0.0099 {
        1
    } else {
        2
    };
    let steps = 10_f64.powi(decimals);
    format!("{:.*}%", decimals as usize, (100.0 * gap * steps - 1e-6).ceil().max(1.0) / steps)
}

fn changes(before: Option<&FittedModel>, model: &FittedModel) -> String {
    let entering =
        model.terms.iter().filter(|it| before.is_none_or(|before| before.term(&it.name).is_none()));
    let leaving =
        before.iter().flat_map(|before| &before.terms).filter(|it| model.term(&it.name).is_none());
    let signed = entering.map(|it| ('+', it)).chain(leaving.map(|it| ('-', it)));
    let mut words: Vec<_> =
        signed.map(|(sign, it)| format!("{sign}{}", shortened(&printable(&it.name)))).collect();
    if words.len() > MOST_CHANGES {
        let more = words.drain(MOST_CHANGES - 2..).count();
        words.push(format!("and {more} more"));
    }
    words.join(" ")
}

/// Every column but `text_column` is set to the right.
fn table(header: &[&str], text_column: usize, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header).add_rows(rows);
    for column in table.column_iter_mut().filter(|column| column.index != text_column) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table.trim_fmt()
}
