//! Small seeded problems, with every kind of term.

use eht_linalg::{Access, Matrix, Standardised};
use eht_problems::family::{Family, Response, Rows};
use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::{Goal, Problem, Variable};

const INF: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Data {
    Plain,
    /// Two pairs of columns are this far apart.
    Twins(f64),
    /// Some columns are all the levels of a category, and a second category may follow.
    Levels,
    Wide,
    /// The fit is exact, or the classes are separable.
    Noiseless,
}

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub data: Data,
    pub family: &'static dyn Family,
    pub has_box: bool,
    /// Whether each column has a ridge or a finite box, as the relaxation needs.
    pub has_curvature: bool,
    /// The columns, where they are too many to try every support. No more than three are then chosen.
    pub many_columns: Option<usize>,
}

pub struct Case {
    pub family: &'static dyn Family,
    pub a: Vec<Vec<f64>>,
    pub targets: Vec<f64>,
    pub weights: Vec<f64>,
    pub columns: Vec<Variable>,
    pub goal: Goal,
}

impl Case {
    pub fn draw(recipe: Recipe, seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let is_slow = recipe.has_box || !recipe.family.is_quadratic();
        let n = if is_slow { random.random_range(4..=6) } else { random.random_range(5..=10) };
        let n = recipe.many_columns.unwrap_or(n);
        let m = if recipe.many_columns.is_some() {
            random.random_range(12..40)
        } else if recipe.data == Data::Wide {
            random.random_range(3..n.max(4))
        } else {
            random.random_range(n + 3..24)
        };
        let choices: &[f64] = if random.random_bool(0.3) {
            &[0.0, 0.1, 1.0, 1.0, 1.0, 2.0, 5.0, 30.0]
        } else {
            &[1.0]
        };
        let mut weights: Vec<f64> = (0..m).map(|_| *choices.choose(random).unwrap()).collect();
        // Enough rows keep their weight that a tall table stays tall.
        weights.iter_mut().take(n + 2).for_each(|w| *w = w.max(0.1));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|w| *w /= total);

        let mut a = matrix(random, recipe.data, m, n);
        let has_intercept = random.random_bool(0.6);
        a.extend(has_intercept.then(|| vec![1.0; m]));
        a.iter_mut().for_each(|column| normalise(column, &weights));
        let noise = if recipe.data == Data::Noiseless {
            0.0
        } else {
            *[1e-3, 0.3, 2.0].choose(random).unwrap()
        };
        let mut targets: Vec<f64> = normals(random, m).iter().map(|e| noise * e).collect();
        for column in &a[..3] {
            let x: f64 = random.sample(StandardNormal);
            targets.iter_mut().zip(column).for_each(|(y, a)| *y += x * a);
        }
        normalise(&mut targets, &weights);
        for y in &mut targets {
            *y = match recipe.family.response() {
                Response::TwoClasses => y.signum(),
                Response::Counts => (2.0 * y.min(4.0).exp()).floor(),
                _ if recipe.family.is_quadratic() => *y,
                // Many residuals then lie on each side of Huber's threshold.
                _ => 4.0 * *y,
            };
        }

        let (form, size) = (random.random_range(0..5), random.random_range(0..=n));
        let price = *[1e-4, 3e-3, 0.03].choose(random).unwrap();
        let needs_ridge = recipe.has_curvature && !recipe.has_box;
        let ridge = if needs_ridge || random.random_bool(0.15) {
            *[1e-3, 0.1].choose(random).unwrap()
        } else {
            0.0
        };
        let kept =
            if recipe.many_columns.is_some() { usize::MAX } else { random.random_range(0..3 * n) };
        let column = |j: usize| {
            let far = if recipe.has_curvature { 3.0 } else { INF };
            let boxes = [(-far, far), (0.0, far), (-far, 0.0), (-0.3, 0.5), (-1.0, far)];
            let mut bounds =
                if recipe.has_box { *boxes.choose(random).unwrap() } else { (-INF, INF) };
            let mut prices = match form {
                0 | 1 => (0.0, 0.0),
                // Enumeration tells the signs apart only where it has few columns.
                2 if is_slow => (
                    price * random.random_range(0..3) as f64,
                    price * random.random_range(0..3) as f64,
                ),
                _ => (price, price),
            };
            let mut is_counted = j != kept || form == 4;
            if j == n {
                (bounds, prices, is_counted) = ((-INF, INF), (0.0, 0.0), false);
            } else if j == kept && form < 2 && recipe.has_box {
                bounds = (0.2, 1.0);
            }
            Variable {
                bounds,
                prices,
                ridge: if j < n { ridge } else { 0.0 },
                is_counted,
                rounding: f64::EPSILON,
            }
        };
        let columns = (0..a.len()).map(column).collect();
        let goal = match form {
            0 if recipe.many_columns.is_some() => Goal::Path { largest: 3, preferred: size % 4 },
            _ if recipe.many_columns.is_some() => Goal::One(2 + size % 2),
            0 => Goal::Path { largest: n - 1, preferred: size.min(n - 1) },
            1 | 4 => Goal::One(size),
            _ => Goal::One(n),
        };
        Self { family: recipe.family, a, targets, weights, columns, goal }
    }

    pub fn problem(&self) -> Problem<'_> {
        let (rows, columns) = (Rows::new(&self.targets, &self.weights), self.columns.clone());
        let a = Array2::from_shape_fn((self.targets.len(), self.a.len()), |(i, j)| self.a[j][i]);
        let a = Matrix::from(a).into_operator(Access::ByColumns).unwrap();
        let matrix = Box::leak(Box::new(Standardised::new(a)));
        Problem { family: self.family, matrix, rows, columns, goal: self.goal }
    }
}

fn normals(random: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.sample(StandardNormal)).collect()
}

fn normalise(vector: &mut [f64], weights: &[f64]) {
    let norm = vector.iter().zip(weights).map(|(a, w)| w * a * a).sum::<f64>().sqrt();
    vector.iter_mut().for_each(|a| *a /= norm);
}

fn matrix(random: &mut ChaCha8Rng, data: Data, m: usize, n: usize) -> Vec<Vec<f64>> {
    let correlation = *[0.0, 0.7, 0.95].choose(random).unwrap();
    let mut a = vec![normals(random, m)];
    let mut near = |to: &[f64], share: f64, distance: f64| -> Vec<f64> {
        to.iter().zip(normals(random, m)).map(|(a, e)| share * a + distance * e).collect()
    };
    for j in 1..n {
        a.push(near(&a[j - 1], correlation, 1.0 - correlation));
    }
    match data {
        Data::Twins(distance) => {
            (a[n - 1], a[2]) = (near(&a[0], 1.0, distance), near(&a[1], -1.0, distance))
        }
        Data::Levels => {
            (0..3).for_each(|j| a[j] = (0..m).map(|i| f64::from(i % 3 == j)).collect());
            for j in (3..n).take(if n > 5 { 2 } else { 0 }) {
                a[j] = (0..m).map(|i| f64::from(i / 2 % 2 == j % 2)).collect();
            }
        }
        _ => {}
    }
    a
}
