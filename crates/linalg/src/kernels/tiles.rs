//! One triangle of a symmetric matrix S in square tiles, so that a product reads half of its
//! entries, in one aligned stream.
//!
//! A tile T at rows I and columns J stands for its mirror image too. So it adds T·x_J to (Sx)_I,
//! and Tᵀ·x_I to (Sx)_J.

use fearless_simd::prelude::*;

use super::entry::load;
use crate::simd::vectorised;
use crate::threads::split;

const SIDE: usize = 8;

/// Its columns, padded with zeros past the edge of the matrix.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
struct Tile([[f64; SIDE]; SIDE]);

/// For each strip of columns in turn, its tiles from the diagonal down.
#[derive(Clone, Debug)]
pub(crate) struct Tiles(Vec<Tile>);

impl Tiles {
    /// From all entries of a symmetric n×n matrix.
    pub fn new(entries: &[f64], n: usize) -> Self {
        let strips = n.div_ceil(SIDE);
        let mut tiles = Vec::with_capacity(strips * (strips + 1) / 2);
        for (strip, columns) in entries.chunks(SIDE * n).enumerate() {
            for first_row in (strip * SIDE..n).step_by(SIDE) {
                let mut tile = Tile::default();
                // The product uses each tile and its mirror image, which on the diagonal is itself.
                let share = if first_row == strip * SIDE { 0.5 } else { 1.0 };
                for (to, column) in tile.0.iter_mut().zip(columns.chunks(n)) {
                    *to = padded(column, first_row).map(|entry| share * entry);
                }
                tiles.push(tile);
            }
        }
        Self(tiles)
    }

    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        let (n, strips) = (x.len(), x.len().div_ceil(SIDE));
        crate::work::count(n * n);
        split(strips, n * n / 2, &mut [], out, &|range, _, out| {
            vectorised!(simd => for strip in range {
                let start = strip * (2 * strips + 1 - strip) / 2;
                let (tiles, first) = (&self.0[start..start + strips - strip], strip * SIDE);
                add_strip(simd, tiles, &x[first..], &mut out[first..]);
            });
        });
    }
}

/// Adds the products of a strip and of its mirror image. The vectors start at its diagonal.
#[inline(always)]
fn add_strip<S: Simd>(simd: S, tiles: &[Tile], x: &[f64], out: &mut [f64]) {
    let weights = padded(x, 0);
    let mut dots = [S::f64s::splat(simd, 0.0); SIDE];
    let ((x_chunks, x_rest), (out_chunks, out_rest)) = (x.as_chunks(), out.as_chunks_mut());
    for ((tile, x), out) in tiles.iter().zip(x_chunks).zip(out_chunks) {
        add_tile(simd, tile, &weights, x, out, &mut dots);
    }
    if !x_rest.is_empty() {
        let mut last = padded(out_rest, 0);
        add_tile(simd, &tiles[x_chunks.len()], &weights, &padded(x_rest, 0), &mut last, &mut dots);
        out_rest.copy_from_slice(&last[..x_rest.len()]);
    }
    for (out, dot) in out.iter_mut().zip(dots) {
        *out += dot.reduce_sum();
    }
}

#[inline(always)]
fn add_tile<S: Simd>(
    simd: S,
    tile: &Tile,
    weights: &[f64; SIDE],
    x: &[f64; SIDE],
    out: &mut [f64; SIDE],
    dots: &mut [S::f64s; SIDE],
) {
    for lane in (0..SIDE).step_by(S::f64s::LEN) {
        let (x, mut sum) = (load(simd, x, lane), load(simd, out, lane));
        for k in 0..SIDE {
            let column = load(simd, &tile.0[k], lane);
            (dots[k], sum) = (column.mul_add(x, dots[k]), column.mul_add(weights[k], sum));
        }
        sum.store_slice(&mut out[lane..lane + S::f64s::LEN]);
    }
}

/// The entries from `first` on, and zeros after the last.
#[inline(always)]
fn padded(values: &[f64], first: usize) -> [f64; SIDE] {
    let values = &values[first..];
    let with_zeros = || std::array::from_fn(|k| values.get(k).copied().unwrap_or(0.0));
    values.first_chunk().copied().unwrap_or_else(with_zeros)
}
