//! The BLAS calls that ndarray does not make, or not on slices.
#![allow(unsafe_code)]

use std::ffi::c_int;

use cblas_sys::{CblasColMajor, CblasLower, CblasNoTrans, CblasTrans};

/// The most rows or columns that BLAS can count.
pub(super) const MAX_DIMENSION: usize = c_int::MAX as usize;

fn count(n: usize) -> c_int {
    c_int::try_from(n).expect("constructors refuse dimensions past MAX_DIMENSION")
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    ndarray::aview1(a).dot(&ndarray::aview1(b))
}

/// y += alpha·x.
pub(super) fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    assert_eq!(x.len(), y.len());
    // SAFETY: both slices have the length that is passed.
    unsafe { cblas_sys::cblas_daxpy(count(x.len()), alpha, x.as_ptr(), 1, y.as_mut_ptr(), 1) }
}

/// y = Sx, reading one triangle of the symmetric S.
pub(super) fn symv(s: &[f64], x: &[f64], y: &mut [f64]) {
    assert!(x.len() == y.len() && s.len() == x.len() * x.len());
    let n = count(x.len());
    y.fill(0.0);
    // SAFETY: s holds n×n entries, and x and y hold n.
    unsafe {
        let (s, x, y) = (s.as_ptr(), x.as_ptr(), y.as_mut_ptr());
        cblas_sys::cblas_dsymv(CblasColMajor, CblasLower, n, 1.0, s, n, x, 1, 1.0, y, 1);
    }
}

/// The lower triangle of AᵀA, by columns, for an m×n matrix A stored by columns or by rows.
pub(super) fn syrk(a: &[f64], (m, n): (usize, usize), by_columns: bool) -> Vec<f64> {
    assert_eq!(a.len(), m * n);
    let mut gram = vec![0.0; n * n];
    let (m, n) = (count(m), count(n));
    // Stored by rows, A is Aᵀ stored by columns.
    let (trans, stride) = if by_columns { (CblasTrans, m) } else { (CblasNoTrans, n) };
    // SAFETY: a holds m×n entries with the stride that is passed, and gram holds n×n.
    unsafe {
        let (a, gram) = (a.as_ptr(), gram.as_mut_ptr());
        cblas_sys::cblas_dsyrk(
            CblasColMajor,
            CblasLower,
            trans,
            n,
            m,
            1.0,
            a,
            stride,
            1.0,
            gram,
            n,
        );
    }
    gram
}

/// Writes Σ xⱼ·columnⱼ over the support of x and returns true, unless more than half of x is
/// nonzero. A whole product is quicker then.
pub(super) fn combine_few_columns(columns: &[f64], x: &[f64], out: &mut [f64]) -> bool {
    assert_eq!(columns.len(), x.len() * out.len());
    if 2 * x.iter().filter(|&&x| x != 0.0).count() > x.len() {
        return false;
    }
    out.fill(0.0);
    for (&x, column) in x.iter().zip(columns.chunks_exact(out.len())) {
        if x != 0.0 {
            axpy(x, column, out);
        }
    }
    true
}
