//! Which rows may be alike: those of one subject, and those that are near in time.

use std::ops::Range;

/// For each row, its subject, its place in time, or both.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RowLabels {
    /// Rows with one label are of one subject.
    pub subjects: Option<Vec<usize>>,
    /// A later row has a larger number. Rows may share one.
    pub order: Option<Vec<usize>>,
}

/// Some rows, as a *series* for each subject, which has a *cell* of rows for each time. Without
/// subjects there is one series, and without an order each series is one cell.
#[derive(Clone, Debug)]
pub(crate) struct Arrangement {
    /// By subject, and then by time.
    rows: Vec<usize>,
    /// Places among the rows.
    cells: Vec<Range<usize>>,
    /// Places among the cells.
    series: Vec<Range<usize>>,
    pub has_subjects: bool,
    pub is_ordered: bool,
}

impl Arrangement {
    pub fn new(labels: &RowLabels, mut rows: Vec<usize>) -> Self {
        let subject = |i: usize| labels.subjects.as_ref().map_or(0, |all| all[i]);
        let time = |i: usize| labels.order.as_ref().map_or(0, |all| all[i]);
        rows.sort_by_key(|&i| (subject(i), time(i)));
        let (mut cells, mut series, mut end) = (Vec::new(), Vec::new(), 0);
        for own in rows.chunk_by(|&a, &b| subject(a) == subject(b)) {
            let first = cells.len();
            for cell in own.chunk_by(|&a, &b| time(a) == time(b)) {
                cells.push(end..end + cell.len());
                end += cell.len();
            }
            series.push(first..cells.len());
        }
        let (has_subjects, is_ordered) = (labels.subjects.is_some(), labels.order.is_some());
        Self { rows, cells, series, has_subjects, is_ordered }
    }

    /// One series, with a time for each of these rows.
    pub fn in_turn(rows: Vec<usize>) -> Self {
        let (cells, series) = (
            (0..rows.len()).map(|at| at..at + 1).collect(),
            std::iter::once(0..rows.len()).collect(),
        );
        Self { rows, cells, series, has_subjects: false, is_ordered: true }
    }

    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// The cells of each series.
    pub fn series(&self) -> impl ExactSizeIterator<Item = impl Iterator<Item = &[usize]>> {
        let cells = |own: &Range<usize>| self.cells[own.clone()].iter();
        self.series.iter().map(move |own| cells(own).map(|cell| &self.rows[cell.clone()]))
    }

    /// The most cells in any series.
    pub fn longest_series(&self) -> usize {
        self.series.iter().map(Range::len).max().unwrap_or(0)
    }
}
