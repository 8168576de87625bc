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

/// A table whose first column names its rows.
pub struct TextTable {
    /// What stands over it.
    pub caption: String,
    /// The heading of each column.
    pub header: Vec<String>,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}
