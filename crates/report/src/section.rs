//! What a part of the page holds.

pub(crate) struct Section {
    pub id: &'static str,
    pub title: &'static str,
    pub intro: Vec<String>,
    pub figures: Vec<Figure>,
    pub tables: Vec<TextTable>,
}

pub(crate) struct Figure {
    /// The stem of its file.
    pub name: &'static str,
    pub caption: String,
    pub svg: String,
}

/// A table whose first column names its rows.
pub(crate) struct TextTable {
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}
