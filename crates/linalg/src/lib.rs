//! The linear algebra that all of eht shares.
//!
//! | For | Read |
//! |---|---|
//! | the data, dense, sparse or matrix-free | [`Matrix`] |
//! | its products, and a storage of your own | [`Operator`] |
//! | its columns shifted and scaled, with an intercept | [`Standardised`] |
//! | entries of ZᵀCZ that are needed again | [`GramCache`] |
//! | a quadratic in a few coefficients | [`QuadraticModel`], [`Cholesky`], [`Qr`] |
//! | what an add, a drop or a swap would change | [`Elimination`], and for many in a row [`Sweep`] |
//! | Newton's method | [`newton`] |
//!
//! Work is cut into pieces by its size alone, so no result depends on the number of threads.
//!
//! The default feature `openblas` links the system's OpenBLAS. Without it, link a CBLAS and a LAPACK
//! yourself.

mod buffer;
mod coarse;
mod error;
mod kernels;
mod matrix;
#[cfg(feature = "openblas")]
pub mod openblas;
mod simd;
mod small;
pub mod threads;
pub mod work;

pub use coarse::CoarseMatrix;
pub use error::{Error, Result};
pub use fearless_simd;
pub use kernels::{
    Entry, LANES, Lanes, add_centred_columns, add_scaled, count_nonzeros, dot, gram_of, gram_until,
    lapack, lower_gram, max_abs, norm_from_above, prefetch_ahead, products_of, subtract_rows,
};
pub use matrix::{
    Access, BlasMatrix, Centred, ColumnEntries, Columns, Estimates, Matrix, Operator, SparseMatrix,
    Standardised, Storage, SymmetricMatrix, Vectors, has_coarse_copy,
};
pub use simd::instruction_set;
pub use simd::level as simd_level;
pub use small::{
    Addition, Cholesky, DEPENDENT, Elimination, GRAM_BATCH, GramCache, GramRow, InnerSolver,
    Iterate, Projected, QR_DEPENDENT, Qr, QuadraticModel, Removal, SquareRoot, Sweep,
    descent_cycle, drawn_towards, newton, parabola_gain, soft_threshold, submatrix,
};
