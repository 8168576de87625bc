//! Least squares on a support S, within the box.
//!
//! With fewer columns than rows it solves H_SS·x = (Aᵀb)_S by a Cholesky factor. With more, it takes
//! the solution of least norm, x = A_Sᵀ(A_S·A_Sᵀ)⁻¹b. A large support of a matrix that is not dense
//! is solved by conjugate gradients instead.

use eht_linalg::{Cholesky, GramCache, QuadraticModel, add_scaled, dot, lower_gram};

use crate::squares::Squares;

/// Past this many multiply-adds for H_SS, products with a sparse or matrix-free A cost less.
const MOST_DIRECT_WORK: f64 = 1e8;
const MOST_CONJUGATE_STEPS: usize = 200;
/// Conjugate gradients end once the correlations on the support are this share of that at 0.
const CONJUGATE_ACCURACY: f64 = 1e-11;
/// They start again this often, each time holding the coordinates that left the box.
const MOST_RESTARTS: usize = 5;

/// Refits one support after another.
pub struct Refitter<'s> {
    squares: &'s Squares<'s>,
    /// The Hessian of the last support that was formed. Methods often refit a part of it next.
    last: GramCache,
}

impl<'s> Refitter<'s> {
    /// A refitter that has formed nothing yet.
    pub fn new(squares: &'s Squares<'s>) -> Self {
        Self { squares, last: GramCache::new(0, 0) }
    }

    /// The best point on a support, which is in rising order. `near` is a guess at it.
    pub fn refit(&mut self, support: &[usize], near: &[f64]) -> Vec<f64> {
        let (squares, size) = (self.squares, support.len());
        let rows = squares.shape().0;
        if !squares.is_dense() && rows as f64 * (size as f64).powi(2) > MOST_DIRECT_WORK {
            return self.by_conjugate_gradients(support, near);
        }
        let right: Vec<f64> = support.iter().map(|&j| squares.at_zero[j]).collect();
        let mut values = if size >= rows && support.iter().all(|&j| squares.ridge[j] == 0.0) {
            self.of_least_norm(support)
        } else {
            solve(&self.hessian(support), &right)
        };
        let bounds: Vec<_> = support.iter().map(|&j| squares.bounds(j)).collect();
        if values.iter().zip(&bounds).any(|(x, (lower, upper))| x < lower || x > upper) {
            let hessian = self.hessian(support);
            let gradient =
                hessian.iter().zip(&right).map(|(row, c)| dot(row, &values) - c).collect();
            values =
                QuadraticModel::new(support.to_vec(), values, gradient, hessian).minimiser(&bounds);
        }
        let mut x = squares.zeros();
        support.iter().zip(values).for_each(|(&j, value)| x[j] = value);
        x
    }

    /// The rows of H_SS.
    pub(crate) fn hessian(&mut self, support: &[usize]) -> Vec<Vec<f64>> {
        let (squares, (rows, columns)) = (self.squares, self.squares.shape());
        if support.iter().any(|&j| self.last.get(j).is_none()) {
            self.last = GramCache::whole(columns, support, |_| match squares.gram() {
                Some(gram) => {
                    let row = |&i: &usize| support.iter().map(|&j| gram.row(i)[j]).collect();
                    support.iter().map(row).collect()
                }
                None => gram_of(&squares.gathered(support), (rows, support.len()), true),
            });
        }
        let mut hessian = self.last.entries(support, support);
        support.iter().enumerate().for_each(|(i, &j)| hessian[i][i] += squares.ridge[j]);
        hessian
    }

    fn of_least_norm(&self, support: &[usize]) -> Vec<f64> {
        let (b, columns) = (self.squares.b, self.squares.gathered(support));
        // The columns of A_S are the rows of its transpose.
        let weights = solve(&gram_of(&columns, (support.len(), b.len()), false), b);
        columns.chunks(b.len()).map(|column| dot(column, &weights)).collect()
    }

    fn by_conjugate_gradients(&self, support: &[usize], near: &[f64]) -> Vec<f64> {
        let squares = self.squares;
        let (mut x, mut free) = (squares.zeros(), support.to_vec());
        support.iter().for_each(|&j| x[j] = near[j]);
        for _ in 0..MOST_RESTARTS {
            self.descend_on(&free, &mut x);
            let count = free.len();
            free.retain(|&j| {
                let ((lower, upper), unbounded) = (squares.bounds(j), x[j]);
                x[j] = unbounded.clamp(lower, upper);
                x[j] == unbounded
            });
            if free.len() == count {
                break;
            }
        }
        x
    }

    fn descend_on(&self, free: &[usize], x: &mut [f64]) {
        let squares = self.squares;
        let on_free = |whole: &[f64]| free.iter().map(|&j| whole[j]).collect::<Vec<f64>>();
        let (mut direction, mut product) = (squares.zeros(), squares.zeros());
        squares.correlations(x, &mut product);
        let (mut correlations, mut keep) = (on_free(&product), 0.0);
        let least = CONJUGATE_ACCURACY.powi(2) * dot(&squares.at_zero, &squares.at_zero);
        for _ in 0..MOST_CONJUGATE_STEPS {
            let steepness = dot(&correlations, &correlations);
            free.iter()
                .zip(&correlations)
                .for_each(|(&j, g)| direction[j] = g + keep * direction[j]);
            squares.hessian_times(&direction, &mut product);
            let length = steepness / dot(&direction, &product);
            if steepness <= least || !length.is_finite() {
                return;
            }
            add_scaled(x, length, &direction);
            add_scaled(&mut correlations, -length, &on_free(&product));
            keep = dot(&correlations, &correlations) / steepness;
        }
    }
}

/// The rows of AᵀA.
fn gram_of(a: &[f64], shape: (usize, usize), by_columns: bool) -> Vec<Vec<f64>> {
    let (lower, n) = (lower_gram(a, shape, by_columns), shape.1);
    (0..n).map(|i| (0..n).map(|j| lower[i.min(j) * n + i.max(j)]).collect()).collect()
}

/// A solution of Hx = `right`, which is 0 at each index that depends on the earlier ones.
fn solve(hessian: &[Vec<f64>], right: &[f64]) -> Vec<f64> {
    let factor = Cholesky::new(hessian, 0..right.len());
    let (mut values, mut x) = (Vec::new(), vec![0.0; right.len()]);
    factor.solve(right, &mut values);
    factor.members.iter().zip(values).for_each(|(&i, value)| x[i] = value);
    x
}
