//! A matrix as data, and the storage that each kind of it gets.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2, ShapeBuilder, aview_mut1, aview1};
use sprs::{CsMatI, CsMatViewI, SpIndex};

use super::by_columns::ByColumns;
use super::by_rows::ByRows;
use super::operator::{Operator, Storage};
use super::sparse::{Sparse, SparseMatrix};
use super::strided::DenseArray;
use crate::error::{MAX_DIMENSION, Result, check_shape};
use crate::kernels::Entry;

/// A matrix, owned or borrowed: what a table gives, and what a loss or a fit takes.
///
/// It is made by `into()` from an array or view of ndarray 0.17, a matrix or view of sprs 0.11, or
/// any [`Operator`]. Every sum of products is taken in `f64`, so entries of `f32` give the results
/// of the same numbers in `f64`, in half the memory.
///
/// ```
/// use eht_linalg::Matrix;
///
/// let a = ndarray::array![[1e8_f32, 1.0]];
/// assert_eq!(Matrix::from(&a).times(&[1.0, 1.0]), [100_000_001.0]);
/// ```
#[derive(Clone)]
pub enum Matrix<'a> {
    /// Every entry is stored.
    Dense(DenseArray<'a, f64>),
    /// Every entry is stored, in single precision.
    Float32(DenseArray<'a, f32>),
    /// The nonzero entries are stored.
    Sparse(Cow<'a, SparseMatrix>),
    /// It is known by its products.
    Operator(Arc<dyn Operator + 'a>),
}

/// How a matrix will be read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Where it lies, by rows or by columns.
    InPlace,
    /// A column at a time, again and again. A matrix that is stored by rows is copied.
    ByColumns,
}

impl<'a> Matrix<'a> {
    /// Its tuned products. It must have rows and columns, and finite entries.
    pub fn into_operator(self, access: Access) -> Result<Arc<dyn Operator + 'a>> {
        check_shape(self.shape())?;
        match self {
            Self::Dense(array) => dense_operator(array, access),
            Self::Float32(array) => dense_operator(array, access),
            Self::Sparse(matrix) if matrix.is_csr() && access == Access::ByColumns => {
                Ok(Arc::new(Sparse::new(Cow::Owned(matrix.to_csc()))?))
            }
            Self::Sparse(matrix) => Ok(Arc::new(Sparse::new(matrix)?)),
            Self::Operator(operator) => Ok(operator),
        }
    }

    /// A sparse matrix that needs no conversion.
    pub fn sparse(matrix: SparseMatrix) -> Self {
        Self::Sparse(Cow::Owned(matrix))
    }

    /// The entries of an operator, by columns. They stay sparse if they are so.
    pub fn copy_of(operator: &dyn Operator) -> Matrix<'static> {
        let (m, n) = operator.shape();
        if operator.storage() == Storage::MatrixFree {
            return Matrix::from(rows_of(operator));
        }
        let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
        values.reserve_exact(operator.storage().entries((m, n)));
        operator.read_columns(&Vec::from_iter(0..n), 0..m, &mut |_, column| {
            rows.extend_from_slice(column.rows.unwrap_or_default());
            values.extend_from_slice(column.values);
            starts.push(values.len());
        });
        if operator.storage().is_dense() {
            return Array2::from_shape_vec((m, n).f(), values)
                .expect("each column is whole")
                .into();
        }
        Matrix::sparse(SparseMatrix::new_csc((m, n), starts, rows, values))
    }

    /// The same matrix, borrowed.
    pub fn view(&self) -> Matrix<'_> {
        match self {
            Self::Dense(array) => array.view().into(),
            Self::Float32(array) => array.view().into(),
            Self::Sparse(matrix) => Matrix::Sparse(Cow::Borrowed(matrix)),
            Self::Operator(operator) => Matrix::Operator(operator.clone()),
        }
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(array) => array.dim(),
            Self::Float32(array) => array.dim(),
            Self::Sparse(matrix) => matrix.shape(),
            Self::Operator(operator) => operator.shape(),
        }
    }

    /// How its entries are held.
    pub fn storage(&self) -> Storage {
        match self {
            Self::Dense(array) if array.t().is_standard_layout() => Storage::DenseByColumns,
            Self::Float32(array) if array.t().is_standard_layout() => Storage::DenseByColumns,
            Self::Dense(_) | Self::Float32(_) => Storage::DenseByRows,
            Self::Sparse(matrix) => Storage::Sparse(matrix.nnz()),
            Self::Operator(operator) => operator.storage(),
        }
    }

    /// The bytes of one entry.
    pub fn entry_bytes(&self) -> usize {
        if let Self::Float32(_) = self { size_of::<f32>() } else { size_of::<f64>() }
    }

    /// Whether it is an array that belongs to another.
    pub fn is_borrowed(&self) -> bool {
        matches!(self, Self::Dense(it) if it.is_view())
            || matches!(self, Self::Float32(it) if it.is_view())
    }

    /// Ax, without the set-up that an operator has.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.shape().0];
        match self {
            Self::Dense(array) if array.is_standard_layout() => {
                return array.dot(&aview1(x)).to_vec();
            }
            Self::Sparse(matrix) => return (&**matrix * &aview1(x)).to_vec(),
            Self::Operator(operator) => operator.apply(x, &mut out),
            Self::Dense(array) => add_columns(array.view(), x, &mut out),
            Self::Float32(array) => add_columns(array.view(), x, &mut out),
        }
        out
    }

    /// Every entry. It is a new array, unless the matrix is dense and of `f64`.
    pub fn dense(&self) -> CowArray<'_, f64, Ix2> {
        match self {
            Self::Dense(array) => array.into(),
            Self::Float32(array) => array.mapv(f64::from).into(),
            Self::Sparse(matrix) => matrix.to_dense().into(),
            Self::Operator(operator) => rows_of(&**operator).into(),
        }
    }

    /// Visits the row and the value of each stored entry of column j. A sparse matrix must be stored
    /// by columns.
    pub fn for_each_stored(&self, j: usize, mut visit: impl FnMut(usize, f64)) {
        match self {
            Self::Dense(all) => all.column(j).iter().enumerate().for_each(|(i, &it)| visit(i, it)),
            Self::Float32(all) => {
                all.column(j).iter().enumerate().for_each(|(i, &it)| visit(i, it.into()));
            }
            Self::Sparse(all) => {
                all.outer_view(j).iter().flat_map(|it| it.iter()).for_each(|(i, &it)| visit(i, it));
            }
            Self::Operator(all) => {
                all.read_columns(&[j], 0..all.shape().0, &mut |_, it| it.for_each(&mut visit));
            }
        }
    }

    /// Every entry of column j, likewise.
    pub fn column(&self, j: usize) -> Vec<f64> {
        let mut column = vec![0.0; self.shape().0];
        self.for_each_stored(j, |i, entry| column[i] = entry);
        column
    }

    /// Overwrites an entry that is stored. The matrix is first copied if it cannot take any value.
    pub fn set(&mut self, row: usize, column: usize, value: f64) {
        match self {
            Self::Dense(array) => array[[row, column]] = value,
            Self::Sparse(matrix) => {
                matrix.to_mut().get_mut(row, column).into_iter().for_each(|it| *it = value);
            }
            Self::Float32(array) => {
                *self = array.mapv(f64::from).into();
                self.set(row, column, value);
            }
            Self::Operator(operator) => {
                *self = Matrix::copy_of(&**operator);
                self.set(row, column, value);
            }
        }
    }

    /// A copy of these columns, which is dense.
    pub fn select_columns(&self, columns: &[usize]) -> Matrix<'static> {
        match self {
            Self::Float32(array) => array.select(Axis(1), columns).into(),
            other => other.dense().select(Axis(1), columns).into(),
        }
    }
}

impl fmt::Debug for Matrix<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Matrix").field(&self.shape()).field(&self.storage()).finish()
    }
}

fn dense_operator<'a, T: Entry>(
    mut array: DenseArray<'a, T>,
    access: Access,
) -> Result<Arc<dyn Operator + 'a>> {
    let is_by_columns = array.t().is_standard_layout();
    if !is_by_columns && !array.is_standard_layout() {
        array = array.as_standard_layout().into_owned().into();
    }
    if is_by_columns || access == Access::ByColumns {
        return Ok(Arc::new(ByColumns::new(array)?));
    }
    Ok(Arc::new(ByRows::new(array)?))
}

fn add_columns<T: Entry>(array: ArrayView2<'_, T>, x: &[f64], out: &mut [f64]) {
    for (column, &x) in array.columns().into_iter().zip(x).filter(|(_, x)| **x != 0.0) {
        aview_mut1(out).zip_mut_with(&column, |out, a| *out += x * a.widened());
    }
}

/// Row i is Aᵀ times the unit vector i.
fn rows_of(operator: &dyn Operator) -> Array2<f64> {
    let mut matrix = Array2::zeros(operator.shape());
    let mut unit = vec![0.0; matrix.nrows()];
    for (i, mut row) in matrix.outer_iter_mut().enumerate() {
        unit[i] = 1.0;
        operator.adjoint(&unit, row.as_slice_mut().expect("a new array is stored by rows"));
        unit[i] = 0.0;
    }
    matrix
}

macro_rules! matrix_from_arrays {
    ($($variant:ident: $source:ty),*) => {$(
        impl<'a> From<$source> for Matrix<'a> {
            fn from(array: $source) -> Self {
                Self::$variant(array.into())
            }
        }
    )*};
}
matrix_from_arrays!(Dense: Array2<f64>, Dense: &'a Array2<f64>, Dense: ArrayView2<'a, f64>);
matrix_from_arrays!(Float32: Array2<f32>, Float32: &'a Array2<f32>, Float32: ArrayView2<'a, f32>);

impl<I: SpIndex, P: SpIndex> From<CsMatViewI<'_, f64, I, P>> for Matrix<'_> {
    fn from(matrix: CsMatViewI<'_, f64, I, P>) -> Self {
        if matrix.rows().max(matrix.cols()) <= MAX_DIMENSION {
            return Self::sparse(matrix.to_other_types());
        }
        // Its indices cannot be held. Zeros of its shape take no memory, and are refused by that shape.
        ArrayView2::from_shape(matrix.shape().strides((0, 0)), &[0_f64])
            .map_or_else(|_| Array2::<f64>::zeros((0, 0)).into(), Self::from)
    }
}

impl<I: SpIndex, P: SpIndex> From<&CsMatI<f64, I, P>> for Matrix<'_> {
    fn from(matrix: &CsMatI<f64, I, P>) -> Self {
        matrix.view().into()
    }
}

impl<I: SpIndex, P: SpIndex> From<CsMatI<f64, I, P>> for Matrix<'_> {
    fn from(matrix: CsMatI<f64, I, P>) -> Self {
        matrix.view().into()
    }
}

impl<'a, A: Operator + 'a> From<A> for Matrix<'a> {
    fn from(operator: A) -> Self {
        Self::Operator(Arc::new(operator))
    }
}

impl<'a> From<Arc<dyn Operator + 'a>> for Matrix<'a> {
    fn from(operator: Arc<dyn Operator + 'a>) -> Self {
        Self::Operator(operator)
    }
}
