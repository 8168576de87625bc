//! A matrix as the solvers see it: the products Ax and Aᵀr.

use super::columns::Columns;
use super::lines::RowMap;
use super::symmetric::SymmetricMatrix;
use crate::error::Result;

/// A linear map A, known by its products. They may panic on a slice of the wrong length.
///
/// The first three methods are all that a solve needs. The others are ways to be faster.
///
/// ```
/// use eht_core::Operator;
///
/// /// Running sums: the lower triangle of ones, never stored.
/// struct Sums(usize);
///
/// impl Operator for Sums {
///     fn shape(&self) -> (usize, usize) { (self.0, self.0) }
///
///     fn apply(&self, x: &[f64], out: &mut [f64]) {
///         out.copy_from_slice(x);
///         (1..self.0).for_each(|i| out[i] += out[i - 1]);
///     }
///
///     fn adjoint(&self, r: &[f64], out: &mut [f64]) {
///         out.copy_from_slice(r);
///         (1..self.0).rev().for_each(|j| out[j - 1] += out[j]);
///     }
/// }
///
/// assert_eq!(Sums(3).column(1, &mut [0.0; 3]), [0.0, 1.0, 1.0]);
/// ```
pub trait Operator: Sync {
    /// Its rows m and columns n.
    fn shape(&self) -> (usize, usize);

    /// Overwrites `out`, of length m, with Ax.
    fn apply(&self, x: &[f64], out: &mut [f64]);

    /// Overwrites `out`, of length n, with Aᵀr.
    fn adjoint(&self, r: &[f64], out: &mut [f64]);

    /// Overwrites `r` with link(Ax), and `out` with Aᵀr: a gradient, in one read of A where its
    /// storage allows.
    ///
    /// `link(i, part)` changes in place a part of Ax that starts at row i. It sees each row once.
    fn apply_then_adjoint(
        &self,
        x: &[f64],
        link: &(dyn Fn(usize, &mut [f64]) + Sync),
        r: &mut [f64],
        out: &mut [f64],
    ) {
        in_two_passes(self, x, link, r, out);
    }

    /// One run's reader of chosen columns, if they cost less than all of A. Screening needs it.
    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        None
    }

    /// Column j, where it lies or else written into `scratch`, of length m. Coordinate descent
    /// needs it to be quick.
    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        let mut unit = vec![0.0; self.shape().1];
        unit[j] = 1.0;
        self.apply(&unit, scratch);
        scratch
    }

    /// Internal: says that [`column`](Self::column) is about to be called for every column, again
    /// and again. A matrix that is stored by rows then makes a copy by columns, and returns a reader
    /// of that copy.
    #[doc(hidden)]
    fn prepare_columns(&self) -> Option<Box<dyn Columns + '_>> {
        None
    }

    /// Internal: the norm of every column, if they are cheap.
    #[doc(hidden)]
    fn column_norms(&self) -> Option<Vec<f64>> {
        Some(self.columns()?.norms().to_vec())
    }

    /// AᵀA, if this operator can form it about as fast as a dense matrix can.
    fn gram(&self) -> Option<SymmetricMatrix> {
        None
    }
}

/// What a loss takes as its matrix: an [`Operator`], an array or view of ndarray 0.17, or a
/// matrix or view of sprs 0.11.
///
/// A matrix stored by rows or by columns is used where it lies. An array with other strides is
/// copied.
pub trait IntoOperator<'a> {
    /// The operator. A matrix must have rows and columns, and finite entries.
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>>;
}

impl<'a, A: Operator + 'a> IntoOperator<'a> for A {
    fn into_operator(self) -> Result<Box<dyn Operator + 'a>> {
        Ok(Box::new(self))
    }
}

impl<'a> IntoOperator<'a> for Box<dyn Operator + 'a> {
    fn into_operator(self) -> Result<Self> {
        Ok(self)
    }
}

/// `apply_then_adjoint` for a matrix that must be read once for each product.
pub(super) fn in_two_passes<A>(a: &A, x: &[f64], link: RowMap<'_>, r: &mut [f64], out: &mut [f64])
where
    A: Operator + ?Sized,
{
    a.apply(x, r);
    link(0, r);
    a.adjoint(r, out);
}

impl Operator for SymmetricMatrix {
    fn shape(&self) -> (usize, usize) {
        (self.dim(), self.dim())
    }

    fn apply(&self, x: &[f64], out: &mut [f64]) {
        self.multiply(x, out);
    }

    fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.multiply(r, out);
    }
}
