//! The table on a sheet of an `.xlsx` workbook, as rows of typed cells. Its rows are the lines.

mod area;
mod cells;
mod merged;
mod workbook;

pub(crate) use workbook::Sheet;
