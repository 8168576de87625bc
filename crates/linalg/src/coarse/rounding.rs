//! Rounds columns and vectors to small whole numbers.

use std::ops::Range;

use fearless_simd::i8x16;
use fearless_simd::prelude::*;
use prefetch_index::prefetch_index;

use crate::kernels::{CHUNK, Entry, norm_from_above, prefetch_ahead};
use crate::simd::vectorised;

/// A column is padded to whole runs of this many rows, which fill the widest vector.
pub(super) const RUN: usize = 64;
const LARGEST_ENTRY: f64 = 127.0;
const LARGEST_FACTOR: f64 = 16383.0;
/// Smaller numbers get this step, whose reciprocal is finite.
const LEAST_STEP: f64 = 1e-300;
/// Added to a small number, this rounds it to a whole one, which then stands in the lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;
/// Rows become columns in squares of this side.
const SIDE: usize = 16;

/// How a column was rounded.
#[derive(Clone, Copy)]
pub struct Rounding {
    /// What its entries are now multiples of.
    pub step: f64,
    /// eⱼ, but for the rounding of its own sum.
    pub error: f64,
}

impl Rounding {
    /// `squares` is in units of the step.
    fn new(step: f64, squares: f64) -> Self {
        Self { step, error: step * norm_from_above(squares) }
    }
}

/// The step that makes the largest distance from `shift` this multiple.
#[inline(always)]
fn step_of<T: Entry>(entries: &[T], shift: f64, largest_multiple: f64) -> f64 {
    // Numbers of 0 or more are ordered like their bits, and only a maximum of integers vectorises.
    let bits = entries.iter().map(|a| (a.widened() - shift).abs().to_bits());
    (f64::from_bits(bits.fold(0, u64::max)) / largest_multiple).max(LEAST_STEP)
}

/// Returns the step.
pub(super) fn round_vector(vector: &[f64], to: &mut [i16]) -> f64 {
    vectorised!({
        let step = step_of(vector, 0.0, LARGEST_FACTOR);
        let round = |entry: &f64| (entry * step.recip() + ROUNDER).to_bits() as i16;
        vector.iter().zip(to).for_each(|(entry, to)| *to = round(entry));
        step
    })
}

/// Rounds a column less its shift.
pub(super) fn round_column<T: Entry>(entries: &[T], shift: f64, to: &mut [i8]) -> Rounding {
    vectorised!({
        let step = step_of(entries, shift, LARGEST_ENTRY);
        let (inverses, mut squares) = ([step.recip(); RUN], [0.0; RUN]);
        let ((runs, rest), to) = (entries.as_chunks::<RUN>(), to.as_chunks_mut::<RUN>().0);
        for (run, to) in runs.iter().zip(&mut *to) {
            // The next column comes from memory while this one is rounded from cache.
            (0..RUN).step_by(CHUNK).for_each(|i| prefetch_ahead(run, entries.len() + i));
            round_run(run, shift, &inverses, to, &mut squares);
        }
        if let Some(to) = to.get_mut(runs.len()) {
            round_run(rest, shift, &inverses, to, &mut squares);
        }
        Rounding::new(step, squares.iter().sum())
    })
}

/// Rounds some columns of a matrix that is stored by rows, given the largest absolute entry of each
/// of its columns.
pub(super) fn round_strip<T: Entry>(
    rows: &[T],
    peaks: &[f64],
    columns: Range<usize>,
    to: &mut [i8],
) -> Vec<Rounding> {
    let (n, width, height) = (peaks.len(), columns.len(), to.len() / columns.len());
    let step = |peak: &f64| (peak / LARGEST_ENTRY).max(LEAST_STEP);
    let steps: Vec<f64> = peaks[columns.clone()].iter().map(step).collect();
    let inverses: Vec<f64> = steps.iter().map(|step| step.recip()).collect();
    let (stride, mut squares) = (width.next_multiple_of(RUN) + RUN, vec![0.0; width]);
    let mut band = vec![0; RUN * stride];
    vectorised!(simd => for (first_row, rows) in (0..).step_by(RUN).zip(rows.chunks(RUN * n)) {
        for (row, to) in rows.chunks(n).zip(band.chunks_mut(stride)) {
            for (first, run) in (0..).step_by(RUN).zip(row[columns.clone()].chunks(RUN)) {
                // The next row comes from memory while this one is rounded.
                (0..RUN).step_by(CHUNK).for_each(|i| prefetch_index(run, n + i));
                round_run(run, 0.0, &inverses[first..], &mut to[first..], &mut squares[first..]);
            }
        }
        // Rows past the last keep old entries, which meet only the zeros that pad a vector.
        for (first, columns) in (0..).step_by(SIDE).zip(to.chunks_mut(SIDE * height)) {
            (2 * SIDE..3 * SIDE).for_each(|k| prefetch_index(&*columns, k * height + first_row));
            for offset in (0..RUN).step_by(SIDE) {
                let square = transposed(simd, &band[offset * stride + first..], stride);
                for (column, entries) in columns.chunks_mut(height).zip(square) {
                    entries.store_slice(&mut column[first_row + offset..][..SIDE]);
                }
            }
        }
    });
    steps.into_iter().zip(squares).map(|(step, squares)| Rounding::new(step, squares)).collect()
}

/// The columns of a square whose rows start `stride` apart. Each round interleaves its two halves.
#[inline(always)]
fn transposed<S: Simd>(simd: S, rows: &[i8], stride: usize) -> [i8x16<S>; SIDE] {
    let mut lines = [i8x16::splat(simd, 0); SIDE];
    for (i, line) in lines.iter_mut().enumerate() {
        *line = i8x16::from_slice(simd, &rows[i * stride..][..SIDE]);
    }
    for _ in 0..SIDE.ilog2() {
        let old = lines;
        for i in 0..SIDE / 2 {
            (lines[2 * i], lines[2 * i + 1]) = old[i].interleave(old[i + SIDE / 2]);
        }
    }
    lines
}

/// Rounds each entry, less the shift and times its inverse step, and adds the square of what that loses.
#[inline(always)]
fn round_run<T: Entry>(
    from: &[T],
    shift: f64,
    inverses: &[f64],
    to: &mut [i8],
    squares: &mut [f64],
) {
    let length = from.len();
    let (inverses, to, squares) = (&inverses[..length], &mut to[..length], &mut squares[..length]);
    for k in 0..length {
        let value = (from[k].widened() - shift) * inverses[k];
        let shifted = value + ROUNDER;
        let lost = value - (shifted - ROUNDER);
        (to[k], squares[k]) = (shifted.to_bits() as i8, squares[k] + lost * lost);
    }
}
