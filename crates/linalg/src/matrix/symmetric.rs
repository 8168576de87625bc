//! A Gram matrix or a Hessian.

use ndarray::{Array2, ArrayView2};

use super::lines::{Chosen, Lines};
use super::strided::Strided;
use crate::buffer::Buffer;
use crate::error::{Error, Result, check_finite, check_shape};
use crate::kernels::{Tiles, count_nonzeros};

/// The gap between mirrored entries, as a share of the largest entry, that counts as rounding.
const ASYMMETRY: f64 = 1e-10;

/// A dense symmetric matrix, whose products read one triangle, or only the support of x.
///
/// Made by `try_into()` from an ndarray array or view, or by
/// [`Operator::gram`](crate::Operator::gram).
#[derive(Clone, Debug)]
pub struct SymmetricMatrix {
    entries: Buffer<f64>,
    dim: usize,
    /// The same matrix again, for an x with few zeros.
    tiles: Tiles,
}

impl SymmetricMatrix {
    /// The number of rows, and of columns.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// All entries, row after row.
    pub fn as_slice(&self) -> &[f64] {
        &self.entries
    }

    /// Row i.
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.dim..][..self.dim]
    }

    /// Overwrites `out` with the product of this matrix and x.
    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        assert_eq!([x.len(), out.len()], [self.dim; 2]);
        // One triangle is half of the entries, so it wins once x has over two fifths nonzero.
        if 5 * count_nonzeros(x) > 2 * self.dim {
            self.tiles.apply(x, out);
        } else {
            Strided::new(&self.entries, self.dim).combine(Chosen::ALL, x, out);
        }
    }

    pub(super) fn from_lower_triangle(mut entries: Vec<f64>, dim: usize) -> Self {
        for column in 0..dim {
            for row in 0..column {
                entries[column * dim + row] = entries[row * dim + column];
            }
        }
        Self { tiles: Tiles::new(&entries, dim), entries: entries[..].into(), dim }
    }
}

impl TryFrom<ArrayView2<'_, f64>> for SymmetricMatrix {
    type Error = Error;

    fn try_from(matrix: ArrayView2<'_, f64>) -> Result<Self> {
        let (rows, columns) = matrix.dim();
        check_shape((rows, columns))?;
        if rows != columns {
            return Err(Error::Shape { rows, columns, expected: "square" });
        }
        check_finite(matrix)?;
        let allowed = ASYMMETRY * matrix.fold(0.0, |most: f64, value| most.max(value.abs()));
        for ((row, column), &value) in matrix.indexed_iter() {
            if (value - matrix[[column, row]]).abs() > allowed {
                return Err(Error::Entry { row, column, value, expected: "symmetric" });
            }
        }
        Ok(Self::from_lower_triangle(matrix.iter().copied().collect(), rows))
    }
}

impl TryFrom<&Array2<f64>> for SymmetricMatrix {
    type Error = Error;

    fn try_from(matrix: &Array2<f64>) -> Result<Self> {
        matrix.view().try_into()
    }
}

impl TryFrom<Array2<f64>> for SymmetricMatrix {
    type Error = Error;

    fn try_from(matrix: Array2<f64>) -> Result<Self> {
        matrix.view().try_into()
    }
}
