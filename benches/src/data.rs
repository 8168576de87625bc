//! Seeded matrices, and the problem that is posed on each.

use std::sync::LazyLock;

use eht_core::{Eht, Loss, Penalty, Problem, Result};
use eht_linalg::{Access, Matrix};
use eht_problems::family::{Binomial, Huber};
use eht_problems::{LeastSquares, MeanLoss};
use ndarray::{ArrayView2, ShapeBuilder};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use sprs::CsMat;

/// The order of a matrix in memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Row after row.
    Rows,
    /// Column after column.
    Columns,
}

impl Layout {
    /// Each, with its name.
    pub const BOTH: [(Self, &str); 2] = [(Self::Rows, "by rows"), (Self::Columns, "by columns")];
}

/// Standard normal entries. They are independent, so one buffer serves as a matrix of either
/// layout.
pub struct DenseMatrix {
    shape: (usize, usize),
    entries: Vec<f64>,
}

impl DenseMatrix {
    /// Draws the entries.
    pub fn new(shape: (usize, usize)) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let entries = (0..shape.0 * shape.1).map(|_| random.sample(StandardNormal)).collect();
        Self { shape, entries }
    }

    /// The buffer.
    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    /// The buffer as a matrix.
    pub fn view(&self, layout: Layout) -> ArrayView2<'_, f64> {
        let shape = self.shape.set_f(layout == Layout::Columns);
        ArrayView2::from_shape(shape, &self.entries).expect("the entries fill the shape")
    }
}

/// A matrix with the share `density` of each line filled, scaled so that a column's squared norm
/// is about m, as in a dense one.
pub fn sparse_matrix(shape: (usize, usize), density: f64, layout: Layout) -> CsMat<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let (lines, length) = if layout == Layout::Rows { shape } else { (shape.1, shape.0) };
    let filled = (density * length as f64).ceil() as usize;
    let mut indices = Vec::with_capacity(lines * filled);
    for line in 0..lines {
        indices.extend(rand::seq::index::sample(&mut random, length, filled));
        indices[line * filled..].sort_unstable();
    }
    let entries = indices.iter().map(|_| random.sample::<f64, _>(StandardNormal) / density.sqrt());
    let (entries, starts) = (entries.collect(), (0..=lines).map(|line| line * filled).collect());
    let matrix = CsMat::new((lines, length), starts, indices, entries);
    if layout == Layout::Rows { matrix } else { matrix.transpose_into() }
}

/// Algorithm 1 with the paper's h, β and ε.
pub fn algorithm_1() -> Eht {
    Eht::new().with_h(10.0).with_beta(0.01).with_epsilon(1e-3)
}

/// A truth of 100 nonzeros (or a tenth of the columns), uniform in [2, 5], and Ax with noise 0.05.
pub struct Case {
    /// The true x.
    pub truth: Vec<f64>,
    response: Vec<f64>,
}

impl Case {
    /// The case on this matrix.
    pub fn new<'a>(a: impl Into<Matrix<'a>>) -> Result<Self> {
        let a = a.into().into_operator(Access::InPlace)?;
        let ((m, n), mut random) = (a.shape(), Xoshiro256PlusPlus::seed_from_u64(1));
        let (mut truth, mut response) = (vec![0.0; n], vec![0.0; m]);
        for j in rand::seq::index::sample(&mut random, n, 100.min(n / 10)) {
            truth[j] = random.random_range(2.0..5.0);
        }
        a.apply(&truth, &mut response);
        response.iter_mut().for_each(|b| *b += 0.05 * random.sample::<f64, _>(StandardNormal));
        Ok(Self { truth, response })
    }

    /// Least squares, as the cost model would have it.
    pub fn least_squares<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<LeastSquares<'a>> {
        LeastSquares::new(a, &self.response)
    }

    /// Least squares without a Gram matrix.
    pub fn direct<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<LeastSquares<'a>> {
        Ok(self.least_squares(a)?.with_expected_gradients(0))
    }

    /// The logistic loss on the signs of the response.
    pub fn logistic<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<MeanLoss<'a>> {
        MeanLoss::new(&Binomial, a, self.response.iter().map(|b| b.signum()).collect::<Vec<_>>())
    }

    /// Huber's mean loss on the response.
    pub fn huber<'a>(&self, a: impl Into<Matrix<'a>>) -> Result<MeanLoss<'a>> {
        static HUBER: LazyLock<Huber> =
            LazyLock::new(|| Huber::new(1.345).expect("it is in range"));
        MeanLoss::new(&*HUBER, a, &self.response)
    }

    /// λ = 0.05m, under which least squares finds the true support.
    pub fn selective_lambda(&self) -> f64 {
        0.05 * self.response.len() as f64
    }

    /// The problem over the box [−1, 5], from 0.
    pub fn problem<'l>(&self, loss: &'l dyn Loss, lambda: f64) -> Result<Problem<'l>> {
        Problem::new(loss, Penalty::new(loss.dim(), lambda, lambda)?.with_bounds(-1.0, 5.0)?)
    }

    /// The same, with a bound on L_f that holds for least squares on a [`DenseMatrix`].
    pub fn dense_problem<'l>(&self, loss: &'l dyn Loss, lambda: f64) -> Result<Problem<'l>> {
        let [m, n] = [self.response.len(), self.truth.len()].map(|side| side as f64);
        self.problem(loss, lambda)?.with_lipschitz(1.01 * (m.sqrt() + n.sqrt()).powi(2))
    }
}
