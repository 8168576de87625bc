//! Dense lines, handed to the kernels in groups.

use std::ops::Range;

use fearless_simd::Simd;
use ndarray::{ArrayBase, CowRepr, Ix2};

use super::lines::{Chosen, Lines};
use crate::kernels::{self, Entry, RowMap, add_gradient};
use crate::simd::vectorised;

/// A `CowArray`. Its element type is spelt out, since that lets the compiler shorten its lifetime.
pub(super) type DenseArray<'a, T> = ArrayBase<CowRepr<'a, T>, Ix2, T>;

/// One entry chosen out of a line costs as much as this many read in order.
pub(super) const GATHER_COST: usize = 24;
/// The lines that a kernel takes at once.
pub(super) const GROUP: usize = 8;
const SMALL_GROUP: usize = 4;

/// Lines of `length` entries, each starting `stride` entries after the last.
#[derive(Clone, Copy)]
pub(super) struct Strided<'a, T> {
    entries: &'a [T],
    length: usize,
    stride: usize,
}

impl<'a, T: Entry> Strided<'a, T> {
    pub fn new(entries: &'a [T], length: usize) -> Self {
        Self { entries, length, stride: length }
    }

    /// The same part of every line.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { entries: &self.entries[range.start..], length: range.len(), stride: self.stride }
    }

    #[inline(always)]
    pub fn line(self, index: usize) -> &'a [T] {
        &self.entries[index * self.stride..][..self.length]
    }

    /// K lines. A short group repeats its last, which is then in cache and costs little.
    #[inline(always)]
    fn group<const K: usize>(self, indices: &[usize]) -> [&'a [T]; K] {
        let mut lines: [&[T]; K] = [&[]; K];
        for (k, line) in lines.iter_mut().enumerate() {
            *line = self.line(indices[k.min(indices.len() - 1)]);
        }
        lines
    }

    #[inline(always)]
    fn dots_in_groups(self, simd: impl Simd, chosen: Chosen<'_>, v: &[f64], out: &mut [f64]) {
        for (number, out) in out.chunks_mut(GROUP).enumerate() {
            let mut indices = [0; GROUP];
            for (k, index) in indices.iter_mut().enumerate() {
                *index = chosen.line(number * GROUP + k.min(out.len() - 1));
            }
            let mut dots = [0.0; GROUP];
            if out.len() > SMALL_GROUP {
                dots = kernels::dots(simd, self.group(&indices), v);
            } else {
                let few: [f64; SMALL_GROUP] = kernels::dots(simd, self.group(&indices), v);
                dots[..SMALL_GROUP].copy_from_slice(&few);
            }
            out.iter_mut().zip(dots).for_each(|(out, dot)| *out += dot);
        }
    }

    #[inline(always)]
    fn add_in_groups(self, simd: impl Simd, chosen: Chosen<'_>, weights: &[f64], out: &mut [f64]) {
        let mut position = 0;
        while position < weights.len() {
            let (mut indices, mut nonzero, mut count) = ([0; GROUP], [0.0; GROUP], 0);
            while count < GROUP && position < weights.len() {
                // Each line is written, and a zero weight is then overwritten by the next line.
                // A branch on the weight would often be mispredicted.
                (indices[count], nonzero[count]) = (chosen.line(position), weights[position]);
                count += usize::from(weights[position] != 0.0);
                position += 1;
            }
            if count > SMALL_GROUP {
                kernels::add_lines(simd, self.group(&indices[..count]), nonzero, out);
            } else if count > 0 {
                let [a, b, c, d, ..] = nonzero;
                kernels::add_lines(simd, self.group(&indices[..count]), [a, b, c, d], out);
            }
        }
    }
}

impl<T: Entry> Lines for Strided<'_, T> {
    fn length(&self) -> usize {
        self.length
    }

    fn work(&self, lines: usize) -> usize {
        lines * self.length
    }

    fn add_dots(&self, chosen: Chosen<'_>, v: &[f64], out: &mut [f64]) {
        vectorised!(simd => self.dots_in_groups(simd, chosen, v, out));
    }

    fn add_lines(&self, chosen: Chosen<'_>, weights: &[f64], out: &mut [f64]) {
        vectorised!(simd => self.add_in_groups(simd, chosen, weights, out));
    }

    fn add_gradient(
        &self,
        first_row: usize,
        x: &[f64],
        link: RowMap,
        r: &mut [f64],
        out: &mut [f64],
    ) {
        assert_eq!(self.length, self.stride);
        let rows = &self.entries[first_row * self.length..][..r.len() * self.length];
        add_gradient(rows, x, &|first, scores| link(first_row + first, scores), r, out);
    }
}
