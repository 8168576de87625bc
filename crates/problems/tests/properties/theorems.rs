//! The paper's inequalities, at every iteration K. Where one has inf F, F(x^K) stands in, which
//! is no smaller and so makes the test no weaker.

use std::ops::ControlFlow;

use eht_core::{Aht, Eht, Iht, Iterate, Method, Options, Problem, Status, StopRule, solve};
use ndarray::Array1;

use crate::{Draw, paid};

const STEPS: usize = 150;
const ROUNDING: f64 = 1e-10;

struct Path {
    x: Vec<Array1<f64>>,
    objective: Vec<f64>,
}

impl Path {
    fn of(problem: &Problem<'_>, method: &dyn Method, steps: usize) -> Self {
        let mut path = Self { x: Vec::new(), objective: Vec::new() };
        let mut record = |iterate: &mut Iterate<'_, '_>| {
            path.x.push(iterate.x().to_vec().into());
            path.objective.push(problem.objective(iterate.x())?);
            assert!((iterate.objective()? - path.objective[iterate.iteration()]).abs() < ROUNDING);
            Ok(ControlFlow::Continue(()))
        };
        let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(steps);
        let solution = solve(problem, method, &options, Some(&mut record)).unwrap();
        assert_eq!(solution.iterations(), steps, "the run ended with {}", solution.status());
        path
    }

    /// xᵏ − xᵏ⁻¹.
    fn step_to(&self, k: usize) -> Array1<f64> {
        &self.x[k] - &self.x[k.saturating_sub(1)]
    }

    /// Asserts that Σ term(k, xᵏ⁺¹ − xᵏ) over k < K is at most F(x⁰) − F(x^K), for every K.
    fn assert_paid_for_by_descent(&self, term: impl Fn(usize, &Array1<f64>) -> f64) {
        let mut sum = 0.0;
        for k in 1..self.x.len() {
            sum += term(k - 1, &self.step_to(k));
            assert!(sum <= self.objective[0] - self.objective[k] + ROUNDING, "at iteration {k}");
        }
    }
}

fn squared(v: &Array1<f64>) -> f64 {
    v.dot(v)
}

fn l1(v: &Array1<f64>) -> f64 {
    v.iter().map(|entry| entry.abs()).sum()
}

#[derive(Clone, Copy)]
struct Setting {
    h: f64,
    beta: f64,
    gamma_factor: f64,
    lipschitz: f64,
}

impl Setting {
    fn method(&self, epsilon: f64) -> Eht {
        Eht::new()
            .with_h(self.h)
            .with_beta(self.beta)
            .with_gamma_factor(self.gamma_factor)
            .with_epsilon(epsilon)
    }

    fn zeta(&self) -> f64 {
        let Self { h, beta, gamma_factor, lipschitz } = *self;
        let gamma = gamma_factor * (1.0 / h + (2.0 * beta + h) * lipschitz);
        0.5 * (gamma / h - 1.0 / (h * h) - 2.0 * beta / h * lipschitz - lipschitz)
    }
}

fn for_many_problems(gamma_factors: &[f64], check: impl Fn(&Problem<'_>, &Setting)) {
    for seed in 0..120 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = draw.problem(&*loss);
        let (h, beta) = (draw.pick(&[0.1, 0.5, 10.0]), draw.pick(&[0.0, 0.01, 0.5]));
        let lipschitz = problem.lipschitz().unwrap();
        println!("seed {seed}");
        check(&problem, &Setting { h, beta, gamma_factor: draw.pick(gamma_factors), lipschitz });
    }
}

fn error(size: f64, k: usize) -> Array1<f64> {
    (0..6).map(|j| size * ((3 * k + 5 * j) as f64).cos()).collect()
}

fn with_errors(method: Eht, size: impl Fn(usize) -> f64 + Send + Sync + 'static) -> Eht {
    method.with_errors(move |k, e| e.copy_from_slice(&error(size(k), k).to_vec()))
}

#[test]
fn the_energy_falls_by_the_friction_and_the_acceleration() {
    for_many_problems(&[1.0, 1.5], |problem, setting| {
        let (Setting { h, beta, lipschitz, .. }, epsilon) = (*setting, 0.01);
        let path = Path::of(problem, &setting.method(epsilon), STEPS);
        let energy = |k| {
            let moved = squared(&path.step_to(k));
            beta * lipschitz / (2.0 * h) * moved + moved / (2.0 * h * h) + path.objective[k]
        };
        for k in 0..STEPS {
            let step = path.step_to(k + 1);
            let spent = epsilon * l1(&step) + squared(&(&step - path.step_to(k))) / (2.0 * h * h);
            assert!(spent + energy(k + 1) - energy(k) <= ROUNDING, "at iteration {k}");
        }
    });
}

#[test]
fn friction_bounds_the_length() {
    for_many_problems(&[1.0, 1.5], |problem, setting| {
        let path = Path::of(problem, &setting.method(0.2), STEPS);
        path.assert_paid_for_by_descent(|_, step| 0.2 * squared(step).sqrt());
    });
}

#[test]
fn without_friction_the_squared_steps_are_summable() {
    for_many_problems(&[1.1, 3.0], |problem, setting| {
        let zeta = setting.zeta();
        Path::of(problem, &setting.method(0.0), STEPS)
            .assert_paid_for_by_descent(|_, step| zeta * squared(step));

        // Σ‖Δx‖² ≤ 2E₀/ζ + Σ‖e‖²/ζ², times ζ/2.
        let size = |k| 2.0 / (k + 1) as f64;
        Path::of(problem, &with_errors(setting.method(0.0), size), STEPS)
            .assert_paid_for_by_descent(|k, step| {
                zeta / 2.0 * squared(step) - squared(&error(size(k), k)) / (2.0 * zeta)
            });
    });
}

#[test]
fn errors_lengthen_the_path_by_no_more_than_their_work() {
    for_many_problems(&[1.0, 1.5], |problem, setting| {
        let path = Path::of(problem, &with_errors(setting.method(0.05), |_| 0.5), STEPS);
        path.assert_paid_for_by_descent(|k, step| 0.05 * l1(step) - error(0.5, k).dot(step));
    });
}

#[test]
fn errors_under_the_friction_leave_a_finite_path_and_a_near_minimiser() {
    for_many_problems(&[1.0, 1.5], |problem, setting| {
        let (epsilon, rho) = (0.1, 0.06);
        let method = with_errors(setting.method(epsilon), move |_| rho);
        let path = Path::of(problem, &method, STEPS);
        path.assert_paid_for_by_descent(|_, step| (epsilon - rho) * squared(step).sqrt());

        // The limit is where the iterates have come to rest.
        let mut still = 0;
        let mut until_at_rest = |iterate: &mut Iterate<'_, '_>| {
            let moved =
                iterate.x().iter().zip(iterate.previous_x()).any(|(a, b)| (a - b).abs() > 1e-10);
            still = if moved { 0 } else { still + 1 };
            Ok(if still == 50 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(1_000_000);
        let limit = solve(problem, &method, &options, Some(&mut until_at_rest)).unwrap();
        assert_eq!(limit.status(), Status::Stopped);
        assert!(limit.residual <= epsilon + rho);
    });
}

#[test]
fn the_energy_of_aht_never_rises() {
    for_many_problems(&[1.001, 6.0], |problem, setting| {
        let (l_f, l) = (setting.lipschitz, setting.gamma_factor * setting.lipschitz);
        let path = Path::of(problem, &Aht::new().with_l_factor(setting.gamma_factor), STEPS);
        let support = |k: usize| paid(problem, &path.x[k].to_vec());
        let energy = |k: usize| {
            let weight =
                if support(k) == support(k.saturating_sub(1)) { l / 2.0 } else { (l - l_f) / 8.0 };
            path.objective[k] + weight * squared(&path.step_to(k))
        };
        (0..STEPS).for_each(|k| assert!(energy(k + 1) <= energy(k) + ROUNDING, "at iteration {k}"));
    });
}

#[test]
fn with_no_momentum_damping_or_friction_algorithm_1_is_iht() {
    for_many_problems(&[2.0], |problem, setting| {
        let plain = Setting { h: 1e8, beta: 0.0, ..*setting };
        let ours = Path::of(problem, &plain.method(0.0), 40);
        let theirs = Path::of(problem, &Iht::new().with_l_factor(2.0), 40);
        assert!(ours.x.iter().zip(&theirs.x).all(|(a, b)| l1(&(a - b)) < ROUNDING));
    });
}
