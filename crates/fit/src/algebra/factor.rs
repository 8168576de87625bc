//! A Cholesky factor that grows by a column at a time, and turns away one that adds nothing.

use super::kernels::dot;

/// A column counts as a combination of others if less than this share of its square is its own.
pub(crate) const DEPENDENT: f64 = 1e-11;

/// L, for the Hessian's rows and columns `members`.
pub(crate) struct Factor {
    pub members: Vec<usize>,
    /// The rows of the triangle, end to end.
    entries: Vec<f64>,
}

impl Factor {
    /// Takes each of `wanted` in turn, unless it depends on those before it.
    pub fn new(hessian: &[Vec<f64>], wanted: impl Iterator<Item = usize>) -> Self {
        let size = hessian.len();
        let entries = Vec::with_capacity(size * (size + 1) / 2);
        let mut factor = Self { members: Vec::with_capacity(size), entries };
        let mut row = Vec::with_capacity(size);
        for i in wanted {
            factor.project(&hessian[i], &mut row);
            let own = hessian[i][i] - dot(&row, &row);
            if own > DEPENDENT * hessian[i][i] + f64::MIN_POSITIVE {
                factor.entries.extend(&row);
                factor.entries.push(own.sqrt());
                factor.members.push(i);
            }
        }
        factor
    }

    /// Row r before its diagonal, and the diagonal entry.
    pub fn row(&self, r: usize) -> (&[f64], f64) {
        let row = &self.entries[r * (r + 1) / 2..][..=r];
        (&row[..r], row[r])
    }

    /// Overwrites `out` with L⁻¹ times the members' entries of `vector`.
    pub fn project(&self, vector: &[f64], out: &mut Vec<f64>) {
        out.clear();
        for (r, &i) in self.members.iter().enumerate() {
            let (before, diagonal) = self.row(r);
            out.push((vector[i] - dot(before, out)) / diagonal);
        }
    }

    /// (LLᵀ)⁻¹ times the members' entries of `vector`.
    pub fn solve(&self, vector: &[f64]) -> Vec<f64> {
        let mut solution = Vec::with_capacity(self.members.len());
        self.project(vector, &mut solution);
        for r in (0..solution.len()).rev() {
            let (before, diagonal) = self.row(r);
            let value = solution[r] / diagonal;
            solution[r] = value;
            solution.iter_mut().zip(before).for_each(|(earlier, l)| *earlier -= l * value);
        }
        solution
    }

    /// The diagonal of (LLᵀ)⁻¹.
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
