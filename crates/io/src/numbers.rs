//! An array from a file, in the precision that the file has.

use ndarray::{Array, Array2, Dimension, Ix2, IxDyn};

/// Numbers of any type but `f32` are read as `f64`.
#[derive(Clone, Debug, PartialEq)]
pub enum Numbers<D: Dimension = IxDyn> {
    /// In double precision.
    Double(Array<f64, D>),
    /// In single precision, which takes half the memory.
    Single(Array<f32, D>),
}

impl<D: Dimension> Numbers<D> {
    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Double(numbers) => numbers.shape(),
            Self::Single(numbers) => numbers.shape(),
        }
    }

    /// The same numbers as `f64`.
    pub fn widened(self) -> Array<f64, D> {
        match self {
            Self::Double(numbers) => numbers,
            Self::Single(numbers) => numbers.mapv(f64::from),
        }
    }

    /// Makes NaN of each entry that is one of these codes, in the array's own precision.
    pub fn clear(&mut self, codes: &[f64]) {
        for &code in codes {
            match self {
                Self::Double(all) => all.mapv_inplace(|it| if it == code { f64::NAN } else { it }),
                Self::Single(all) => {
                    all.mapv_inplace(|it| if it == code as f32 { f32::NAN } else { it });
                }
            }
        }
    }

    /// `None` unless it has two axes.
    pub fn into_matrix(self) -> Option<Numbers<Ix2>> {
        Some(match self {
            Self::Double(numbers) => Numbers::Double(numbers.into_dimensionality().ok()?),
            Self::Single(numbers) => Numbers::Single(numbers.into_dimensionality().ok()?),
        })
    }
}

impl Numbers<Ix2> {
    /// Its rows and columns.
    pub fn dim(&self) -> (usize, usize) {
        (self.shape()[0], self.shape()[1])
    }

    /// The entry in a row and a column.
    #[inline]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        match self {
            Self::Double(matrix) => matrix[[row, column]],
            Self::Single(matrix) => matrix[[row, column]].into(),
        }
    }

    /// A copy of one column.
    pub fn column(&self, column: usize) -> Vec<f64> {
        (0..self.dim().0).map(|row| self.at(row, column)).collect()
    }

    pub(crate) fn transposed(self) -> Self {
        match self {
            Self::Double(matrix) => Self::Double(Array2::reversed_axes(matrix)),
            Self::Single(matrix) => Self::Single(Array2::reversed_axes(matrix)),
        }
    }
}
