//! The name of a class.

use std::fmt;

use crate::names::quoted;

/// A class, as its file has it.
#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    /// From a column of numbers.
    Number(f64),
    /// From a column of text.
    Text(String),
}

impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => quoted(text).fmt(formatter),
        }
    }
}

impl Label {
    /// The label without quotes.
    pub fn as_written(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => text.clone(),
        }
    }

    pub(crate) fn is_written(&self, word: &str) -> bool {
        match self {
            Self::Number(number) => word.parse() == Ok(*number),
            Self::Text(text) => text == word,
        }
    }
}
