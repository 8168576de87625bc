//! What a part of the page holds.

use crate::canvas::Drawing;

pub(crate) struct Section {
    pub id: String,
    pub title: String,
    pub intro: Vec<String>,
    pub figures: Vec<Figure>,
    pub tables: Vec<TextTable>,
}

pub(crate) struct Figure {
    /// The stem of its files: an identifier.
    pub name: String,
    pub caption: String,
    pub drawing: Drawing,
}

/// A table whose first column names its rows.
pub(crate) struct TextTable {
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}
