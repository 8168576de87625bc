//! What a part of the page holds.

use crate::canvas::Drawing;

/// One part of the page.
pub struct Section {
    /// Its anchor.
    pub id: String,
    /// Its heading.
    pub title: String,
    /// Its opening paragraphs.
    pub intro: Vec<String>,
    /// Its figures.
    pub figures: Vec<Figure>,
    /// Its tables.
    pub tables: Vec<TextTable>,
}

/// A drawing with its name and caption.
pub struct Figure {
    /// The stem of its files: an identifier.
    pub name: String,
    /// What stands under it.
    pub caption: String,
    /// The picture and its numbers.
    pub drawing: Drawing,
}

impl Figure {
    /// A figure from its parts.
    pub fn new(name: impl Into<String>, caption: impl Into<String>, drawing: Drawing) -> Self {
        Self { name: name.into(), caption: caption.into(), drawing }
    }
}

/// A table whose first column names its rows.
pub struct TextTable {
    /// What stands over it.
    pub caption: String,
    /// The heading of each column.
    pub header: Vec<String>,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

impl TextTable {
    /// A table from its parts.
    pub fn new(caption: impl Into<String>, header: &[&str], rows: Vec<Vec<String>>) -> Self {
        Self { caption: caption.into(), header: header.iter().map(|&it| it.into()).collect(), rows }
    }
}
