//! A copy of a small matrix of few columns, in the order in which a gradient reads it.
//!
//! Such a matrix lies in the second-level cache, whose pace sets that of each product. A band of its
//! rows fits the first-level cache, so the second product of a gradient can be taken from there.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use ndarray::ArrayView2;

use super::entry::{CHUNK, Entry};
use super::gradient::RowMap;
use crate::buffer::Buffer;
use crate::simd::vectorised;

const MOST_COLUMNS: usize = 64;
const MOST_ENTRIES: usize = 1 << 17;
/// A band's sums fill half the registers of AVX2.
const VECTORS: usize = 4;
const BAND_ROWS: usize = VECTORS * CHUNK;
/// The link takes this many bands at a time, since each call of it has a cost.
const LINKED_BANDS: usize = 2;

/// One column's entries in a band.
type Part = [[f64; CHUNK]; VECTORS];

/// For each band of rows, the part of each column. Rows past the last are 0.
pub(crate) struct BandedCopy(Buffer<f64>);

impl BandedCopy {
    pub fn if_it_gains<T: Entry>(matrix: ArrayView2<'_, T>) -> Option<Self> {
        let (m, n) = matrix.dim();
        if n > MOST_COLUMNS || m < LINKED_BANDS * BAND_ROWS || m * n > MOST_ENTRIES {
            return None;
        }
        let mut entries = Buffer::new(m.next_multiple_of(BAND_ROWS) * n);
        for (j, column) in matrix.columns().into_iter().enumerate() {
            for (i, entry) in column.iter().enumerate() {
                entries[(i / BAND_ROWS * n + j) * BAND_ROWS + i % BAND_ROWS] = entry.widened();
            }
        }
        Some(Self(entries))
    }

    /// r = link(Ax), and `out` = Aᵀr.
    pub fn apply_then_adjoint(&self, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64]) {
        let (parts, n): (&[Part], _) = (bytemuck::cast_slice(&self.0), x.len());
        crate::work::count(2 * r.len() * n);
        let groups = parts.chunks(LINKED_BANDS * n).zip(r.chunks_mut(LINKED_BANDS * BAND_ROWS));
        vectorised!(simd => {
            let mut sums = [f64x8::splat(simd, 0.0); MOST_COLUMNS];
            let mut by_row = [Part::default(); LINKED_BANDS];
            for (number, (bands, r)) in groups.enumerate() {
                for (band, scores) in bands.chunks(n).zip(&mut by_row) {
                    multiply(simd, band, x, scores);
                }
                let slopes = &mut by_row.as_flattened_mut().as_flattened_mut()[..r.len()];
                link(number * LINKED_BANDS * BAND_ROWS, slopes);
                r.copy_from_slice(slopes);
                for (band, slopes) in bands.chunks(n).zip(&by_row) {
                    add_products(simd, band, slopes, &mut sums);
                }
            }
            for (out, sum) in out.iter_mut().zip(&sums) {
                *out = sum.reduce_sum();
            }
        });
    }
}

#[inline(always)]
fn multiply<S: Simd>(simd: S, band: &[Part], x: &[f64], scores: &mut Part) {
    let mut sums = [f64x8::splat(simd, 0.0); VECTORS];
    for (part, &x) in band.iter().zip(x) {
        for (sum, entries) in sums.iter_mut().zip(part) {
            *sum = f64x8::from_slice(simd, entries).mul_add(x, *sum);
        }
    }
    for (sum, scores) in sums.iter().zip(scores) {
        sum.store_slice(scores);
    }
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, band: &[Part], slopes: &Part, sums: &mut [f64x8<S>]) {
    for (part, sum) in band.iter().zip(sums) {
        let mut total = *sum;
        for (entries, slopes) in part.iter().zip(slopes) {
            total =
                f64x8::from_slice(simd, entries).mul_add(f64x8::from_slice(simd, slopes), total);
        }
        *sum = total;
    }
}
