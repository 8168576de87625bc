//! Whether a Gram matrix AᵀA repays forming it, for an m×n matrix A.
//!
//! A gradient reads mn entries of A, or n²/2 of AᵀA. Forming AᵀA takes mn²/2 multiply-adds, once.

use eht_core::{Operator, SymmetricMatrix};

/// The gradients of a typical solve, with the few dozen that an estimate of L_f costs.
pub const USUAL_GRADIENTS: usize = 300;

/// The multiply-adds that BLAS does on blocks in the time that memory delivers one entry.
const PRODUCTS_PER_READ: f64 = 6.0;

/// AᵀA, if A can form it and this many gradients then cost less.
pub(crate) fn gram_if_cheaper(a: &dyn Operator, gradients: usize) -> Option<SymmetricMatrix> {
    is_cheaper(a.shape(), gradients).then(|| a.gram())?
}

/// Costs are in entries read from memory.
pub(crate) fn is_cheaper((rows, columns): (usize, usize), gradients: usize) -> bool {
    let [m, n, gradients] = [rows, columns, gradients].map(|count| count as f64);
    // One triangle of AᵀA, and the Cholesky factor that proves L_f.
    let forming = (m * n * n / 2.0 + n * n * n / 6.0) / PRODUCTS_PER_READ;
    let (with_gram, direct) = (forming + gradients * n * n / 2.0, gradients * m * n);
    columns <= rows && with_gram < direct
}
