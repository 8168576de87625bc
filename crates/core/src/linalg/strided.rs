//! Dense lines, handed to the kernels in groups.

use std::ops::Range;

use fearless_simd::Simd;

use super::kernels::{self, Prefetcher};
use super::lines::{Chosen, Lines, RowMap};
use crate::simd::vectorised;

/// One entry chosen out of a line costs as much as this many read in order.
pub(super) const GATHER_COST: usize = 24;
/// The lines that a kernel takes at once.
pub(super) const GROUP: usize = 8;
const SMALL_GROUP: usize = 4;
/// Short rows are swept in blocks of this many entries: a long read from memory, that still fits
/// the second-level cache.
const SHORT_BLOCK: usize = 1 << 15;

/// Lines of `length` entries, each starting `stride` entries after the last.
#[derive(Clone, Copy)]
pub(super) struct Strided<'a> {
    entries: &'a [f64],
    length: usize,
    stride: usize,
}

impl<'a> Strided<'a> {
    pub fn new(entries: &'a [f64], length: usize) -> Self {
        Self { entries, length, stride: length }
    }

    /// The same part of every line.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { entries: &self.entries[range.start..], length: range.len(), stride: self.stride }
    }

    #[inline(always)]
    pub fn line(self, index: usize) -> &'a [f64] {
        &self.entries[index * self.stride..][..self.length]
    }

    /// The entries of `count` lines from `first` on, as far as there are any.
    fn span(self, first: usize, count: usize) -> &'a [f64] {
        let rest = self.entries.get(first * self.stride..).unwrap_or_default();
        &rest[..rest.len().min(count * self.stride)]
    }

    /// K lines. A short group repeats its last, which is then in cache and costs little.
    #[inline(always)]
    fn group<const K: usize>(self, indices: &[usize]) -> [&'a [f64]; K] {
        let mut lines: [&[f64]; K] = [&[]; K];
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
    fn add_in_groups(
        self,
        simd: impl Simd,
        chosen: Chosen<'_>,
        weights: &[f64],
        out: &mut [f64],
        mut sweep: Option<&mut Prefetcher<'_>>,
    ) {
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
            let sweep = sweep.as_deref_mut();
            if count > SMALL_GROUP {
                kernels::add_lines(simd, self.group(&indices[..count]), nonzero, out, sweep);
            } else if count > 0 {
                let [a, b, c, d, ..] = nonzero;
                kernels::add_lines(simd, self.group(&indices[..count]), [a, b, c, d], out, sweep);
            }
        }
    }
}

impl Lines for Strided<'_> {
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
        vectorised!(simd => self.add_in_groups(simd, chosen, weights, out, None));
    }

    fn add_sweep(&self, first_row: usize, x: &[f64], link: RowMap, r: &mut [f64], out: &mut [f64]) {
        let block = GROUP * (SHORT_BLOCK / (GROUP * self.length)).max(1);
        r.fill(0.0);
        vectorised!(simd => for (first, r) in (first_row..).step_by(block).zip(r.chunks_mut(block)) {
            self.dots_in_groups(simd, Chosen::From(first), x, r);
            link(first, r);
            let mut prefetcher = Prefetcher::new(self.span(first + block, block));
            self.add_in_groups(simd, Chosen::From(first), r, out, Some(&mut prefetcher));
        });
    }
}
