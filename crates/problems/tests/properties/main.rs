//! Seeded properties of the losses and generators, and of the methods on them.

mod certificate;
mod costs;
mod defaults;
mod extensions;
mod families;
mod generators;
mod losses;
mod rivals;
mod screening;
mod size;
mod theorems;

#[path = "../../../../examples/rust/src/restarted.rs"]
mod restarted;

use eht_core::{
    Adaptive, Aht, Auto, CoordinateDescent, Eht, Fista, Iht, IhtLineSearch, Loss, Method, Nmapg,
    Penalty, Problem, Refit,
};
use eht_problems::MeanLoss;
use eht_problems::family::Binomial;
use eht_problems::{LeastSquares, Quadratic};
use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// What a loss is made from.
#[derive(Clone, Copy)]
enum Kind {
    Rows(usize),
    Hessian,
    Labels,
}

struct Draw(ChaCha8Rng);

impl Draw {
    fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    fn picks(&mut self, count: usize, choices: &[f64]) -> Vec<f64> {
        (0..count).map(|_| self.pick(choices)).collect()
    }

    fn normals(&mut self, count: usize, scale: f64) -> Vec<f64> {
        (0..count).map(|_| scale * self.0.sample::<f64, _>(StandardNormal)).collect()
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> Array2<f64> {
        Array2::from_shape_vec((rows, columns), self.normals(rows * columns, 1.0)).unwrap()
    }

    /// Tall or wide least squares, a quadratic or a logistic loss, on 6 coordinates.
    fn loss(&mut self) -> Box<dyn Loss> {
        use Kind::{Hessian, Labels, Rows};
        match self.pick(&[Rows(15), Rows(4), Hessian, Labels]) {
            Hessian => {
                let a = self.matrix(8, 6);
                Box::new(
                    Quadratic::new(a.t().dot(&a))
                        .unwrap()
                        .with_linear(self.normals(6, 3.0))
                        .unwrap(),
                )
            }
            Labels => Box::new(
                MeanLoss::new(&Binomial, self.matrix(30, 5), self.picks(30, &[-1.0, 1.0])).unwrap(),
            ),
            Rows(rows) => {
                Box::new(LeastSquares::new(self.matrix(rows, 6), self.normals(rows, 3.0)).unwrap())
            }
        }
    }

    /// Every kind of weight and bound, mixed by coordinate, and a start inside them.
    fn problem<'a>(&mut self, loss: &'a dyn Loss) -> Problem<'a> {
        let n = loss.dim();
        let lower = self.picks(n, &[0.0, -0.3, -2.0, f64::NEG_INFINITY]);
        let upper = self.picks(n, &[0.0, 0.4, 2.0, f64::INFINITY]);
        let mut start = self.normals(n, 1.0);
        (0..n).for_each(|j| start[j] = start[j].clamp(lower[j], upper[j]));
        let [positive, negative] = [(); 2].map(|()| self.picks(n, &[0.0, 0.01, 0.01, 0.4]));
        let penalty =
            Penalty::new(n, positive, negative).unwrap().with_bounds(lower, upper).unwrap();
        Problem::new(loss, penalty).unwrap().with_start(start).unwrap()
    }
}

fn every_method() -> [Box<dyn Method>; 10] {
    [
        Box::new(Eht::new()),
        Box::new(Iht::new()),
        Box::new(Aht::new()),
        Box::new(Fista::new()),
        Box::new(IhtLineSearch::new()),
        Box::new(Nmapg::new()),
        Box::new(Refit::new()),
        Box::new(CoordinateDescent::new()),
        Box::new(Adaptive::new()),
        Box::new(Auto::new()),
    ]
}

/// The penalty that each coordinate pays.
fn paid(problem: &Problem<'_>, x: &[f64]) -> Vec<f64> {
    let (positive, negative) = (problem.penalty().lambda_pos(), problem.penalty().lambda_neg());
    (0..x.len())
        .map(|j| positive[j] * f64::from(x[j] > 0.0) + negative[j] * f64::from(x[j] < 0.0))
        .collect()
}
