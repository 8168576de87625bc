//! A table that a program holds as named columns.

use eht_io::{Error, Result};

/// One column of a table in memory.
#[derive(Clone, Debug)]
pub struct NamedColumn {
    /// Its name.
    pub name: String,
    /// A value for each row.
    pub values: Values,
}

/// The values of a [`NamedColumn`].
#[derive(Clone, Debug)]
pub enum Values {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// An empty text is a missing value.
    Texts(Vec<String>),
}

impl NamedColumn {
    /// The cell of row i as a CSV would have it, with every digit.
    fn cell(&self, i: usize) -> Option<String> {
        match &self.values {
            Values::Numbers(numbers) => {
                numbers.get(i).map(|it| if it.is_nan() { String::new() } else { it.to_string() })
            }
            Values::Texts(texts) => texts.get(i).cloned(),
        }
    }
}

/// The cells of row i, or `None` past the last row.
pub(crate) fn cells(columns: &[NamedColumn], i: usize) -> Result<Option<Vec<String>>> {
    let cells: Vec<String> = columns.iter().filter_map(|column| column.cell(i)).collect();
    match columns.iter().find(|column| cells.len() < columns.len() && column.cell(i).is_none()) {
        _ if cells.is_empty() => Ok(None),
        Some(short) => {
            Err(Error::Input(format!("the column {:?} is shorter than the others", short.name)))
        }
        None => Ok(Some(cells)),
    }
}
