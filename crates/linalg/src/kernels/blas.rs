//! The BLAS call that ndarray does not make.
#![allow(unsafe_code)]

use std::ffi::c_int;

use cblas_sys::{CblasColMajor, CblasLower, CblasNoTrans, CblasTrans};

/// Adds the lower triangle of AᵀA, by columns, for an m×n matrix A stored by columns or by rows.
pub(crate) fn add_syrk(a: &[f64], (m, n): (usize, usize), by_columns: bool, gram: &mut [f64]) {
    assert_eq!([a.len(), gram.len()], [m * n, n * n]);
    let [m, n] = [m, n].map(|count| c_int::try_from(count).expect("constructors check the shape"));
    // Stored by rows, A is Aᵀ stored by columns.
    let (trans, stride) = if by_columns { (CblasTrans, m) } else { (CblasNoTrans, n) };
    // SAFETY: a holds m×n entries with the stride that is passed, and gram holds n×n.
    unsafe {
        let (a, gram, order) = (a.as_ptr(), gram.as_mut_ptr(), CblasColMajor);
        cblas_sys::cblas_dsyrk(order, CblasLower, trans, n, m, 1.0, a, stride, 1.0, gram, n);
    }
}
