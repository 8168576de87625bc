use eht_core::{Eht, Options, Penalty, Problem, StopRule};
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::{bowl, iterates};

/// Everything here is written as the paper has it, in y = (x⁺ − x)/h, and shares no formula
/// with the closed form. Q is a sum over coordinates, so each is searched alone.
#[test]
fn each_step_minimises_the_papers_q() {
    let n = 4;
    let (mut zeroed, mut clipped, mut stuck) = (0, 0, 0);
    for seed in 0..300 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut each = |choices: &[f64]| -> Vec<f64> {
            (0..n).map(|_| *choices.choose(random).unwrap()).collect()
        };
        let (lambda1, lambda2) = (each(&[0.0, 0.02, 0.3, 2.0]), each(&[0.0, 0.02, 0.3, 2.0]));
        let (l, u) =
            (each(&[0.0, -0.5, -3.0, f64::NEG_INFINITY]), each(&[0.0, 0.7, 3.0, f64::INFINITY]));
        let weights = each(&[0.3, 1.0, 2.0]);
        let (h, beta) = (each(&[0.2, 1.0, 10.0])[0], each(&[0.0, 0.01, 1.0])[0]);
        let (epsilon, error) = (each(&[0.0, 0.01, 0.8])[0], each(&[0.0, 0.5])[0]);
        let centre: Vec<f64> = (0..n).map(|_| random.random_range(-4.0..4.0)).collect();
        let start: Vec<f64> =
            (0..n).map(|j| random.random_range(-3.0..3.0_f64).clamp(l[j], u[j])).collect();

        let loss = bowl(weights.clone(), centre.clone());
        let penalty = Penalty::new(n, &lambda1, &lambda2).unwrap().with_bounds(&l, &u).unwrap();
        let problem = Problem::new(&loss, penalty).unwrap().with_start(start).unwrap();
        let e = move |k: usize, j: usize| error * ((k + 3 * j) as f64).sin();
        let mut method =
            Eht::new().with_h(h).with_beta(beta).with_epsilon(epsilon).with_gamma_factor(1.2);
        if error > 0.0 {
            method = method.with_errors(move |k, out| (0..n).for_each(|j| out[j] = e(k, j)));
        }
        let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(5);
        let (xs, _) = iterates(&problem, &method, &options);
        assert_eq!(xs.len(), 6);

        let gamma = 1.2 * (1.0 / h + (2.0 * beta + h) * problem.lipschitz().unwrap());
        let c = 1.0 + h * gamma;
        for (k, j) in (0..5).flat_map(|k| (0..n).map(move |j| (k, j))) {
            let (x_prev, x, next) = (xs[k.max(1) - 1][j], xs[k][j], xs[k + 1][j]);
            let gradient = |t: f64| weights[j] * (t - centre[j]);
            let v = (x - x_prev) / (h * c) - beta / c * (gradient(x) - gradient(x_prev));
            let z = v - h / c * (gradient(x) - e(k, j));
            let q = |t: f64| {
                let y = (t - x) / h;
                let paid = lambda1[j] * f64::from(t > 0.0) + lambda2[j] * f64::from(t < 0.0);
                h * epsilon / c * y.abs() + paid / c + 0.5 * (y - z).powi(2)
            };
            let grid =
                (-3000..=3000).map(|i| f64::from(i) / 500.0).chain([x, next - 1e-5, next + 1e-5]);
            let least = grid.map(|t| q(t.clamp(l[j], u[j]))).fold(f64::INFINITY, f64::min);
            assert!(l[j] <= next && next <= u[j]);
            assert!(q(next) <= least + 1e-14, "seed {seed}, step {k}, coordinate {j}");
            zeroed += usize::from(x != 0.0 && next == 0.0);
            clipped += usize::from(next != 0.0 && (next == l[j] || next == u[j]));
            stuck += usize::from(next == x && l[j] < x && x < u[j] && x != 0.0);
        }
    }
    assert!(zeroed.min(clipped).min(stuck) > 50, "some branch is hardly tested");
}

#[test]
fn a_tie_goes_to_zero() {
    let mut point = [2.0, -2.0, 2.0 + 1e-9];
    Penalty::new(3, 2.0, 2.0).unwrap().step(&[1.0; 3], &mut point, 1.0, 0.0).unwrap();
    assert_eq!(point, [0.0, 0.0, 2.0 + 1e-9]);
}

#[test]
fn the_bound_is_weighed_before_the_threshold() {
    // Unbounded, 3 would be kept. Clipped to 0.1 it gains 0.295, which is less than λ.
    let mut point = [3.0];
    let penalty = Penalty::new(1, 0.3, 0.3).unwrap().with_bounds(0.0, 0.1).unwrap();
    penalty.step(&[0.0], &mut point, 1.0, 0.0).unwrap();
    assert_eq!(point, [0.0]);
}

#[test]
fn nan_never_becomes_a_clean_zero() {
    let mut point = [f64::NAN];
    let penalty = Penalty::new(1, 1.0, 1.0).unwrap().with_bounds(-1.0, 1.0).unwrap();
    penalty.step(&[0.0], &mut point, 1.0, 0.1).unwrap();
    assert!(point[0].is_nan());
}
