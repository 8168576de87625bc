//! The matrix, the trait of its products, and a file for each way of storing it.

mod by_columns;
mod by_rows;
mod column_copies;
mod columns;
mod data;
mod estimating;
mod gemv;
mod lines;
mod operator;
mod packed;
mod sparse;
mod standardised;
mod standardised_products;
mod strided;
mod symmetric;
mod vectors;

pub use columns::{ColumnEntries, Columns, Estimates};
pub use data::{Access, Matrix};
pub use estimating::has_coarse_copy;
pub use gemv::BlasMatrix;
pub use operator::{Centred, Operator, Storage};
pub use sparse::SparseMatrix;
pub use standardised::Standardised;
pub use symmetric::SymmetricMatrix;
pub use vectors::Vectors;
