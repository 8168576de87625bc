//! The paper's rivals, each against its rule written out afresh.

use std::ops::ControlFlow;

use eht_core::{
    CoordinateDescent, FnLoss, Iht, IhtLineSearch, Iterate, Loss, Method, Nmapg, Options, Penalty,
    Problem, Refit, Status, StopRule, solve,
};
use eht_problems::family::Binomial;
use eht_problems::{LeastSquares, MeanLoss, Ridge};
use ndarray::{Array1, Array2, aview1};
use sprs::CsMat;

use crate::{Draw, paid};

pub fn iterates(problem: &Problem<'_>, method: &dyn Method, steps: usize) -> Vec<Array1<f64>> {
    let mut seen = Vec::new();
    let mut record = |iterate: &mut Iterate<'_, '_>| {
        seen.push(aview1(iterate.x()).to_owned());
        Ok(ControlFlow::Continue(()))
    };
    let options = Options::new().with_stop_rule(StopRule::Never).with_max_iterations(steps);
    solve(problem, method, &options, Some(&mut record)).unwrap();
    seen
}

pub fn objective(problem: &Problem<'_>, x: &Array1<f64>) -> f64 {
    problem.objective(&x.to_vec()).unwrap()
}

fn gradient(problem: &Problem<'_>, x: &Array1<f64>) -> Array1<f64> {
    // An extrapolated point may lie outside the box.
    let free = Problem::new(problem.loss(), Penalty::new(x.len(), 0.0, 0.0).unwrap()).unwrap();
    free.gradient(&x.to_vec()).unwrap().into()
}

/// T_L(y).
fn threshold(problem: &Problem<'_>, y: &Array1<f64>, l: f64) -> Array1<f64> {
    let mut p = (y - gradient(problem, y) / l).to_vec();
    problem.penalty().step(&y.to_vec(), &mut p, 1.0 / l, 0.0).unwrap();
    p.into()
}

fn squares(v: Array1<f64>) -> f64 {
    v.dot(&v)
}

#[track_caller]
fn assert_close(found: &Array1<f64>, expected: &Array1<f64>, seed: u64) {
    assert!(squares(found - expected) < 1e-12, "seed {seed}: {found} against {expected}");
}

#[test]
fn nmapg_follows_li_and_lin() {
    let mut fallbacks = 0;
    for seed in 0..100 {
        let mut draw = Draw::new(seed);
        // Columns that are much alike make momentum overshoot.
        let alike = LeastSquares::new(draw.matrix(15, 6) + 2.0, draw.normals(15, 3.0)).unwrap();
        let loss = if seed % 2 == 0 { draw.loss() } else { Box::new(alike) };
        let problem = draw.problem(&*loss);
        let l = 1.001 * problem.lipschitz().unwrap();
        let path = iterates(&problem, &Nmapg::new(), 150);
        let (mut x, mut x_prev, mut z) = (path[0].clone(), path[0].clone(), path[0].clone());
        let (mut t_prev, mut t, mut q, mut c) = (0.0, 1.0_f64, 1.0, objective(&problem, &x));
        for found in &path[1..] {
            let y = &x + (&z - &x) * (t_prev / t) + (&x - &x_prev) * ((t_prev - 1.0) / t);
            z = threshold(&problem, &y, l);
            let mut next = z.clone();
            if objective(&problem, &z) > c - 1e-4 * l * squares(&z - &y) {
                let plain = threshold(&problem, &x, l);
                if objective(&problem, &plain) < objective(&problem, &z) - 1e-13 {
                    (next, fallbacks) = (plain, fallbacks + 1);
                }
            }
            assert_close(found, &next, seed);
            c = (0.8 * q * c + objective(&problem, &next)) / (0.8 * q + 1.0);
            (t_prev, t, q) = (t, (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0, 0.8 * q + 1.0);
            (x_prev, x) = (x, next);
        }
    }
    assert!(fallbacks > 0);
}

#[test]
fn the_line_search_doubles_the_secant_curvature_until_f_falls() {
    let mut doublings = 0;
    for seed in 0..100 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = draw.problem(&*loss);
        for three in iterates(&problem, &IhtLineSearch::new().with_eta(0.01), 5).windows(3) {
            let (x, step) = (&three[1], &three[1] - &three[0]);
            let bend = (gradient(&problem, x) - gradient(&problem, &three[0])).dot(&step);
            if bend < 1e-8 {
                break;
            }
            let mut l = bend / squares(step);
            let falls = |next: Array1<f64>| {
                objective(&problem, &next)
                    <= objective(&problem, x) - 0.005 * squares(&next - x) + 1e-13
            };
            while !falls(threshold(&problem, x, l)) {
                (l, doublings) = (2.0 * l, doublings + 1);
            }
            assert_close(&three[2], &threshold(&problem, x, l), seed);
        }
    }
    assert!(doublings > 10);
}

#[test]
fn a_refit_is_the_best_point_on_the_thresholded_support() {
    for seed in 0..200 {
        let mut draw = Draw::new(seed);
        let loss = draw.loss();
        let problem = draw.problem(&*loss);
        let plain = &iterates(&problem, &Iht::new(), 1)[1];
        let refitted = &iterates(&problem, &Refit::new(), 1)[1];
        assert!(objective(&problem, refitted) <= objective(&problem, plain) + 1e-12, "seed {seed}");
        let [before, after] = [plain, refitted].map(|x| paid(&problem, &x.to_vec()));
        assert!(after.iter().zip(before).all(|(after, before)| *after <= before), "seed {seed}");
        let residual = problem.residual(&refitted.to_vec()).unwrap();
        assert!(residual < 1e-6, "seed {seed}: {residual}");
    }
}

#[test]
fn a_cycle_takes_each_coordinate_with_its_own_constant_in_any_storage() {
    for seed in 0..30 {
        let mut draw = Draw::new(seed);
        // Wide enough that columns are read in groups.
        let a = draw.matrix(40, 30) * aview1(&[1.0, 10.0, 0.1, 0.0, 3.0].repeat(6));
        let by_columns = a.t().as_standard_layout().into_owned().reversed_axes();
        let sparse = CsMat::csr_from_dense(a.view(), 0.0);
        let (b, labels) = (draw.normals(40, 3.0), draw.picks(40, &[-1.0, 1.0]));
        let direct = |a: Array2<f64>| LeastSquares::new(a, &b).unwrap().with_expected_gradients(0);
        let norms: Vec<f64> = a.columns().into_iter().map(|c| c.dot(&c).max(1e-100)).collect();
        let logistic = norms.iter().chain(&[40.0]).map(|norm| norm / 160.0).collect();
        let ridged = norms.iter().map(|norm| norm + 2.0).collect();
        let losses: [(Box<dyn Loss>, &Vec<f64>); 7] = [
            (Box::new(LeastSquares::new(&a, &b).unwrap()), &norms),
            (Box::new(direct(a.clone())), &norms),
            (Box::new(direct(by_columns)), &norms),
            (Box::new(LeastSquares::new(&sparse, &b).unwrap()), &norms),
            (Box::new(LeastSquares::new(sparse.to_csc(), &b).unwrap()), &norms),
            (Box::new(MeanLoss::new(&Binomial, &a, &labels).unwrap()), &logistic),
            (Box::new(Ridge::new(direct(a.clone()), 2.0).unwrap()), &ridged),
        ];
        for (loss, constants) in &losses {
            // From 0 and at a high price, most coordinates stay where they are.
            let mostly_still = Problem::new(&**loss, Penalty::new(loss.dim(), 9.0, 9.0).unwrap());
            for problem in [draw.problem(&**loss), mostly_still.unwrap()] {
                let path = iterates(&problem, &CoordinateDescent::new(), 1);
                let mut x = path[0].clone();
                (0..x.len()).for_each(|j| x[j] = threshold(&problem, &x, constants[j])[j]);
                assert_close(path.last().unwrap(), &x, seed);
            }
        }
    }
}

#[test]
fn coordinate_descent_ends_with_a_cycle_over_all() {
    for seed in 0..100 {
        let mut draw = Draw::new(seed);
        let a = draw.matrix(15, 8);
        let loss = LeastSquares::new(&a, draw.normals(15, 3.0)).unwrap();
        let problem = draw.problem(&loss);
        let solution = solve(&problem, &CoordinateDescent::new(), &Options::new(), None).unwrap();
        let x = aview1(solution.x()).to_owned();
        let each = (0..8).map(|j| threshold(&problem, &x, squares(a.column(j).to_owned()))[j]);
        assert_close(&each.collect(), &x, seed);
    }
}

#[test]
fn coordinate_descent_takes_a_loss_of_closures() {
    let gradient = |x: &[f64], out: &mut [f64]| (out[0], out[1]) = (x[0] - 3.0, x[1] - 0.1);
    let value = |x: &[f64]| 0.5 * ((x[0] - 3.0).powi(2) + (x[1] - 0.1).powi(2));
    let loss = FnLoss::new(2, value, gradient).with_lipschitz(1.0);
    let problem = Problem::new(&loss, Penalty::new(2, 0.5, 0.5).unwrap()).unwrap();
    let solution = solve(&problem, &CoordinateDescent::new(), &Options::new(), None).unwrap();
    assert_eq!((solution.status(), solution.x()), (Status::Stationary, &[3.0, 0.0][..]));
}
