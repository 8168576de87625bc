//! The size of each column of a dense matrix, from one read of it.

use fearless_simd::prelude::*;

use super::dots::{first_chunks, prefetch_ahead};
use super::entry::{CHUNK, Entry, load};
use super::vector::norm_from_above;
use crate::simd::vectorised;
use crate::threads::map_each;

/// Memory delivers this many lines side by side faster than one after another.
const GROUP: usize = 8;
/// The most parts that threads share. They follow from the shape, so that the sums do too.
const PARTS: usize = 16;
const LEAST_PART_ENTRIES: usize = 1 << 19;
/// A part of a matrix by rows has sums of its own, which must be small beside it.
const LEAST_PART_LINES: usize = 128;

pub(crate) struct ColumnSizes {
    /// From above. It is not finite if an entry is not, or if the squares overflow.
    pub norms: Vec<f64>,
    /// The largest absolute entries, if the matrix is stored by rows.
    pub peaks: Vec<f64>,
}

/// The lines in each part of a matrix that threads share.
fn lines_in_part(lines: usize, length: usize) -> usize {
    lines
        .div_ceil(PARTS)
        .max(LEAST_PART_ENTRIES / length)
        .max(LEAST_PART_LINES)
        .next_multiple_of(GROUP)
}

impl ColumnSizes {
    pub fn of<T: Entry>(entries: &[T], (m, n): (usize, usize), by_columns: bool) -> Self {
        let length = if by_columns { m } else { n };
        let parts = entries.chunks(length * lines_in_part(entries.len() / length, length));
        let measure = if by_columns { of_columns } else { of_rows };
        let mut parts = map_each(parts, m * n, |part| measure(part, length)).into_iter();
        let (mut squares, mut peaks) = parts.next().expect("a matrix has entries");
        for (more_squares, more_peaks) in parts {
            if by_columns {
                squares.extend(more_squares);
            } else {
                squares.iter_mut().zip(more_squares).for_each(|(sum, more)| *sum += more);
                peaks.iter_mut().zip(more_peaks).for_each(|(peak, more)| *peak = peak.max(more));
            }
        }
        Self { norms: squares.into_iter().map(norm_from_above).collect(), peaks }
    }
}

/// The sums of squares of some columns.
fn of_columns<T: Entry>(columns: &[T], m: usize) -> (Vec<f64>, Vec<f64>) {
    let mut squares = Vec::new();
    for group in columns.chunks(GROUP * m) {
        let count = group.len() / m;
        let lines = std::array::from_fn(|k| &group[k.min(count - 1) * m..][..m]);
        squares.extend(&vectorised!(simd => squares_of(simd, lines))[..count]);
    }
    (squares, Vec::new())
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "it takes chunk i of every line")]
fn squares_of<S: Simd, T: Entry>(simd: S, lines: [&[T]; GROUP]) -> [f64; GROUP] {
    let count = lines[0].len() / CHUNK;
    let (chunks, mut squares) = (first_chunks(lines, count), [S::f64s::splat(simd, 0.0); GROUP]);
    for i in 0..count {
        for line in lines {
            prefetch_ahead(line, i * CHUNK);
        }
        for lane in (0..CHUNK).step_by(S::f64s::LEN) {
            for k in 0..GROUP {
                let a = load(simd, &chunks[k][i], lane);
                squares[k] = a.mul_add(a, squares[k]);
            }
        }
    }
    let mut totals = [0.0; GROUP];
    for k in 0..GROUP {
        totals[k] = squares[k].reduce_sum();
    }
    // In the loop above, the last entries would keep the sums out of registers.
    for k in 0..GROUP {
        let rest = lines[k][count * CHUNK..].iter().map(|a| a.widened() * a.widened());
        totals[k] += rest.sum::<f64>();
    }
    totals
}

/// The sums of squares and the peaks of all columns, in some rows.
fn of_rows<T: Entry>(rows: &[T], n: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut squares, mut peaks, zeros) = (vec![0.0; n], vec![0.0; n], vec![T::default(); n]);
    for group in rows.chunks(GROUP * n) {
        let lines = std::array::from_fn(|k| group.get(k * n..(k + 1) * n).unwrap_or(&zeros));
        vectorised!(simd => add_rows(simd, lines, &mut squares, &mut peaks));
    }
    (squares, peaks)
}

#[inline(always)]
fn add_rows<S: Simd, T: Entry>(
    simd: S,
    rows: [&[T]; GROUP],
    squares: &mut [f64],
    peaks: &mut [f64],
) {
    let (count, width) = (squares.len() / CHUNK, S::f64s::LEN);
    let chunks = first_chunks(rows, count);
    let totals = squares.as_chunks_mut::<CHUNK>().0.iter_mut().zip(peaks.as_chunks_mut().0);
    for (i, (squares, peaks)) in totals.enumerate() {
        for row in rows {
            prefetch_ahead(row, i * CHUNK);
        }
        for lane in (0..CHUNK).step_by(width) {
            let (mut square, mut peak) = (load(simd, squares, lane), load(simd, peaks, lane));
            for row in chunks {
                let a = load(simd, &row[i], lane);
                (square, peak) = (a.mul_add(a, square), peak.max(a.abs()));
            }
            square.store_slice(&mut squares[lane..lane + width]);
            peak.store_slice(&mut peaks[lane..lane + width]);
        }
    }
    for j in count * CHUNK..squares.len() {
        for a in rows.map(|row| row[j].into()) {
            (squares[j], peaks[j]) = (squares[j] + a * a, peaks[j].max(a.abs()));
        }
    }
}
