//! Linear algebra: matrix products into the caller's buffers, and small factorisations.

mod active_set;
mod blas;
mod centred;
mod check;
mod cholesky;
mod column_copy;
mod columns;
mod dense;
mod gemv;
mod gram;
mod kernels;
mod lines;
mod operator;
mod packed;
mod qr;
mod sparse;
mod split;
mod strided;
mod symmetric;
mod tiles;
mod vector;

pub use active_set::{QuadraticModel, SquareRoot};
pub use centred::{LANES, Lanes, add_centred_products, subtract_rows, weighted_square};
pub use cholesky::{Cholesky, DEPENDENT};
pub use columns::Columns;
pub use gemv::BlasMatrix;
pub use gram::lower_gram;
pub use operator::{IntoOperator, Operator};
pub use qr::{Projected, QR_DEPENDENT, Qr};
pub use symmetric::SymmetricMatrix;
pub use vector::{add_centred, add_scaled, count_nonzeros, dot, max_abs, norm_from_above};
