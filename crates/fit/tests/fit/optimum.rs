//! Every size against enumeration, with each subset fitted by plain coordinate descent.

use eht_fit::Model;
use ndarray::{Array1, Array2, Axis};
use rand::RngExt;
use sprs::CsMat;

use crate::{
    assert_close, assert_same_path, both_losses, correlated, fit, labels, normals, probability,
    random, sizes,
};

const COLUMNS: usize = 6;
const ROWS: usize = 60;

struct Case {
    is_logistic: bool,
    a: Array2<f64>,
    y: Array1<f64>,
    weights: Array1<f64>,
    has_intercept: bool,
    kept: Vec<usize>,
    bounds: Vec<(f64, f64)>,
    ridge: f64,
}

impl Case {
    fn new(seed: u64) -> Self {
        let random = &mut random(seed);
        let is_logistic = seed % 2 == 1;
        let mut a = correlated(random, (ROWS, COLUMNS), 0.8) + 0.3;
        a.mapv_inplace(|entry| if entry.abs() < 0.3 { 0.0 } else { entry });
        let scores = 0.5 * a.dot(&normals(random, COLUMNS)) + 0.5;
        let y = if is_logistic { labels(random, &scores) } else { scores + normals(random, ROWS) };
        let units = normals(random, COLUMNS).mapv(|it| 30_f64.powf(it));
        let kept: Vec<usize> = (0..COLUMNS).filter(|_| random.random_bool(0.1)).collect();
        let is_bounded = random.random_bool(0.7);
        let mut bounds = |j: usize| {
            let mut end = || {
                [f64::INFINITY, 0.0, 0.1, 0.4]
                    [if is_bounded { random.random_range(0..4) } else { 0 }]
            };
            let (lower, upper) = (-end(), end());
            let least =
                if kept.contains(&j) && upper > 0.1 && lower == -0.1 { 0.05 } else { lower };
            (least / units[j], upper / units[j])
        };
        let bounds = (0..COLUMNS).map(&mut bounds).collect();
        Self {
            is_logistic,
            a: a * &units,
            y,
            weights: (0..ROWS)
                .map(|_| [0.0, 0.5, 1.0, 1.0, 1.0, 3.0][random.random_range(0..6)])
                .collect(),
            has_intercept: random.random_bool(0.7),
            kept,
            bounds,
            ridge: [0.0, if is_logistic { 0.02 } else { 5.0 }][random.random_range(0..2)],
        }
    }

    fn run<'a>(&self, a: impl Into<eht_fit::Matrix<'a>>) -> eht_fit::Path {
        let fit = fit(self.is_logistic, a, &self.y)
            .with_weights(&self.weights)
            .with_weight_kind(eht_fit::WeightKind::Counts)
            .with_ridge(self.ridge);
        let fit = fit.with_intercept(self.has_intercept).with_kept(self.kept.clone());
        let bounded = self
            .bounds
            .iter()
            .enumerate()
            .fold(fit, |fit, (j, it)| fit.with_column_bounds(j, it.0, it.1));
        bounded.run().unwrap()
    }

    /// The ridge's weight on each squared coefficient.
    fn ridges(&self) -> Array1<f64> {
        let mean = |values: &Array2<f64>| self.weights.dot(values) / self.weights.sum();
        self.ridge * mean(&(&self.a - &(mean(&self.a) * f64::from(self.has_intercept))).pow2())
    }

    /// The loss as it is reported, and f with the ridge.
    fn values(&self, x: &Array1<f64>, intercept: f64) -> (f64, f64) {
        let (scores, ridge) = (self.a.dot(x) + intercept, 0.5 * self.ridges().dot(&x.pow2()));
        if self.is_logistic {
            let losses = ((1.0 - 2.0 * &self.y) * scores).exp().mapv(f64::ln_1p);
            let mean = self.weights.dot(&losses) / self.weights.sum();
            return (mean, mean + ridge);
        }
        let squares = self.weights.dot(&(scores - &self.y).pow2());
        (squares, 0.5 * squares + ridge)
    }

    /// The number of nonzeros and the objective of the best fit on these columns.
    fn best_on(&self, columns: &[usize]) -> (usize, f64) {
        let (total, curvature) =
            if self.is_logistic { (self.weights.sum(), 0.25) } else { (1.0, 1.0) };
        let (weights, ridges) = (&self.weights / total, self.ridges());
        let (mut x, mut intercept, mut scores) =
            (Array1::<f64>::zeros(COLUMNS), 0.0, Array1::<f64>::zeros(ROWS));
        let ones = Array1::ones(ROWS);
        for _ in 0..20_000 {
            let mut moved: f64 = 0.0;
            for j in columns.iter().copied().map(Some).chain(self.has_intercept.then_some(None)) {
                let (column, ridge, (lower, upper), value) = match j {
                    Some(j) => (self.a.column(j), ridges[j], self.bounds[j], &mut x[j]),
                    None => (ones.view(), 0.0, (f64::MIN, f64::MAX), &mut intercept),
                };
                let (mut slope, mut square) = (ridge * *value, ridge);
                for i in 0..ROWS {
                    let fitted = if self.is_logistic { probability(scores[i]) } else { scores[i] };
                    slope += weights[i] * column[i] * (fitted - self.y[i]);
                    square += curvature * weights[i] * column[i] * column[i];
                }
                let next = (*value - slope / square).clamp(lower, upper);
                scores.scaled_add(next - *value, &column);
                moved = moved.max((next - *value).abs() * square.sqrt());
                *value = next;
            }
            if moved < 1e-6 {
                break;
            }
        }
        (x.iter().filter(|&&it| it != 0.0).count(), self.values(&x, intercept).1)
    }

    /// A model's objective, once its promises are checked.
    fn checked(&self, model: &Model) -> f64 {
        let mut x = Array1::zeros(COLUMNS);
        model.columns().iter().zip(model.coefficients()).for_each(|(&j, &it)| x[j] = it);
        assert_eq!(x.iter().filter(|&&it| it != 0.0).count(), model.size());
        assert!(x.iter().zip(&self.bounds).all(|(x, (lower, upper))| lower <= x && x <= upper));
        assert!(self.has_intercept || model.intercepts()[0] == 0.0);
        let (loss, objective) = self.values(&x, model.intercepts()[0]);
        assert_close(model.loss(), loss, 1e-10);
        objective
    }
}

#[test]
fn weights_bounds_kept_columns_ridge_and_intercept_work_together() {
    for seed in 0..200 {
        let case = Case::new(seed);
        let mut best = [f64::INFINITY; COLUMNS + 1];
        for subset in 0..1 << COLUMNS {
            let columns: Vec<usize> = (0..COLUMNS).filter(|j| subset >> j & 1 == 1).collect();
            if case.kept.iter().all(|j| columns.contains(j)) {
                let (size, objective) = case.best_on(&columns);
                best[size] = best[size].min(objective);
            }
        }
        let path = case.run(&case.a);
        let found: Vec<_> = path.models().iter().map(|it| (it.size(), case.checked(it))).collect();
        for (size, best) in best.into_iter().enumerate() {
            let ours =
                found.iter().filter(|it| it.0 <= size).map(|it| it.1).fold(f64::INFINITY, f64::min);
            assert!(ours <= best * (1.0 + 1e-8), "seed {seed}, size {size}: {ours} against {best}");
        }
        for (model, (size, objective)) in path.models().iter().zip(found) {
            let (unit, least) =
                (if case.is_logistic { 1.0 } else { 2.0 }, best[size].min(objective));
            assert!(
                model.lower_bound() <= unit * least * (1.0 + 1e-12),
                "seed {seed}, size {size}"
            );
            let has_all_kept = case.kept.iter().all(|j| model.columns().contains(j));
            assert!(model.is_proved() || !has_all_kept, "seed {seed}, size {size}");
            assert!(!model.is_proved() || model.lower_bound() >= unit * least * (1.0 - 2e-6));
        }
        assert_same_path(&case.run(CsMat::csr_from_dense(case.a.view(), 0.0)), &path, |j| j);
    }
}

#[test]
fn every_way_to_hold_a_matrix_gives_the_same_path() {
    for (is_logistic, a, y) in both_losses(1) {
        let expected = fit(is_logistic, &a, &y).run().unwrap();
        assert_eq!(sizes(&expected), (0..=8).collect::<Vec<_>>());
        let padded = ndarray::concatenate![Axis(0), a.t(), a.t()].as_standard_layout().into_owned();
        let sparse = CsMat::csc_from_dense(a.view(), 0.0);
        let twice = CsMat::csc_from_dense(padded.t(), 0.0);
        let matrices: [eht_fit::Matrix<'_>; 5] = [
            padded.slice(ndarray::s![8.., ..]).reversed_axes().into(),
            padded.clone().slice_move(ndarray::s![8.., ..]).reversed_axes().into(),
            a.clone().into(),
            (&sparse).into(),
            twice.slice_outer(8..).into(),
        ];
        for matrix in matrices {
            assert_same_path(&fit(is_logistic, matrix, &y).run().unwrap(), &expected, |j| j);
        }
    }
}

#[test]
fn predictions_have_the_loss_that_is_reported() {
    for (is_logistic, a, y) in both_losses(2) {
        let path = fit(is_logistic, &a, &y).run().unwrap();
        let misses = Array1::from(path.selected().predict(&a).unwrap()) - &y;
        let loss = if is_logistic {
            -(1.0 - misses.abs()).ln().mean().unwrap()
        } else {
            misses.pow2().sum()
        };
        assert_close(loss, path.selected().loss(), 1e-10);
        assert!(path.selected().predict(a.t()).unwrap_err().to_string().contains("fitted on 8"));
    }
}

#[test]
fn a_clear_truth_is_found_in_a_wide_table() {
    let random = &mut random(3);
    let a = correlated(random, (200, 500), 0.0);
    let y = 4.0 * &a.column(7) - 2.0 * &a.column(300) + a.column(499) + 0.1 * normals(random, 200);
    let path = fit(false, &a, &y).run().unwrap();
    assert_eq!(path.selected().columns(), [7, 300, 499]);
}

#[test]
fn spectra_get_the_optimum_at_every_size() {
    const CHANNELS: usize = 12;
    for seed in 0..10 {
        let random = &mut random(seed);
        let peak = |(k, j)| (-((j as f64 - 2.3 * k as f64) / 4.0).powi(2)).exp();
        let a = correlated(random, (40, 5), 0.0).dot(&Array2::from_shape_fn((5, CHANNELS), peak));
        let a = a + 1e-4 * correlated(random, (40, CHANNELS), 0.0);
        let y = a.dot(&normals(random, CHANNELS)) + 0.05 * normals(random, 40);
        let mut best = [f64::INFINITY; CHANNELS + 1];
        let centred = |column: ndarray::ArrayView1<'_, f64>| &column - column.mean().unwrap();
        let mut columns: Vec<_> = a.columns().into_iter().map(centred).collect();
        columns.push(centred(y.view()));
        enumerate(&columns, &mut best);
        let path = fit(false, &a, &y).run().unwrap();
        assert_eq!(path.models().len(), best.len());
        path.models()
            .iter()
            .zip(best)
            .for_each(|(model, best)| assert_close(model.loss(), best, 1e-8));
    }
}

/// Lowers `best[k]` to the RSS of the last vector on each k of the others, by Gram–Schmidt.
pub fn enumerate(vectors: &[Array1<f64>], best: &mut [f64]) {
    let (residual, columns) = vectors.split_last().unwrap();
    best[0] = best[0].min(residual.dot(residual));
    for (j, column) in columns.iter().enumerate() {
        let outside =
            |other: &Array1<f64>| other - column * (column.dot(other) / column.dot(column));
        enumerate(&vectors[j + 1..].iter().map(outside).collect::<Vec<_>>(), &mut best[1..]);
    }
}
