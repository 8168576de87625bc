//! One triangle of AᵀA, by whichever library has the widest kernel for this CPU.
#![allow(unsafe_code)]

use std::ffi::c_int;

use cblas_sys::{CblasColMajor, CblasLower, CblasNoTrans, CblasTrans};
use rayon::prelude::*;

use super::split::may_use_threads;

/// Narrower panels pack A more often, and wider ones compute more above the diagonal.
const PANEL_COLUMNS: usize = 96;

/// AᵀA by columns, for an A stored by columns or by rows. Only the lower triangle is to be read.
pub(super) fn lower_gram(a: &[f64], shape: (usize, usize), by_columns: bool) -> Vec<f64> {
    #[cfg(feature = "openblas")]
    if crate::openblas::lags_the_cpu() {
        return by_panels(a, shape, by_columns);
    }
    by_syrk(a, shape, by_columns)
}

fn by_syrk(a: &[f64], (m, n): (usize, usize), by_columns: bool) -> Vec<f64> {
    assert_eq!(a.len(), m * n);
    let mut gram = vec![0.0; n * n];
    let [m, n] = [m, n].map(|count| c_int::try_from(count).expect("constructors check the shape"));
    // Stored by rows, A is Aᵀ stored by columns.
    let (trans, stride) = if by_columns { (CblasTrans, m) } else { (CblasNoTrans, n) };
    // SAFETY: a holds m×n entries with the stride that is passed, and gram holds n×n.
    unsafe {
        let (a, gram, order) = (a.as_ptr(), gram.as_mut_ptr(), CblasColMajor);
        cblas_sys::cblas_dsyrk(order, CblasLower, trans, n, m, 1.0, a, stride, 1.0, gram, n);
    }
    gram
}

#[cfg_attr(not(feature = "openblas"), allow(dead_code))]
fn by_panels(a: &[f64], (m, n): (usize, usize), by_columns: bool) -> Vec<f64> {
    assert_eq!(a.len(), m * n);
    let (down, across) = if by_columns { (1, m) } else { (n, 1) };
    let fill = |(number, panel): (usize, &mut [f64])| {
        let (first, width) = (number * PANEL_COLUMNS, panel.len() / n);
        let (a, out) = (a[first * across..].as_ptr(), panel[first..].as_mut_ptr());
        let (rows, [down, across, n]) = (n - first, [down, across, n].map(usize::cast_signed));
        // SAFETY: with these strides both factors are columns of A from `first` on, the left one
        // transposed, and the product is the rows of this panel from `first` on.
        unsafe {
            use matrixmultiply::dgemm;
            dgemm(rows, m, width, 1.0, a, across, down, a, down, across, 0.0, out, 1, n);
        }
    };
    let mut gram = vec![0.0; n * n];
    if n > PANEL_COLUMNS && may_use_threads() {
        gram.par_chunks_mut(PANEL_COLUMNS * n).with_max_len(1).enumerate().for_each(fill);
    } else {
        gram.chunks_mut(PANEL_COLUMNS * n).enumerate().for_each(fill);
    }
    gram
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A machine takes one route, so only here are both tried. Whole numbers make sums exact.
    #[test]
    fn both_routes_give_the_lower_triangle() {
        for (m, n) in [(1, 1), (7, 3), (5, PANEL_COLUMNS), (30, 2 * PANEL_COLUMNS + 5)] {
            let a: Vec<f64> = (0..m * n).map(|k| (k * k % 13) as f64 - 6.0).collect();
            for by_columns in [true, false] {
                let at = |i: usize, j: usize| a[if by_columns { j * m + i } else { i * n + j }];
                for gram in [by_syrk, by_panels].map(|route| route(&a, (m, n), by_columns)) {
                    for (j, k) in (0..n).flat_map(|j| (j..n).map(move |k| (j, k))) {
                        assert_eq!(gram[j * n + k], (0..m).map(|i| at(i, j) * at(i, k)).sum());
                    }
                }
            }
        }
    }
}
