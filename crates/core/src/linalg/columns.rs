//! Products with chosen columns of a matrix, which screening reads in place of all of it.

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

    /// Internal: estimates the product of r and every column, at a fraction of the cost of reading
    /// them. Returns whether it could.
    #[doc(hidden)]
    fn estimate(&mut self, _r: &[f64], _out: &mut Estimates) -> bool {
        false
    }
}

/// Internal: the products âⱼᵀr̂, for fixed columns âⱼ that are near the true ones.
#[derive(Default)]
pub struct Estimates {
    /// r̂, which is near the vector that was given.
    pub vector: Vec<f64>,
    /// One for each column.
    pub products: Vec<f64>,
    /// Bounds on ‖aⱼ − âⱼ‖, which also allow for the rounding of the products.
    pub errors: Vec<f64>,
}
