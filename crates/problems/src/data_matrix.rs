//! A loss's matrix, in whichever way it is held.

use std::sync::Arc;

use eht_core::{Float32, IntoOperator, Operator, Result};
use ndarray::{Array2, ArrayView2, CowArray, Ix2, aview_mut1, aview1};
use sprs::CsMat;

use crate::dct::PartialDct;

/// A matrix, in whichever way it is held.
#[non_exhaustive]
pub enum DataMatrix {
    /// Every entry is stored.
    Dense(Array2<f64>),
    /// Every entry is stored, in single precision.
    Float32(Array2<f32>),
    /// The nonzero entries are stored.
    Sparse(CsMat<f64>),
    /// No entry is stored.
    Dct(PartialDct),
    /// No entry is stored, and the operator is any other.
    Operator(Arc<dyn Operator + Send>),
    /// Internal: every entry is stored, in memory that belongs to another language.
    #[doc(hidden)]
    Foreign(Box<dyn ForeignMatrix>),
}

/// Internal: the entries of a dense matrix, where they lie.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub enum DenseView<'a> {
    Double(ArrayView2<'a, f64>),
    Single(ArrayView2<'a, f32>),
}

/// Internal: keeps such entries alive.
#[doc(hidden)]
pub trait ForeignMatrix: Send + Sync {
    fn view(&self) -> DenseView<'_>;
}

/// The three ways in which the variants of a [`DataMatrix`] are read.
enum Held<'a> {
    Dense(DenseView<'a>),
    Sparse(&'a CsMat<f64>),
    Operator(&'a dyn Operator),
}

impl DataMatrix {
    fn held(&self) -> Held<'_> {
        match self {
            Self::Dense(matrix) => Held::Dense(DenseView::Double(matrix.view())),
            Self::Float32(matrix) => Held::Dense(DenseView::Single(matrix.view())),
            Self::Foreign(matrix) => Held::Dense(matrix.view()),
            Self::Sparse(matrix) => Held::Sparse(matrix),
            Self::Dct(dct) => Held::Operator(dct),
            Self::Operator(operator) => Held::Operator(&**operator),
        }
    }

    /// Its rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match self.held() {
            Held::Dense(DenseView::Double(matrix)) => matrix.dim(),
            Held::Dense(DenseView::Single(matrix)) => matrix.dim(),
            Held::Sparse(matrix) => matrix.shape(),
            Held::Operator(operator) => operator.shape(),
        }
    }

    /// Internal: its entries, if it stores them all.
    #[doc(hidden)]
    pub fn dense_view(&self) -> Option<DenseView<'_>> {
        if let Held::Dense(view) = self.held() { Some(view) } else { None }
    }

    /// Internal: the bytes of one entry, if it stores them all.
    #[doc(hidden)]
    pub fn dense_entry_bytes(&self) -> Option<usize> {
        self.dense_view().map(|view| match view {
            DenseView::Double(_) => size_of::<f64>(),
            DenseView::Single(_) => size_of::<f32>(),
        })
    }

    /// Its tuned products.
    pub fn operator(&self) -> Result<Box<dyn Operator + '_>> {
        match (self, self.held()) {
            (Self::Dct(dct), _) => dct.clone().into_operator(),
            (_, Held::Dense(DenseView::Double(matrix))) => matrix.into_operator(),
            (_, Held::Dense(DenseView::Single(matrix))) => {
                Float32::Borrowed(matrix).into_operator()
            }
            (_, Held::Sparse(matrix)) => matrix.into_operator(),
            (_, Held::Operator(operator)) => Shared(operator).into_operator(),
        }
    }

    /// Ax, without the set-up that an operator has.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.shape().0];
        match self.held() {
            Held::Dense(DenseView::Double(matrix)) if matrix.is_standard_layout() => {
                return matrix.dot(&aview1(x)).to_vec();
            }
            Held::Dense(DenseView::Double(matrix)) => {
                for (column, &x) in matrix.columns().into_iter().zip(x).filter(|it| *it.1 != 0.0) {
                    aview_mut1(&mut out).scaled_add(x, &column);
                }
            }
            Held::Dense(DenseView::Single(matrix)) => {
                for (column, &x) in matrix.columns().into_iter().zip(x).filter(|it| *it.1 != 0.0) {
                    out.iter_mut().zip(column).for_each(|(out, &a)| *out += x * f64::from(a));
                }
            }
            Held::Sparse(matrix) => return (matrix * &aview1(x)).to_vec(),
            Held::Operator(operator) => operator.apply(x, &mut out),
        }
        out
    }

    /// Every entry. It is a new array, unless the matrix is dense and of `f64`.
    pub fn dense(&self) -> CowArray<'_, f64, Ix2> {
        match self.held() {
            Held::Dense(DenseView::Double(matrix)) => matrix.into(),
            Held::Dense(DenseView::Single(matrix)) => matrix.mapv(f64::from).into(),
            Held::Sparse(matrix) => matrix.to_dense().into(),
            Held::Operator(operator) => entries_of(operator).into(),
        }
    }
}

/// Row i is Aᵀ times the unit vector i.
fn entries_of(operator: &dyn Operator) -> Array2<f64> {
    let mut matrix = Array2::zeros(operator.shape());
    let mut unit = vec![0.0; matrix.nrows()];
    for (i, mut row) in matrix.outer_iter_mut().enumerate() {
        unit[i] = 1.0;
        operator.adjoint(&unit, row.as_slice_mut().expect("a new array is stored by rows"));
        unit[i] = 0.0;
    }
    matrix
}

/// An operator that stays where it is.
struct Shared<'a>(&'a dyn Operator);

impl Operator for Shared<'_> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.0.apply(x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.0.adjoint(r, out);
    }

    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        self.0.column(j, scratch)
    }

    fn column_norms(&self) -> Option<Vec<f64>> {
        self.0.column_norms()
    }
}
