//! Exact products of columns of 8 bits with vectors of 15.

use fearless_simd::prelude::*;

use super::rounding::RUN;
use crate::kernels::prefetch_ahead;

/// The products of this many rows cannot overflow a sum of 32 bits.
const BAND: usize = 1024;
/// The columns that the loop takes at once.
pub(super) const GROUP: usize = 4;

/// Adds to `sums[v][k]` the product of vector v and column k. The sums have room for whole groups.
#[inline(always)]
pub(super) fn add_products<S: Simd>(
    simd: S,
    columns: &[i8],
    factors: &[&[i16]],
    sums: &mut [&mut [f64]],
) {
    let height = factors[0].len();
    // Only AVX-512 has the registers for four vectors at once.
    let together = if S::i8s::LEN == RUN { 4 } else { 2 };
    for (first, group) in (0..).step_by(GROUP).zip(columns.chunks(GROUP * height)) {
        for start in (0..height).step_by(BAND) {
            let band = start..height.min(start + BAND);
            // A short group repeats its last column or vector.
            let mut parts = [group; GROUP];
            for (k, part) in parts.iter_mut().enumerate() {
                *part = &group[(k * height).min(group.len() - height)..][band.clone()];
                (0..band.len()).step_by(RUN).for_each(|i| prefetch_ahead(part, GROUP * height + i));
            }
            for (factors, sums) in factors.chunks(together).zip(sums.chunks_mut(together)) {
                let factor = |v: usize| &factors[v.min(factors.len() - 1)][band.clone()];
                let mut add = |products: &[[i32; GROUP]]| {
                    for (sums, products) in sums.iter_mut().zip(products) {
                        (0..GROUP).for_each(|k| sums[first + k] += f64::from(products[k]));
                    }
                };
                match factors.len() {
                    1 => add(&dots(simd, parts, [factor(0)])),
                    2 => add(&dots(simd, parts, [factor(0), factor(1)])),
                    _ => add(&dots(simd, parts, [factor(0), factor(1), factor(2), factor(3)])),
                }
            }
        }
    }
}

#[inline(always)]
fn dots<S: Simd, const V: usize>(
    simd: S,
    columns: [&[i8]; GROUP],
    factors: [&[i16]; V],
) -> [[i32; GROUP]; V] {
    let (width, half) = (S::i8s::LEN, S::i16s::LEN);
    let mut sums = [[S::i32s::splat(simd, 0); GROUP]; V];
    for i in (0..columns[0].len()).step_by(width) {
        for k in 0..GROUP {
            let (low, high) = S::i8s::from_slice(simd, &columns[k][i..i + width]).widen();
            for v in 0..V {
                let (first, second) = factors[v][i..i + width].split_at(half);
                sums[v][k] += low.pairwise_dot_product(S::i16s::from_slice(simd, first));
                sums[v][k] += high.pairwise_dot_product(S::i16s::from_slice(simd, second));
            }
        }
    }
    let mut totals = [[0; GROUP]; V];
    for v in 0..V {
        for k in 0..GROUP {
            totals[v][k] = sums[v][k].reduce_sum();
        }
    }
    totals
}
