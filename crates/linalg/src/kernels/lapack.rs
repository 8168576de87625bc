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

/// A = U·diag(values)·Vᵀ, with as many values as A's shorter side has entries.
pub struct Svd {
    /// U.
    pub left: Vec<f64>,
    /// They fall.
    pub values: Vec<f64>,
    /// Vᵀ.
    pub right: Vec<f64>,
}

/// The singular value decomposition of an m×n matrix of finite entries, unless its iteration fails.
pub fn svd(mut entries: Vec<f64>, (m, n): (usize, usize)) -> Option<Svd> {
    assert!(entries.len() == m * n && m > 0 && n > 0);
    let rank = m.min(n);
    crate::work::count(3 * m * n * rank + 10 * rank.pow(3));
    let (mut left, mut values, mut right) =
        (vec![0.0; m * rank], vec![0.0; rank], vec![0.0; rank * n]);
    let (mut whole, mut info) = (vec![0; 8 * rank], 0);
    let mut call = |work: &mut [f64], room: c_int| {
        // SAFETY: the entries fill m×n, the factors have the room of their thin forms, and there are
        // 8 integers for each value. The work has `room` entries, or one if that asks for its size.
        unsafe {
            let (thin, m, n, rank) = (b'S' as c_char, count(m), count(n), count(rank));
            let (a, s) = (entries.as_mut_ptr(), values.as_mut_ptr());
            let (u, vt, work) = (left.as_mut_ptr(), right.as_mut_ptr(), work.as_mut_ptr());
            let whole = whole.as_mut_ptr();
            lapack_sys::dgesdd_(
                &thin, &m, &n, a, &m, s, u, &m, vt, &rank, work, &room, whole, &mut info,
            );
        }
    };
    let mut wanted = [0.0];
    call(&mut wanted, -1);
    let mut work = vec![0.0; wanted[0] as usize];
    let room = c_int::try_from(work.len()).ok()?;
    call(&mut work, room);
    (info == 0).then_some(Svd { left, values, right })
}

/// Replaces columns of length n by L⁻¹ times them, where LLᵀ is a symmetric matrix whose lower triangle
/// is given. Returns whether it has such a factor.
pub fn whiten(mut lower: Vec<f64>, n: usize, columns: &mut [f64]) -> bool {
    assert!(lower.len() == n * n && n > 0 && columns.len().is_multiple_of(n));
    crate::work::count(n.pow(3) / 6 + columns.len() * n / 2);
    let (plain, width, n, mut info) = (b'N' as c_char, count(columns.len() / n), count(n), 0);
    // SAFETY: the triangle's matrix is n×n and the columns are n×width, with the strides that are passed.
    unsafe {
        let (a, b) = (lower.as_mut_ptr(), columns.as_mut_ptr());
        lapack_sys::dpotrf_(&LOWER, &n, a, &n, &mut info);
        if info == 0 {
            lapack_sys::dtrtrs_(&LOWER, &plain, &plain, &n, &width, a, &n, b, &n, &mut info);
        }
    }
    info == 0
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
