//! One column of numbers or of text.

use eht_io::{Result, bail};

use super::texts::Texts;
use crate::names::quoted;

/// A vector beside a table's columns.
#[derive(Clone, Debug)]
pub struct NamedColumn {
    /// Its name.
    pub name: String,
    /// A value for each row.
    pub values: Values,
}

/// The values of one column.
#[derive(Clone, Debug)]
pub enum Values {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// Anything else.
    Texts(Texts),
}

impl Values {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.places.len(),
        }
    }

    /// True and false are 1 and 0. `advice` ends the message if they are any other text.
    pub(crate) fn to_numbers(&self, name: &str, advice: &str) -> Result<Vec<f64>> {
        match self {
            Self::Numbers(numbers) => Ok(numbers.clone()),
            Self::Texts(texts) => texts.as_truths().or_else(|word| {
                bail!("the column {} holds text such as {}, {advice}", quoted(name), quoted(word))
            }),
        }
    }
}
