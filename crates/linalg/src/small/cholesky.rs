//! The Cholesky factor L of a positive semidefinite matrix H, with LLᵀ = H.
//!
//! It grows by a row at a time. For a new index i, solve Lℓ = Hᵢ over the indices taken so far.
//! The new row is (ℓ, √d), with d = Hᵢᵢ − ‖ℓ‖². If H = AᵀA, then d is the squared distance of
//! column i from the span of the earlier ones, so an index with a tiny d is left out.

use crate::kernels::{SHORT, add_scaled, dot};
use crate::simd::vectorised;

/// A column counts as a combination of the earlier ones if d is under this share of Hᵢᵢ.
pub const DEPENDENT: f64 = 1e-11;

/// Row by row, each entry of L must wait for the one before. So a whole factor of at least this size
/// is formed by columns, this many entries at a time.
const BLOCK: usize = 16;
type Block = [f64; BLOCK];
/// So many rows of L share one read of the blocks before them.
const ROWS: usize = 4;
/// A factor of this size no longer stays in cache, and takes long enough that it may be stopped.
const LARGE: usize = 512;

/// L, for the rows and columns `members` of H.
#[derive(Clone, Default)]
pub struct Cholesky {
    /// The indices that were taken, in order.
    pub members: Vec<usize>,
    /// The rows of the triangle, end to end.
    entries: Vec<f64>,
    /// The row that is being added.
    new_row: Vec<f64>,
}

impl Cholesky {
    /// Takes each of the `wanted` indices in turn, unless it depends on those before it.
    pub fn new(matrix: &[impl AsRef<[f64]>], wanted: impl Iterator<Item = usize>) -> Self {
        let size = matrix.len();
        let mut factor = Self {
            members: Vec::with_capacity(size),
            entries: Vec::with_capacity(size * (size + 1) / 2),
            new_row: Vec::with_capacity(size),
        };
        if size < BLOCK {
            factor.refactor(matrix, wanted);
            return factor;
        }
        let (wanted, entry) = (Vec::from_iter(wanted), |i: usize, k: usize| matrix[i].as_ref()[k]);
        if wanted.len() >= LARGE
            && let Some(whole) = Self::of_definite(&wanted, entry, &|| false)
        {
            return whole;
        }
        vectorised!(factor.fill_by_columns(matrix, wanted));
        crate::work::count(factor.members.len().pow(3) / 6);
        factor
    }

    /// Takes all of these indices of a matrix with these entries, unless one depends on those before it
    /// or `stop` holds. A block of rows takes one read of the earlier ones, so it suits thousands.
    pub fn of_definite(
        members: &[usize],
        entry: impl Fn(usize, usize) -> f64,
        stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (size, entry) = (members.len(), |r: usize, c: usize| entry(members[r], members[c]));
        crate::work::count(size.pow(3) / 6);
        let entries = Vec::with_capacity(size * (size + 1) / 2);
        let (mut factor, mut columns) = (Self { entries, ..Self::default() }, Vec::new());
        for first in (0..size).step_by(BLOCK) {
            if first >= LARGE && stop() {
                return None;
            }
            let own = |r: usize| std::array::from_fn(|k| entry((first + k).clamp(r, size - 1), r));
            factor.forward_block(0, own, &mut columns);
            for r in first..size.min(first + BLOCK) {
                let mut row = Vec::from_iter(columns.iter().map(|column| column[r - first]));
                let distance = entry(r, r) - dot(&row, &row);
                is_independent(distance, entry(r, r).abs()).then_some(())?;
                columns.push(vectorised!(eliminated(own(r), &row, &columns, distance.sqrt())));
                row.push(distance.sqrt());
                factor.push_row(members[r], &row);
            }
        }
        Some(factor)
    }

    #[inline(always)]
    fn fill_by_columns(&mut self, matrix: &[impl AsRef<[f64]>], wanted: Vec<usize>) {
        // For each block of the wanted rows, its entries in each column of L so far.
        let mut blocks = vec![[0.0; BLOCK]; wanted.len().div_ceil(BLOCK) * wanted.len()];
        for (place, &i) in wanted.iter().enumerate() {
            let (rank, start, own) =
                (self.members.len(), self.entries.len(), matrix[i].as_ref()[i]);
            let columns = &blocks[place / BLOCK * wanted.len()..][..rank];
            self.entries.extend(columns.iter().map(|column| column[place % BLOCK]));
            let row = &self.entries[start..];
            let distance = own - dot(row, row);
            if !is_independent(distance, own) {
                self.entries.truncate(start);
                continue;
            }
            let later = blocks.chunks_mut(wanted.len()).zip(wanted.chunks(BLOCK)).enumerate();
            for (number, (columns, rows)) in later.skip((place + 1) / BLOCK) {
                let mut entries = [0.0; BLOCK];
                for k in (place + 1).saturating_sub(number * BLOCK)..rows.len() {
                    entries[k] = matrix[rows[k]].as_ref()[i];
                }
                columns[rank] = eliminated(entries, row, columns, distance.sqrt());
            }
            self.entries.push(distance.sqrt());
            self.members.push(i);
        }
    }

    /// Starts again on another matrix of the same size, without allocating.
    pub fn refactor(&mut self, matrix: &[impl AsRef<[f64]>], wanted: impl Iterator<Item = usize>) {
        self.members.clear();
        self.entries.clear();
        for i in wanted {
            self.push(i, matrix[i].as_ref());
        }
    }

    /// Takes index i, given row i of H, unless it depends on the members. Only their entries and
    /// its own are read.
    pub fn push(&mut self, i: usize, entries: &[f64]) -> bool {
        let mut row = std::mem::take(&mut self.new_row);
        self.forward(entries, &mut row);
        let distance = entries[i] - dot(&row, &row);
        let is_independent = is_independent(distance, entries[i]);
        if is_independent {
            self.entries.extend(&row);
            self.entries.push(distance.sqrt());
            self.members.push(i);
        }
        self.new_row = row;
        is_independent
    }

    /// Gives up the member at a place. Each later row then has one entry too many, which a Givens
    /// rotation of two columns removes.
    pub fn remove(&mut self, place: usize) {
        let (mut rotations, mut row) = (Vec::new(), std::mem::take(&mut self.new_row));
        for r in place + 1..self.members.len() {
            row.clear();
            row.extend(&self.entries[r * (r + 1) / 2..][..=r]);
            for (c, &(cosine, sine)) in (place..).zip(&rotations) {
                let (left, right): (f64, f64) = (row[c], row[c + 1]);
                (row[c], row[c + 1]) = (cosine * left + sine * right, cosine * right - sine * left);
            }
            let length = row[r - 1].hypot(row[r]);
            rotations.push((row[r - 1] / length, row[r] / length));
            row[r - 1] = length;
            self.entries[(r - 1) * r / 2..][..r].copy_from_slice(&row[..r]);
        }
        self.members.remove(place);
        self.entries.truncate(self.members.len() * (self.members.len() + 1) / 2);
        self.new_row = row;
    }

    /// Adds a row that was found in another way. It ends in its diagonal entry.
    pub(crate) fn push_row(&mut self, index: usize, row: &[f64]) {
        self.entries.extend(row);
        self.members.push(index);
    }

    /// Row r of L before its diagonal, and the diagonal entry.
    #[inline]
    pub fn row(&self, r: usize) -> (&[f64], f64) {
        let row = &self.entries[r * (r + 1) / 2..][..=r];
        (&row[..r], row[r])
    }

    /// Overwrites `out` with L⁻¹v, where v is the members' entries of `vector`.
    pub fn forward(&self, vector: &[f64], out: &mut Vec<f64>) {
        crate::work::count(self.entries.len());
        out.clear();
        for (r, &i) in self.members.iter().enumerate() {
            let (before, diagonal) = self.row(r);
            out.push((vector[i] - dot(before, out)) / diagonal);
        }
    }

    /// Overwrites `out` with (LLᵀ)⁻¹v, where v is the members' entries of `vector`.
    pub fn solve(&self, vector: &[f64], out: &mut Vec<f64>) {
        self.forward(vector, out);
        self.backward(out);
    }

    /// Replaces a vector with an entry for each member by L⁻ᵀ times it.
    pub fn backward(&self, out: &mut [f64]) {
        crate::work::count(self.entries.len());
        for r in (0..out.len()).rev() {
            let (before, diagonal) = self.row(r);
            let value = out[r] / diagonal;
            out[r] = value;
            if r >= SHORT {
                add_scaled(&mut out[..r], -value, before);
            } else {
                out.iter_mut().zip(before).for_each(|(earlier, l)| *earlier -= l * value);
            }
        }
    }

    /// The diagonal of (LLᵀ)⁻¹. Entry i is the squared norm of column i of L⁻¹.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        self.inverse_diagonal_until(&|| false)
    }

    /// The same, which is cut short once `stop` holds.
    pub fn inverse_diagonal_until(&self, stop: &dyn Fn() -> bool) -> Vec<f64> {
        let size = self.members.len();
        let (mut diagonal, mut rows) = (Vec::with_capacity(size), Vec::with_capacity(size));
        for first in (0..size).step_by(BLOCK).take_while(|_| size < LARGE || !stop()) {
            let units = |r: usize| std::array::from_fn(|k| f64::from(r == first + k));
            self.forward_block(first, units, &mut rows);
            let mut squares = [0.0; BLOCK];
            for row in &rows {
                (0..BLOCK).for_each(|k| squares[k] += row[k] * row[k]);
            }
            diagonal.extend(&squares[..BLOCK.min(size - first)]);
        }
        diagonal
    }

    /// Overwrites `out` with the rows of L⁻¹V from `first` on, for a block V that is 0 before that row.
    fn forward_block(&self, first: usize, row_of: impl Fn(usize) -> Block, out: &mut Vec<Block>) {
        let size = self.members.len();
        out.clear();
        vectorised!(for top in (first..size).step_by(ROWS) {
            // A short last group repeats its last row.
            let rows: [usize; ROWS] = std::array::from_fn(|q| (top + q).min(size - 1));
            let (mut sums, weights) = (rows.map(&row_of), rows.map(|r| &self.row(r).0[first..top]));
            for (c, block) in out[..top - first].iter().enumerate() {
                for q in 0..ROWS {
                    for k in 0..BLOCK {
                        sums[q][k] -= weights[q][c] * block[k];
                    }
                }
            }
            for (r, sum) in (top..size).zip(sums) {
                let (before, pivot) = self.row(r);
                out.push(eliminated(sum, &before[top..], &out[top - first..], pivot));
            }
        });
    }
}

fn is_independent(distance: f64, diagonal: f64) -> bool {
    distance > DEPENDENT * diagonal + f64::MIN_POSITIVE
}

/// (start − Σ weightᵢ·blockᵢ)/pivot.
#[inline(always)]
fn eliminated(mut start: Block, weights: &[f64], blocks: &[Block], pivot: f64) -> Block {
    for (weight, block) in weights.iter().zip(blocks) {
        for k in 0..BLOCK {
            start[k] -= weight * block[k];
        }
    }
    for entry in &mut start {
        *entry /= pivot;
    }
    start
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_by_blocks_is_the_one_by_rows() {
        // Columns 21 and 40 repeat earlier ones.
        let column = |j: usize| {
            let j = if j == 21 || j == 40 { j / 2 } else { j };
            Vec::from_iter(
                (0..90).map(|i| f64::from(i * i % 97).mul_add((j as f64 + 1.0).sqrt(), 0.5).sin()),
            )
        };
        let row = |j| Vec::from_iter((0..45).map(|k| dot(&column(j), &column(k))));
        let (matrix, wanted) =
            (Vec::from_iter((0..45).map(row)), || (0..45).filter(|j| j % 7 != 2));
        let (by_blocks, mut by_rows) = (Cholesky::new(&matrix, wanted()), Cholesky::default());
        by_rows.refactor(&matrix, wanted());
        assert_eq!((&by_blocks.members, by_rows.members.len()), (&by_rows.members, 36));
        assert!(by_blocks.entries.iter().zip(&by_rows.entries).all(|(a, b)| (a - b).abs() < 1e-9));
        let definite =
            |wanted: &[usize]| Cholesky::of_definite(wanted, |i, k| matrix[i][k], &|| false);
        let whole = definite(&by_rows.members).unwrap();
        assert!(whole.members == by_rows.members && definite(&Vec::from_iter(wanted())).is_none());
        assert!(whole.entries.iter().zip(&by_rows.entries).all(|(a, b)| (a - b).abs() < 1e-9));
        for (&i, found) in by_rows.members.iter().zip(by_blocks.inverse_diagonal()) {
            let (unit, mut solved) =
                (Vec::from_iter((0..45).map(|k| f64::from(k == i))), Vec::new());
            by_rows.forward(&unit, &mut solved);
            assert!((found / dot(&solved, &solved) - 1.0).abs() < 1e-9);
        }
    }
}
