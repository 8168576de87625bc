//! One triangle of AᵀA.
//!
//! That is BLAS's work. But OpenBLAS is often held to AVX2 on a CPU with AVX-512, and then the
//! kernel here takes half its time.
#![expect(clippy::needless_range_loop, reason = "loops of a fixed length stay in registers")]

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::blas;
use super::centred::add_centred_products;
use super::entry::Entry;
use crate::simd::vectorised;
use crate::threads::{in_pool, may_use_threads};

/// The columns in a group, and the entries in a vector.
const WIDTH: usize = 8;
/// This many groups times one other fill 24 of the 32 vector registers.
const GROUPS: usize = 3;
const STRIP: usize = GROUPS * WIDTH;
/// A band of this many rows keeps those groups in the first-level cache.
const BAND_ROWS: usize = 128;
const BLAS_BAND_ROWS: usize = 256;

/// A band of rows of [`WIDTH`] columns, row after row.
#[derive(Clone)]
#[repr(align(64))]
struct ColumnGroup([[f64; WIDTH]; BAND_ROWS]);

/// The products of each column of one group with the columns of a strip.
#[derive(Clone, Default)]
#[repr(align(64))]
struct Block([[[f64; WIDTH]; GROUPS]; WIDTH]);

/// The rows of VᵀV, for the columns `vectors` of V. Unlike BLAS's, its bits depend on no threads.
pub fn gram_of(vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    gram_until(vectors, &|| false).expect("it is never stopped")
}

/// The same, unless `stop` holds on the way.
pub fn gram_until(vectors: &[Vec<f64>], stop: &dyn Fn() -> bool) -> Option<Vec<Vec<f64>>> {
    let (size, vectors) = (vectors.len(), Vec::from_iter(vectors.iter().map(Vec::as_slice)));
    let (mut gram, mut products) = (vec![vec![0.0; size]; size], Vec::new());
    crate::work::count(vectors.first().map_or(0, |first| first.len() * size * size.div_ceil(2)));
    // Narrow strips skip most of one triangle.
    let width = if size > 16 * WIDTH { 4 * WIDTH } else { WIDTH };
    for (first, strip) in (0..).step_by(width).zip(vectors.chunks(width)) {
        if width > WIDTH && stop() {
            return None;
        }
        let strip: Vec<_> = strip.iter().map(|&vector| (vector, 0.0)).collect();
        products.clear();
        products.resize((size - first) * width, 0.0);
        add_centred_products(&vectors[first..], &strip, &mut products, width);
        for (i, products) in (first..).zip(products.chunks(width)) {
            for (j, &product) in (first..first + strip.len()).zip(products) {
                (gram[i][j], gram[j][i]) = (product, product);
            }
        }
    }
    Some(gram)
}

/// The rows of UᵀV, for the columns `left` of U and `right` of V. It is quickest if U has few.
pub fn products_of(left: &[Vec<f64>], right: &[Vec<f64>]) -> Vec<Vec<f64>> {
    crate::work::count(left.first().map_or(0, |first| first.len() * left.len() * right.len()));
    let vectors = Vec::from_iter(left.iter().map(Vec::as_slice));
    let columns = Vec::from_iter(right.iter().map(|column| (&column[..], 0.0)));
    // Rows that lie a power of two apart would share their places in the cache.
    let stride = right.len().next_multiple_of(2 * WIDTH) + WIDTH;
    let mut products = vec![0.0; left.len() * stride];
    add_centred_products(&vectors, &columns, &mut products, stride);
    products.chunks(stride).map(|row| row[..right.len()].to_vec()).collect()
}

/// AᵀA by columns, for an A stored by columns or by rows. Only the lower triangle is to be read.
pub fn lower_gram<T: Entry>(a: &[T], shape: (usize, usize), by_columns: bool) -> Vec<f64> {
    crate::work::count(a.len() * shape.1.div_ceil(2));
    #[cfg(feature = "openblas")]
    if crate::openblas::leaves_avx_512_unused() {
        return by_groups(a, shape, by_columns);
    }
    by_blas(a, shape, by_columns)
}

/// BLAS would sum entries of `f32` in `f32`, so it is given bands of rows in `f64`.
fn by_blas<T: Entry>(a: &[T], (m, n): (usize, usize), by_columns: bool) -> Vec<f64> {
    let (mut gram, mut band) = (vec![0.0; n * n], Vec::new());
    if let Some(a) = T::as_doubles(a) {
        blas::add_syrk(a, (m, n), by_columns, &mut gram);
        return gram;
    }
    for first in (0..m).step_by(BLAS_BAND_ROWS) {
        let end = m.min(first + BLAS_BAND_ROWS);
        band.clear();
        if by_columns {
            a.chunks(m).for_each(|it| band.extend(it[first..end].iter().map(|&a| a.into())));
        } else {
            band.extend(a[first * n..end * n].iter().map(|&a| a.into()));
        }
        blas::add_syrk(&band, (end - first, n), by_columns, &mut gram);
    }
    gram
}

#[cfg_attr(not(feature = "openblas"), allow(dead_code))]
fn by_groups<T: Entry>(a: &[T], (m, n): (usize, usize), by_columns: bool) -> Vec<f64> {
    let mut groups = vec![ColumnGroup([[0.0; WIDTH]; BAND_ROWS]); GROUPS * n.div_ceil(STRIP)];
    let new_strip = |first: usize| vec![Block::default(); (n - first).div_ceil(WIDTH)];
    let mut strips: Vec<Vec<Block>> = (0..n).step_by(STRIP).map(new_strip).collect();
    // A band is n²/2 multiply-adds a row, eight of them in the time of a read.
    let threaded = may_use_threads(n * n * BAND_ROWS / 16);
    for first_row in (0..m).step_by(BAND_ROWS) {
        let rows = BAND_ROWS.min(m - first_row);
        for (first, group) in (0..n).step_by(WIDTH).zip(&mut groups) {
            let (band, columns) = (&mut group.0[..rows], WIDTH.min(n - first));
            if by_columns {
                pack_columns(&a[first * m + first_row..], m, columns, band);
            } else {
                pack_rows(&a[first_row * n + first..], n, columns, band);
            }
        }
        let add = |(number, strip): (usize, &mut Vec<Block>)| {
            add_band(&groups[number * GROUPS..], rows, strip);
        };
        if threaded {
            in_pool(|| strips.par_iter_mut().enumerate().for_each(add));
        } else {
            strips.iter_mut().enumerate().for_each(add);
        }
    }

    let mut gram = vec![0.0; n * n];
    for (j, column) in gram.chunks_mut(n).enumerate() {
        let (strip, own) = (&strips[j / STRIP], j % STRIP);
        let sums =
            strip.iter().flat_map(|block| &block.0).map(|sums| sums[own / WIDTH][own % WIDTH]);
        column[j - own..].iter_mut().zip(sums).for_each(|(entry, sum)| *entry = sum);
    }
    gram
}

fn pack_columns<T: Entry>(a: &[T], stride: usize, columns: usize, band: &mut [[f64; WIDTH]]) {
    // A short group repeats its last column, whose products are never stored.
    let lines: [&[T]; WIDTH] =
        std::array::from_fn(|k| &a[k.min(columns - 1) * stride..][..band.len()]);
    vectorised!(for i in 0..band.len() {
        for k in 0..WIDTH {
            band[i][k] = lines[k][i].into();
        }
    });
}

fn pack_rows<T: Entry>(a: &[T], stride: usize, columns: usize, band: &mut [[f64; WIDTH]]) {
    for (to, row) in band.iter_mut().zip(a.chunks(stride)) {
        to.iter_mut().zip(&row[..columns]).for_each(|(to, &from)| *to = from.into());
    }
}

/// Adds to a strip the products of its own groups, which come first, with each group.
fn add_band(groups: &[ColumnGroup], rows: usize, strip: &mut [Block]) {
    let own: &[ColumnGroup; GROUPS] = groups.first_chunk().expect("the last strip is padded");
    vectorised!(simd => for (other, block) in groups.iter().zip(strip) {
        let mut sums = [[f64x8::splat(simd, 0.0); GROUPS]; WIDTH];
        for i in 0..rows.min(BAND_ROWS) {
            for k in 0..WIDTH {
                for p in 0..GROUPS {
                    sums[k][p] = f64x8::from_slice(simd, &own[p].0[i]).mul_add(other.0[i][k], sums[k][p]);
                }
            }
        }
        for k in 0..WIDTH {
            for p in 0..GROUPS {
                let total = &mut block.0[k][p];
                (f64x8::from_slice(simd, total) + sums[k][p]).store_slice(total);
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A machine takes one route, so only here are both tried. Whole numbers make sums exact.
    #[test]
    fn both_routes_give_the_lower_triangle() {
        for (m, n) in [(1, 1), (7, 3), (BAND_ROWS, 24), (2 * BAND_ROWS + 1, 29), (9, 203)] {
            let a: Vec<f64> = (0..m * n).map(|k| (k * k % 13) as f64 - 6.0).collect();
            for by_columns in [true, false] {
                let at = |i: usize, j: usize| a[if by_columns { j * m + i } else { i * n + j }];
                let singles: Vec<f32> = a.iter().map(|&a| a as f32).collect();
                let of_doubles = [by_blas, by_groups].map(|route| route(&a, (m, n), by_columns));
                let of_singles = [by_blas, by_groups].map(|it| it(&singles, (m, n), by_columns));
                for gram in [of_doubles, of_singles].concat() {
                    for (j, k) in (0..n).flat_map(|j| (j..n).map(move |k| (j, k))) {
                        assert_eq!(gram[j * n + k], (0..m).map(|i| at(i, j) * at(i, k)).sum());
                    }
                }
            }
        }
    }
}
