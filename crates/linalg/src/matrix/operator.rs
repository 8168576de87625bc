//! A matrix as the solvers see it: its products, and its columns.

use std::ops::Range;

use super::columns::{ColumnEntries, Columns};
use super::symmetric::SymmetricMatrix;
use crate::kernels::{RowMap, add_centred_columns, add_centred_products};

/// A linear map A, known by its products. They may panic on a slice of the wrong length.
///
/// The first three methods are all that a solve needs. A matrix that stores its entries also gives
/// [`storage`](Self::storage) and [`read_columns`](Self::read_columns), and then fits and proofs read
/// it where it lies. The other methods are ways to be faster.
///
/// ```
/// use eht_linalg::Operator;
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
pub trait Operator: Send + Sync {
    /// Its rows m and columns n.
    fn shape(&self) -> (usize, usize);

    /// Overwrites `out`, of length m, with Ax.
    fn apply(&self, x: &[f64], out: &mut [f64]);

    /// Overwrites `out`, of length n, with Aᵀr.
    fn adjoint(&self, r: &[f64], out: &mut [f64]);

    /// How its entries are held.
    fn storage(&self) -> Storage {
        Storage::MatrixFree
    }

    /// Visits some rows of each listed column, with its place in the list.
    fn read_columns(&self, columns: &[usize], rows: Range<usize>, visit: ColumnVisitor<'_>) {
        let mut scratch = vec![0.0; self.shape().0];
        for (place, &j) in columns.iter().enumerate() {
            visit(place, ColumnEntries::dense(&self.column(j, &mut scratch)[rows.clone()]));
        }
    }

    /// Says that these columns will be read again and again, so that a copy of them may pay.
    fn keep_columns(&self, _columns: &[usize]) {}

    /// Column j, where it lies or else written into `scratch`, of length m. Coordinate descent
    /// needs it to be quick.
    fn column<'s>(&'s self, j: usize, scratch: &'s mut [f64]) -> &'s [f64] {
        let mut unit = vec![0.0; self.shape().1];
        unit[j] = 1.0;
        self.apply(&unit, scratch);
        scratch
    }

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

    /// Adds each column of a part, times its weight, to `out`. Only a dense storage is asked.
    fn add_columns(&self, part: &Centred<'_>, weights: &[f64], out: &mut [f64]) {
        self.read_columns(part.columns, part.rows.clone(), &mut |k, column| {
            add_centred_columns(&[(column.values, part.shift(k))], &weights[k..=k], out);
        });
    }

    /// Adds to `out[v·stride + k]` the product of vector v and column k of a part. With weighted
    /// columns for the vectors, that is a block of ZᵀCZ. Only a dense storage is asked.
    fn add_products(&self, part: &Centred<'_>, vectors: &[&[f64]], out: &mut [f64], stride: usize) {
        self.read_columns(part.columns, part.rows.clone(), &mut |k, column| {
            add_centred_products(vectors, &[(column.values, part.shift(k))], &mut out[k..], stride);
        });
    }

    /// One run's reader of chosen columns, if they cost less than all of A. Screening needs it.
    fn columns(&self) -> Option<Box<dyn Columns + '_>> {
        None
    }

    /// Says that [`column`](Self::column) is about to be called for every column, again and again.
    /// A matrix that is stored by rows then makes a copy by columns, and returns a reader of that.
    fn prepare_columns(&self) -> Option<Box<dyn Columns + '_>> {
        None
    }

    /// The norm of every column, if they are cheap.
    fn column_norms(&self) -> Option<Vec<f64>> {
        Some(self.columns()?.norms().to_vec())
    }

    /// AᵀA, if this operator can form it about as fast as a dense matrix can.
    fn gram(&self) -> Option<SymmetricMatrix> {
        None
    }
}

pub(super) type ColumnVisitor<'a> = &'a mut dyn FnMut(usize, ColumnEntries<'_>);

/// How an [`Operator`] holds its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// It holds none, so a column costs a product.
    MatrixFree,
    /// It holds all, and a column is quick to read.
    DenseByColumns,
    /// It holds all, and a column must be gathered from the rows.
    DenseByRows,
    /// It holds this many, and gives their rows with them.
    Sparse(usize),
}

impl Storage {
    /// Whether it holds every entry.
    pub fn is_dense(self) -> bool {
        matches!(self, Self::DenseByColumns | Self::DenseByRows)
    }

    /// The entries that a product with a matrix of this shape reads.
    pub fn entries(self, (rows, columns): (usize, usize)) -> usize {
        if let Self::Sparse(count) = self { count } else { rows.saturating_mul(columns) }
    }
}

/// Some rows of some columns, each column less its shift.
pub struct Centred<'a> {
    /// The rows.
    pub rows: Range<usize>,
    /// The columns, in any order.
    pub columns: &'a [usize],
    /// The shift of every column of the matrix.
    pub shifts: &'a [f64],
    /// The columns of the whole product, of which a thread may have only some. A storage that has
    /// several loops chooses by this, so that no bit depends on the threads.
    pub total: usize,
}

impl Centred<'_> {
    /// The shift of the k-th listed column.
    pub fn shift(&self, k: usize) -> f64 {
        self.shifts[self.columns[k]]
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
