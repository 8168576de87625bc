//! The inner loops, in vector instructions or in BLAS. They take plain slices of `f64` or `f32`.

mod along_rows;
mod banded;
mod blas;
mod centred;
mod dots;
mod entry;
mod gradient;
mod gram;
pub mod lapack;
mod norms;
mod tiles;
mod vector;

pub(crate) use along_rows::RowSpan;
pub(crate) use banded::BandedCopy;
pub use centred::{LANES, Lanes, add_centred_columns, subtract_rows};
pub(crate) use centred::{add_centred_products, weighted_square};
pub use dots::prefetch_ahead;
pub(crate) use dots::{add_lines, dots};
pub use entry::Entry;
pub(crate) use entry::{CHUNK, as_doubles};
pub(crate) use gradient::{RowMap, add_gradient};
pub use gram::{gram_of, gram_until, lower_gram, products_of};
pub(crate) use norms::ColumnSizes;
pub(crate) use tiles::Tiles;
pub(crate) use vector::SHORT;
pub use vector::{add_scaled, count_nonzeros, dot, max_abs, norm_from_above};
