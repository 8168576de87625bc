//! Matrices that cross between NumPy and Rust without a copy.
#![allow(unsafe_code)]

use std::sync::Arc;

use eht_linalg::{Matrix, SparseMatrix};
use eht_problems::LossData;
use ndarray::{ArrayView, ArrayView2, Dimension, Ix1, ShapeBuilder, aview1};
use numpy::prelude::*;
use numpy::{Element, PyArray, PyArray2, PyReadonlyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An array whose entries are aligned. `as_array` misreads any other, such as a field of a packed
/// record, so that is copied.
pub struct Aligned<'py, T: Element, D: Dimension>(PyReadonlyArray<'py, T, D>);

pub type Vector<'py, T> = Aligned<'py, T, Ix1>;

impl<'a, 'py, T: Element, D: Dimension> FromPyObject<'a, 'py> for Aligned<'py, T, D> {
    type Error = PyErr;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyArray<T, D>>()?;
        let steps_by_entries = array.strides().iter().all(|it| it % size_of::<T>() as isize == 0);
        Ok(Self(match steps_by_entries && array.data().is_aligned() {
            true => array.try_readonly()?,
            false => array.call_method0("copy")?.extract()?,
        }))
    }
}

impl<T: Element, D: Dimension> Aligned<'_, T, D> {
    pub fn as_array(&self) -> ArrayView<'_, T, D> {
        self.0.as_array()
    }
}

/// A contiguous NumPy matrix, which any thread may read for as long as this lives.
pub struct Dense {
    _owner: Py<PyAny>,
    view: Matrix<'static>,
}

impl<'a, 'py> FromPyObject<'a, 'py> for Dense {
    type Error = PyErr;

    fn extract(array: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        let view = match array.cast::<PyArray2<f32>>() {
            Ok(single) => view_of(&single)?.into(),
            Err(_) => view_of(&*array.cast::<PyArray2<f64>>()?)?.into(),
        };
        Ok(Self { _owner: array.to_owned().unbind(), view })
    }
}

/// The view must not outlive the array.
fn view_of<T: Element>(array: &Bound<'_, PyArray2<T>>) -> PyResult<ArrayView2<'static, T>> {
    if !array.is_contiguous() || !array.data().is_aligned() {
        return Err(PyValueError::new_err("the matrix must be contiguous and aligned"));
    }
    let shape = array.dims().set_f(array.is_fortran_contiguous());
    // SAFETY: the entries are aligned, and fill this shape. `Dense` holds a reference to the array,
    // so NumPy neither frees nor resizes it. As with NumPy's own functions that release the GIL,
    // other threads must not write to it meanwhile.
    Ok(unsafe { ArrayView2::from_shape_ptr(shape, array.data()) })
}

impl Dense {
    pub fn view(&self) -> Matrix<'_> {
        self.view.view()
    }
}

/// The arrays of a SciPy matrix that is compressed by columns.
#[derive(FromPyObject)]
pub struct Sparse<'py> {
    shape: (usize, usize),
    indptr: Indices<'py>,
    indices: Indices<'py>,
    data: Vector<'py, f64>,
}

#[derive(FromPyObject)]
enum Indices<'py> {
    Short(Vector<'py, i32>),
    Long(Vector<'py, i64>),
}

impl Indices<'_> {
    fn converted<I: TryFrom<i64>>(&self) -> Option<Vec<I>> {
        match self {
            Self::Short(all) => {
                all.as_array().iter().map(|&it| i64::from(it).try_into().ok()).collect()
            }
            Self::Long(all) => all.as_array().iter().map(|&it| it.try_into().ok()).collect(),
        }
    }
}

impl Sparse<'_> {
    pub fn copied(&self) -> PyResult<Matrix<'static>> {
        let fault = |cause: &dyn std::fmt::Display| {
            PyValueError::new_err(format!("the sparse matrix cannot be read: {cause}"))
        };
        let indices = self.indptr.converted().zip(self.indices.converted());
        let (starts, rows) = indices.ok_or_else(|| fault(&"an index is negative or too large"))?;
        SparseMatrix::try_new_csc(self.shape, starts, rows, self.data.as_array().to_vec())
            .map(Matrix::sparse)
            .map_err(|it| fault(&it.3))
    }
}

/// The base of the arrays that are lent to a user's function, which may keep them.
#[pyclass(frozen)]
struct Owner(Arc<LossData<'static>>);

/// Read-only arrays on the memory of the matrix: its entries if it is dense; the entries, indices
/// and starts if it is sparse; and none if it is an operator.
pub fn lent<'py>(
    py: Python<'py>,
    data: &Arc<LossData<'static>>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    fn lend<'py, T: Element, D: Dimension>(
        view: ArrayView<'_, T, D>,
        owner: &Bound<'py, Owner>,
    ) -> Bound<'py, PyAny> {
        // SAFETY: every view below is of the data that the owner shares, which never changes.
        let array = unsafe { PyArray::borrow_from_array(&view, owner.clone().into_any()) };
        array.readwrite().make_nonwriteable();
        array.into_any()
    }
    let owner = &Bound::new(py, Owner(Arc::clone(data)))?;
    Ok(match &owner.get().0.matrix {
        Matrix::Dense(array) => vec![lend(array.view(), owner)],
        Matrix::Float32(array) => vec![lend(array.view(), owner)],
        Matrix::Sparse(sparse) => vec![
            lend(aview1(sparse.data()), owner),
            lend(aview1(sparse.indices()), owner),
            lend(aview1(sparse.indptr().into_raw_storage()), owner),
        ],
        Matrix::Operator(_) => Vec::new(),
    })
}
