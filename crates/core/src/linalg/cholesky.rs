//! The Cholesky factor L of a positive semidefinite matrix H, with LLᵀ = H.
//!
//! It grows by a row at a time. For a new index i, solve Lℓ = Hᵢ over the indices taken so far.
//! The new row is (ℓ, √d), with d = Hᵢᵢ − ‖ℓ‖². If H = AᵀA, then d is the squared distance of
//! column i from the span of the earlier ones, so an index with a tiny d is left out.

use super::vector::{SHORT, add_scaled, dot};

/// A column counts as a combination of the earlier ones if d is under this share of Hᵢᵢ.
pub const DEPENDENT: f64 = 1e-11;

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
        factor.refactor(matrix, wanted);
        factor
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
        let is_independent = distance > DEPENDENT * entries[i] + f64::MIN_POSITIVE;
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
    pub(super) fn push_row(&mut self, index: usize, row: &[f64]) {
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
        let size = self.members.len();
        let mut column = Vec::with_capacity(size);
        let entry = |first: usize| {
            column.clear();
            for r in first..size {
                let (before, diagonal) = self.row(r);
                column.push((f64::from(r == first) - dot(&before[first..], &column)) / diagonal);
            }
            dot(&column, &column)
        };
        (0..size).map(entry).collect()
    }
}
