//! Which pairs of open columns may bring a sum of squares under a cutoff, a vector of them at a time.
//!
//! A pair cannot if the Cholesky factor of its Gram matrix, bordered by y's less the cutoff, exists.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::square::{LANES, load};

pub(super) type Chunks = [[f64; LANES]];

/// The diagonal of S, and c, each of whole vectors. `room` is the sum of squares less the cutoff.
#[derive(Clone, Copy)]
pub(super) struct Pairs<'a> {
    pub diagonal: &'a [f64],
    pub products: &'a [f64],
    pub room: f64,
}

/// A row of S, as one vector less a multiple of another.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub entries: &'a Chunks,
    pub less: (f64, &'a Chunks),
}

/// Updates the diagonal and the vector for a row that is eliminated, given its own entries of those two.
#[inline(always)]
pub(super) fn eliminate(diagonal: &mut [f64], vector: &mut [f64], row: &[f64], pivot: (f64, f64)) {
    let (factor, weight) = (1.0 / pivot.0, pivot.1 / pivot.0);
    for ((diagonal, entry), row) in diagonal.iter_mut().zip(vector).zip(row) {
        *diagonal -= factor * row * row;
        *entry -= weight * row;
    }
}

/// Whether one column alone may suffice.
pub(super) fn may_suffice(diagonal: f64, product: f64, room: f64) -> bool {
    !(room > 0.0 && room * diagonal > product * product)
}

impl Pairs<'_> {
    /// The places before i that may suffice with it, given its row.
    #[inline(always)]
    pub fn partners<S: Simd>(self, simd: S, i: usize, row: Row<'_>) -> Vec<usize> {
        let (pivot, product) = (self.diagonal[i], self.products[i]);
        let room = self.room - product * product / pivot;
        // With no room, or no pivot, every partner passes.
        if !(pivot > 0.0 && room > 0.0) {
            return Vec::from_iter(0..i);
        }
        let count = i.div_ceil(LANES);
        let test = Test {
            entries: &row.entries[..count],
            other: &row.less.1[..count],
            diagonal: &self.diagonal.as_chunks().0[..count],
            products: &self.products.as_chunks().0[..count],
            multiple: row.less.0,
            factor: 1.0 / pivot,
            weight: product / pivot,
            room,
        };
        let Some(last) = count.checked_sub(1) else { return Vec::new() };
        let is_before = f64x8::from_fn(simd, |lane| lane as f64).simd_lt((i - last * LANES) as f64);
        let mut all_fail = test.fails(simd, last) | !is_before;
        for number in 0..last {
            all_fail &= test.fails(simd, number);
        }
        let mut partners = Vec::new();
        if !all_fail.all_true() {
            for number in 0..count {
                let flags = test
                    .fails(simd, number)
                    .select(f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
                let places = (number * LANES..i).zip(flags.as_slice());
                partners.extend(places.filter(|place| *place.1 > 0.0).map(|place| place.0));
            }
        }
        partners
    }
}

/// What is left of each partner once one column is eliminated.
struct Test<'a> {
    entries: &'a Chunks,
    other: &'a Chunks,
    diagonal: &'a Chunks,
    products: &'a Chunks,
    multiple: f64,
    factor: f64,
    weight: f64,
    room: f64,
}

impl Test<'_> {
    #[inline(always)]
    fn fails<S: Simd>(&self, simd: S, number: usize) -> mask64x8<S> {
        let row = load(simd, &self.other[number])
            .mul_add(-self.multiple, load(simd, &self.entries[number]));
        let left = (row * -self.factor).mul_add(row, load(simd, &self.diagonal[number]));
        let product = row.mul_add(-self.weight, load(simd, &self.products[number]));
        (left * self.room).simd_gt(product * product)
    }
}
