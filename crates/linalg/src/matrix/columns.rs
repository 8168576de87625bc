//! Chosen columns of a matrix: their entries, and the products that screening reads.

/// The stored entries of a column, in some of its rows.
#[derive(Clone, Copy)]
pub struct ColumnEntries<'a> {
    /// The entries.
    pub values: &'a [f64],
    /// Their rows in the matrix, rising, unless they fill every row that was asked for.
    pub rows: Option<&'a [u32]>,
}

impl<'a> ColumnEntries<'a> {
    /// Entries that fill their rows.
    pub fn dense(values: &'a [f64]) -> Self {
        Self { values, rows: None }
    }

    /// Visits the row and the value of each stored entry of a whole column.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self.rows {
            None => self.values.iter().enumerate().for_each(|(i, &a)| visit(i, a)),
            Some(rows) => rows.iter().zip(self.values).for_each(|(&i, &a)| visit(i as usize, a)),
        }
    }

    /// The entry of a whole column in one row.
    pub fn at(self, row: usize) -> f64 {
        let place = self.rows.map_or(Ok(row), |rows| rows.binary_search(&(row as u32)));
        place.map_or(0.0, |place| self.values[place])
    }
}

/// Products with some columns of an [`Operator`](crate::Operator). A list of columns is in rising
/// order.
pub trait Columns {
    /// The longest list that is worth reading apart from the rest. A longer one still works.
    fn most(&self) -> usize;

    /// What it costs to read the listed columns now, in typical columns of a whole product.
    fn cost(&self, columns: &[usize]) -> usize {
        columns.len()
    }

    /// The Euclidean norm of every column, or a bound from above.
    fn norms(&self) -> &[f64];

    /// Overwrites `out`, of length m, with the sum of the listed columns, each times its weight.
    fn apply(&mut self, columns: &[usize], weights: &[f64], out: &mut [f64]);

    /// Overwrites `out`, as long as the list, with the product of each listed column and r.
    fn adjoint(&mut self, columns: &[usize], r: &[f64], out: &mut [f64]);

    /// Estimates the product of r and every column, at a fraction of the cost of reading
    /// them. Returns whether it could.
    fn estimate(&mut self, _r: &[f64], _out: &mut Estimates) -> bool {
        false
    }
}

/// The products âⱼᵀr̂, for fixed columns âⱼ that are near the true ones.
#[derive(Default)]
pub struct Estimates {
    /// r̂, which is near the vector that was given.
    pub vector: Vec<f64>,
    /// One for each column.
    pub products: Vec<f64>,
    /// Bounds on ‖aⱼ − âⱼ‖, which also allow for the rounding of the products.
    pub errors: Vec<f64>,
}
