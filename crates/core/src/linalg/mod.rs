//! Linear algebra: matrix products into the caller's buffers, and small factorisations.

mod active_set;
mod blas;
mod buffer;
mod centred;
mod check;
mod cholesky;
mod coarse;
mod columns;
mod dense;
mod dense_columns;
mod entry;
mod extent;
mod float32;
mod gemv;
mod gram;
mod kernels;
mod lines;
mod narrow;
mod operator;
mod packed;
mod qr;
mod sparse;
mod split;
mod strided;
mod sweep;
mod symmetric;
mod tiles;
mod vector;

pub use active_set::{QuadraticModel, SquareRoot};
pub use buffer::Buffer;
pub use centred::{
    LANES, Lanes, add_centred_columns, add_centred_products, subtract_rows, weighted_square,
};
pub use cholesky::{Cholesky, DEPENDENT};
pub use coarse::CoarseMatrix;
pub use columns::{Columns, Estimates};
pub use dense_columns::has_coarse_copy;
pub use entry::Entry;
pub use float32::Float32;
pub use gemv::BlasMatrix;
pub use gram::lower_gram;
pub use kernels::prefetch_ahead;
pub use operator::{IntoOperator, Operator};
pub use qr::{Projected, QR_DEPENDENT, Qr};
pub use symmetric::SymmetricMatrix;
pub use vector::{add_scaled, count_nonzeros, dot, max_abs, norm_from_above};
