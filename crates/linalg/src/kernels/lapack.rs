//! The calls of LAPACK. Each matrix is stored by columns.
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};

const LOWER: c_char = b'L' as c_char;
/// Householder's reflections are applied this many at a time.
const BLOCK: usize = 16;

fn count(value: usize) -> c_int {
    c_int::try_from(value).expect("constructors check the shape")
}

/// Whether a symmetric n×n matrix has a Cholesky factor.
pub fn is_positive_definite(mut entries: Vec<f64>, n: usize) -> bool {
    assert_eq!(entries.len(), n * n);
    let mut info = 0;
    // SAFETY: the entries fill n×n, with the stride that is passed.
    unsafe { lapack_sys::dpotrf_(&LOWER, &count(n), entries.as_mut_ptr(), &count(n), &mut info) };
    info == 0
}

/// The eigenvalues of a symmetric n×n matrix, rising, unless its iteration fails.
pub fn eigenvalues(mut entries: Vec<f64>, n: usize) -> Option<Vec<f64>> {
    assert_eq!(entries.len(), n * n);
    let (mut values, mut work, mut info) = (vec![0.0; n], vec![0.0; 34 * n], 0);
    // SAFETY: the entries fill n×n, there is room for n values, and the work needs 3n.
    unsafe {
        let (no_vectors, n, room) = (b'N' as c_char, count(n), count(work.len()));
        let (a, w, work) = (entries.as_mut_ptr(), values.as_mut_ptr(), work.as_mut_ptr());
        lapack_sys::dsyev_(&no_vectors, &LOWER, &n, a, &n, w, work, &room, &mut info);
    }
    (info == 0).then_some(values)
}

/// Replaces an n×n upper triangle by the R of the QR factors of itself with these rows below it.
pub fn add_rows_to_triangle(triangle: &mut [f64], mut rows: Vec<f64>, n: usize) {
    let (m, block) = (rows.len() / n, BLOCK.min(n));
    assert_eq!([triangle.len(), rows.len()], [n * n, m * n]);
    let (mut reflections, mut work, mut info) = (vec![0.0; block * n], vec![0.0; block * n], 0);
    // SAFETY: the triangle is n×n and the rows m×n, and the other two have the block×n that it asks.
    unsafe {
        let (m, n, block) = (count(m), count(n), count(block));
        let (a, b) = (triangle.as_mut_ptr(), rows.as_mut_ptr());
        let (t, work) = (reflections.as_mut_ptr(), work.as_mut_ptr());
        lapack_sys::dtpqrt_(&m, &n, &0, &block, a, &n, b, &m, t, &block, work, &mut info);
    }
}
