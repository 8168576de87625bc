//! A least-squares problem, and the products that its methods are made of.
//!
//! > f(x) = ½‖Ax − b‖² + ½Σ ρⱼxⱼ², with the Hessian H = AᵀA + diag(ρ).
//!
//! The methods' papers work with the negative gradient, Aᵀb − Hx. It is called the *correlations*, since
//! with no ridge it is the product of each column and the residual.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use eht_core::Penalty;
use eht_linalg::{
    Access, Operator, Standardised, Storage, SymmetricMatrix, Vectors, count_nonzeros, dot,
};
use eht_problems::{Failure, Products, Task};

use crate::constraints::{Constraints, support};

/// Forming AᵀA does this many multiply-adds in the time that a product reads one entry.
const PRODUCTS_PER_READ: usize = 5;
/// A support is few columns if the matrix has this many times as many.
const FEW_COLUMNS: usize = 4;
/// A residual under 10⁻¹⁰ of ‖b‖ is an exact fit.
const EXACT_LOSS: f64 = 1e-20;
/// An entry under this share of the largest is what rounding has left of a 0.
const ROUNDING: f64 = 1e-10;

/// The problem of one run.
pub struct Squares<'a> {
    a: Arc<dyn Operator + 'a>,
    /// The same, for its products with chosen columns.
    pub(crate) columns: Standardised<'a>,
    /// The response.
    pub b: &'a [f64],
    /// ρ.
    pub ridge: &'a [f64],
    /// The box and the limit on size.
    pub penalty: &'a Penalty,
    /// Aᵀb, the correlations at 0.
    pub at_zero: Vec<f64>,
    /// f(0).
    pub loss_at_zero: f64,
    units: OnceCell<Vec<f64>>,
    may_form_gram: bool,
    gram: OnceCell<Option<SymmetricMatrix>>,
    by_row: RefCell<Vec<f64>>,
    gradients: Cell<usize>,
}

impl<'a> Squares<'a> {
    /// The task's loss must be least squares.
    pub fn new(task: &Task<'a>) -> Result<Self, Failure> {
        let (data, is_tuned) = (task.data, task.products == Products::Tuned);
        let a = data.matrix_for(task.products)?.into_operator(Access::InPlace);
        let a = a.map_err(eht_core::Error::from)?;
        let ((rows, columns), b) = (a.shape(), &data.response[..]);
        let mut at_zero = vec![0.0; columns];
        a.adjoint(b, &mut at_zero);
        let loss_at_zero = 0.5 * dot(b, b);
        if !(loss_at_zero + dot(&at_zero, &at_zero)).is_finite() {
            return Err(Failure::Failed("the data is so large that its squares overflow".into()));
        }
        Ok(Self {
            b,
            ridge: &data.ridge,
            penalty: task.problem.penalty(),
            at_zero,
            loss_at_zero,
            units: OnceCell::new(),
            may_form_gram: is_tuned && columns <= 2 * rows,
            gram: OnceCell::new(),
            columns: Standardised::new(a.clone()),
            by_row: RefCell::new(vec![0.0; rows]),
            gradients: Cell::new(1),
            a,
        })
    }

    /// The rows and columns of A.
    pub fn shape(&self) -> (usize, usize) {
        self.a.shape()
    }

    /// Whether every entry of A is stored.
    pub fn is_dense(&self) -> bool {
        self.a.storage().is_dense()
    }

    /// The most nonzeros that a point may have.
    pub fn size(&self) -> usize {
        self.constraints().size()
    }

    /// A vector of zeros, as long as x.
    pub fn zeros(&self) -> Vec<f64> {
        vec![0.0; self.shape().1]
    }

    /// The norm of each column. An operator that does not know its own would need a product for each,
    /// so there they count as 1.
    pub fn units(&self) -> &[f64] {
        self.units
            .get_or_init(|| self.a.column_norms().unwrap_or_else(|| vec![1.0; self.shape().1]))
    }

    /// The bounds of coordinate j.
    pub fn bounds(&self, j: usize) -> (f64, f64) {
        self.constraints().bounds(j)
    }

    /// The products with Aᵀ or H so far, each of which costs what a gradient does.
    pub fn gradients(&self) -> usize {
        self.gradients.get()
    }

    /// Counts one, which a method may have taken from a factor of A.
    pub(crate) fn count_gradient(&self) {
        self.gradients.update(|count| count + 1);
    }

    /// Whether this value of f is 0 but for rounding.
    pub fn is_exact(&self, loss: f64) -> bool {
        loss <= EXACT_LOSS * self.loss_at_zero
    }

    /// Forms AᵀA, if that costs less than this many gradients from A.
    pub fn expect_gradients(&self, count: usize) {
        if self.may_form_gram && 2 * PRODUCTS_PER_READ * count > self.shape().1 {
            self.gram.get_or_init(|| self.a.gram());
        }
    }

    pub(crate) fn gram(&self) -> Option<&SymmetricMatrix> {
        self.gram.get()?.as_ref()
    }

    /// Writes Ax.
    pub fn apply(&self, x: &[f64], out: &mut [f64]) {
        if !self.is_read_by_columns(x) {
            return self.a.apply(x, out);
        }
        let used = support(x);
        let weights: Vec<f64> = used.iter().map(|&j| x[j]).collect();
        out.copy_from_slice(&self.columns.scores(&used, &weights));
    }

    /// Whether Ax is quicker from copies of a few columns than from a matrix stored by rows.
    fn is_read_by_columns(&self, x: &[f64]) -> bool {
        self.a.storage() == Storage::DenseByRows && FEW_COLUMNS * count_nonzeros(x) <= x.len()
    }

    /// Writes Aᵀr.
    pub fn adjoint(&self, r: &[f64], out: &mut [f64]) {
        self.count_gradient();
        self.a.adjoint(r, out);
    }

    /// f(x), from the residual, so that a close fit keeps its digits.
    pub fn loss(&self, x: &[f64]) -> f64 {
        let residual = &mut self.by_row.borrow_mut();
        self.apply(x, residual);
        residual.iter_mut().zip(self.b).for_each(|(r, b)| *r = b - *r);
        0.5 * (dot(residual, residual) + self.ridge_term(x))
    }

    /// Writes the correlations at x, and returns f(x).
    pub fn loss_and_correlations(&self, x: &[f64], out: &mut [f64]) -> f64 {
        let loss = self.loss(x);
        self.adjoint(&self.by_row.borrow(), out);
        out.iter_mut().zip(x).zip(self.ridge).for_each(|((out, x), ridge)| *out -= ridge * x);
        loss
    }

    /// f(x) from the correlations there, at no product. Its error is about 10⁻¹⁶·f(0).
    pub fn loss_from(&self, x: &[f64], correlations: &[f64]) -> f64 {
        self.loss_at_zero - 0.5 * (dot(&self.at_zero, x) + dot(correlations, x))
    }

    /// Writes the correlations at x.
    pub fn correlations(&self, x: &[f64], out: &mut [f64]) {
        self.hessian_times(x, out);
        out.iter_mut().zip(&self.at_zero).for_each(|(out, c)| *out = c - *out);
    }

    /// Writes Hd.
    pub fn hessian_times(&self, d: &[f64], out: &mut [f64]) {
        self.count_gradient();
        match self.gram() {
            Some(gram) => gram.apply(d, out),
            None if self.is_read_by_columns(d) => {
                let product = &mut self.by_row.borrow_mut();
                self.apply(d, product);
                self.a.adjoint(product, out);
            }
            None => self.a.apply_then_adjoint(d, &|_, _| (), &mut self.by_row.borrow_mut(), out),
        }
        out.iter_mut().zip(d).zip(self.ridge).for_each(|((out, d), ridge)| *out += ridge * d);
    }

    /// dᵀHd.
    pub fn curvature_along(&self, d: &[f64]) -> f64 {
        let product = &mut self.by_row.borrow_mut();
        self.apply(d, product);
        dot(product, product) + self.ridge_term(d)
    }

    fn ridge_term(&self, x: &[f64]) -> f64 {
        let terms = x.iter().zip(self.ridge).filter(|(_, ridge)| **ridge != 0.0);
        terms.map(|(x, ridge)| ridge * x * x).sum()
    }

    /// Writes row j of H into `out`, at least at j and at the places `among`.
    pub(crate) fn hessian_row(&self, j: usize, among: &[usize], out: &mut [f64]) {
        if let Some(gram) = self.gram() {
            out.copy_from_slice(gram.row(j));
        } else if self.is_dense() {
            let (column, wanted) =
                ([self.columns.read(j, 0..self.b.len())], [among, &[j]].concat());
            let products = self.columns.products(&Vectors::new(&column), &wanted);
            wanted.iter().zip(&products[0]).for_each(|(&i, &product)| out[i] = product);
        } else {
            self.adjoint(self.a.column(j, &mut self.by_row.borrow_mut()), out);
        }
        out[j] += self.ridge[j];
    }

    /// The squared norm of each column of A.
    pub fn squared_norms(&self) -> Vec<f64> {
        if let Some(norms) = self.a.column_norms() {
            return norms.into_iter().map(|norm| norm * norm).collect();
        }
        let scratch = &mut self.by_row.borrow_mut();
        let squared_norm = |j| {
            let column = self.a.column(j, scratch);
            dot(column, column)
        };
        (0..self.shape().1).map(squared_norm).collect()
    }

    /// Some columns of A, end to end.
    pub(crate) fn gathered(&self, columns: &[usize]) -> Vec<f64> {
        let rows = self.b.len();
        let mut entries = vec![0.0; columns.len() * rows];
        self.a.read_columns(columns, 0..rows, &mut |k, column| {
            column.for_each(|i, entry| entries[k * rows + i] = entry);
        });
        entries
    }

    /// One over each column's norm, or 0 for a column of zeros.
    pub fn unit_scales(&self) -> Vec<f64> {
        let scale = |square: f64| if square > 1e-300 { square.sqrt().recip() } else { 0.0 };
        self.squared_norms().into_iter().map(scale).collect()
    }

    pub(crate) fn constraints(&self) -> Constraints<'a> {
        Constraints { penalty: self.penalty, columns: self.shape().1 }
    }
}

/// x with 0 for each entry that only rounding has kept from it, as an exact fit leaves them.
pub fn without_rounding(squares: &Squares<'_>, mut x: Vec<f64>) -> Vec<f64> {
    let effect = |j: usize, x: f64| x.abs() * squares.units()[j];
    let effects: Vec<_> = support(&x).into_iter().map(|j| (j, effect(j, x[j]))).collect();
    let least = ROUNDING * effects.iter().fold(0.0, |most: f64, it| most.max(it.1));
    effects.into_iter().filter(|&(_, effect)| effect < least).for_each(|(j, _)| x[j] = 0.0);
    x
}
