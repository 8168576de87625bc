//! The selected model of a path, for a terminal.

use super::layout::{Column, alone, table};
use super::path::printable;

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
    /// Likewise.
    pub standard_error: f64,
    /// Times its column's spread. An intercept has none.
    pub standardised: f64,
    /// The number of folds that chose its column.
    pub folds: Option<usize>,
}

impl Coefficients {
    /// A row for each coefficient.
    pub fn table(&self) -> String {
        let mut header = vec!["column"];
        header.extend((!self.classes.is_empty()).then_some("class"));
        header.extend(["coefficient", "SE"]);
        header.extend(self.ratio_label);
        header.push("standardised");
        header.extend((self.folds > 0).then_some("folds"));
        let effects = Column::of(self.rows.iter().map(|row| row.standardised), 3);
        let mut classes = self.classes.iter().cycle();
        let cells = |row: &Coefficient| {
            let mut cells = vec![printable(&row.name)];
            cells.extend(classes.next().map(|class| printable(class)));
            cells.extend([alone(row.value, 6), alone(row.standard_error, 3)]);
            let ratio = if row.standardised.is_nan() { f64::NAN } else { row.value.exp() };
            cells.extend(self.ratio_label.map(|_| alone(ratio, 6)));
            cells.push(effects.write(row.standardised));
            cells.extend(self.share_of_folds(row));
            cells
        };
        table(&header, 0, self.rows.iter().map(cells))
    }

    /// A row for each column, with its coefficient for each class.
    pub fn table_by_class(&self) -> String {
        let classes: Vec<String> = self.classes.iter().map(|class| printable(class)).collect();
        let mut header = vec!["column"];
        header.extend(classes.iter().map(String::as_str));
        header.extend((self.folds > 0).then_some("folds"));
        let cells = |own: &[Coefficient]| {
            let values = own.iter().map(|row| alone(row.value, 4));
            [printable(&own[0].name)]
                .into_iter()
                .chain(values)
                .chain(self.share_of_folds(&own[0]))
                .collect()
        };
        table(&header, 0, self.rows.chunks(classes.len()).map(cells))
    }

    fn share_of_folds(&self, row: &Coefficient) -> Option<String> {
        row.folds.filter(|_| self.folds > 0).map(|count| format!("{count} of {}", self.folds))
    }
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
        _ => format!("{name} {value:.3}"),
    };
    let words: Vec<_> = measures.iter().filter(|it| it.1.is_finite()).map(in_words).collect();
    (!words.is_empty()).then(|| words.join(", "))
}
