//! Fits against enumeration, and on the tables that trip such tools.

mod collinear;
mod dependence;
mod held_out;
mod intervals;
mod losses;
mod optimum;
mod prediction;
mod proofs;
mod resources;
mod selection;
mod stand_ins;
mod traps;
mod wide;

use eht_fit::{Fit, FitSettings, Model, Path};
use ndarray::{Array1, Array2};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

fn random(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

fn normals(random: &mut ChaCha8Rng, count: usize) -> Array1<f64> {
    (0..count).map(|_| random.sample(StandardNormal)).collect()
}

/// Columns i and j have the correlation ρ^|i − j|.
fn correlated(random: &mut ChaCha8Rng, (rows, columns): (usize, usize), rho: f64) -> Array2<f64> {
    let mut a = normals(random, rows * columns).into_shape_with_order((rows, columns)).unwrap();
    for j in 1..columns {
        let column = rho * &a.column(j - 1) + (1.0 - rho * rho).sqrt() * &a.column(j);
        a.column_mut(j).assign(&column);
    }
    a
}

/// 80 rows and 8 columns, of which 1, 3 and 6 matter.
fn regression(seed: u64, noise: f64) -> (Array2<f64>, Array1<f64>) {
    let random = &mut random(seed);
    let a = correlated(random, (80, 8), 0.5);
    let y =
        3.0 * &a.column(1) - 2.0 * &a.column(3) + a.column(6) + 5.0 + noise * normals(random, 80);
    (a, y)
}

/// The settings of a quick search up to this size.
fn narrow(max_size: usize) -> FitSettings {
    FitSettings { max_size: Some(max_size), beam: Some(2), ..FitSettings::default() }
}

fn labels(random: &mut ChaCha8Rng, scores: &Array1<f64>) -> Array1<f64> {
    scores.mapv(|score| f64::from(random.random_bool(probability(score))))
}

/// The same table with a number for a response, and with a class.
fn both_losses(seed: u64) -> [(bool, Array2<f64>, Array1<f64>); 2] {
    let (a, y) = regression(seed, 1.0);
    let classes = labels(&mut random(seed), &(0.5 * (&y - 5.0)));
    [(false, a.clone(), y), (true, a, classes)]
}

fn fit<'a>(is_logistic: bool, a: impl Into<eht_fit::Matrix<'a>>, y: &Array1<f64>) -> Fit<'a> {
    if is_logistic { Fit::logistic(a, y) } else { Fit::least_squares(a, y) }.unwrap()
}

fn sizes(path: &Path) -> Vec<usize> {
    path.models().iter().map(Model::size).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}

/// `place` gives, for a column of `expected`, the same in `found`.
#[track_caller]
fn assert_same_path(found: &Path, expected: &Path, place: impl Fn(usize) -> usize) {
    assert_eq!(
        (sizes(found), found.selected().size()),
        (sizes(expected), expected.selected().size())
    );
    for (found, expected) in found.models().iter().zip(expected.models()) {
        assert_eq!(
            found.columns(),
            expected.columns().iter().map(|&j| place(j)).collect::<Vec<_>>()
        );
        let numbers = |it: &Model| {
            let scores =
                [it.ebic(), it.cv_error(), it.cv_standard_error()].map(|it| it.unwrap_or(-1.0));
            [&[it.loss(), it.intercepts()[0]][..], &scores, it.coefficients()].concat()
        };
        numbers(found)
            .into_iter()
            .zip(numbers(expected))
            .for_each(|(a, b)| assert_close(a, b, 1e-7));
    }
}

fn probability(score: f64) -> f64 {
    1.0 / (1.0 + (-score).exp())
}
