//! What a run does when no option is chosen.

use eht_core::{Eht, Loss, Method, Options, Penalty, Problem, Status, StopRule, solve};
use eht_problems::generate::Design;
use eht_problems::{LeastSquares, Logistic, Quadratic};
use ndarray::{Array2, aview1};

use crate::{Draw, every_method};

#[test]
fn scaling_the_data_changes_nothing() {
    for (trial, (rows, start)) in
        [(60, 0.0), (60, 1.0), (16, 0.0), (16, 1.0)].into_iter().enumerate()
    {
        let data = Design::new(rows, 20, 0.2).unwrap().regression(0.05, 3, trial as u64).unwrap();
        for method in every_method() {
            let at_scale = |s: f64| {
                let loss = LeastSquares::new(&data.a() * s, &aview1(data.response()) * s).unwrap();
                let penalty = Penalty::new(20, 2.0 * s * s, 2.0 * s * s).unwrap();
                let problem = Problem::new(&loss, penalty).unwrap().with_start(start).unwrap();
                solve(&problem, &*method, &Options::new(), None).unwrap()
            };
            let plain = at_scale(1.0);
            assert!((1..20).contains(&plain.nonzeros()) && plain.gradients() > 5);
            for exponent in (-6..=6).chain([-120, 120]) {
                let scaled = at_scale(10_f64.powi(exponent));
                assert_eq!(scaled.status(), Status::Stationary);
                for (a, b) in scaled.x().iter().zip(plain.x()) {
                    assert!((*a == 0.0) == (*b == 0.0) && (a - b).abs() < 1e-6, "at 1e{exponent}");
                }
            }
        }
    }
}

#[test]
fn a_far_start_does_not_loosen_the_answer() {
    let loss = LeastSquares::new(ndarray::array![[1.0, 0.0], [0.0, 0.3]], [2.0, 0.9]).unwrap();
    let problem = Problem::new(&loss, Penalty::new(2, 0.01, 0.01).unwrap()).unwrap();
    let solution = problem.with_start(1e6).unwrap().solve().unwrap();
    assert!((solution.x()[1] - 3.0).abs() < 1e-6, "{:?}", solution.x());
}

#[test]
fn a_matrix_of_zeros_is_valid() {
    let losses: [(Box<dyn Loss>, f64); 3] = [
        (Box::new(LeastSquares::new(Array2::zeros((4, 3)), 1.0).unwrap()), 2.0),
        (Box::new(LeastSquares::new(Array2::zeros((2, 3)), 1.0).unwrap()), 1.0),
        (Box::new(Quadratic::new(Array2::zeros((3, 3))).unwrap()), 0.0),
    ];
    for ((loss, objective), method) in
        losses.iter().flat_map(|loss| every_method().map(|m| (loss, m)))
    {
        let problem = Problem::new(&**loss, Penalty::new(3, 0.1, 0.1).unwrap()).unwrap();
        let solution =
            solve(&problem.with_start(1.0).unwrap(), &*method, &Options::new(), None).unwrap();
        assert_eq!((solution.status(), solution.x()), (Status::Stationary, &[0.0; 3][..]));
        assert_eq!(solution.objective(), *objective);
    }
}

#[test]
fn a_linear_loss_goes_to_the_bounds_that_pay() {
    let loss =
        Quadratic::new(Array2::zeros((3, 3))).unwrap().with_linear([-1.0, 1.0, 0.01]).unwrap();
    let penalty = Penalty::new(3, 0.1, 0.1).unwrap().with_bounds(-1.0, 2.0).unwrap();
    let solution = Problem::new(&loss, penalty).unwrap().solve().unwrap();
    assert_eq!((solution.status(), solution.x()), (Status::Stationary, &[2.0, -1.0, 0.0][..]));
}

#[test]
fn an_iteration_allocates_nothing() {
    let mut draw = Draw::new(0);
    let losses: [Box<dyn Loss>; 3] = [
        Box::new(LeastSquares::new(draw.matrix(90, 40), draw.normals(90, 3.0)).unwrap()),
        Box::new(LeastSquares::new(draw.matrix(20, 40), draw.normals(20, 3.0)).unwrap()),
        Box::new(Logistic::new(draw.matrix(90, 40), draw.picks(90, &[0.0, 1.0])).unwrap()),
    ];
    let perturbed: Box<dyn Method> = Box::new(Eht::new().with_errors(|_, e| e.fill(1e-3)));
    // The last, auto, allocates at each stage.
    let methods: Vec<_> = every_method().into_iter().take(9).chain([perturbed]).collect();
    for loss in &losses {
        let problem = draw.problem(&**loss);
        problem.lipschitz().unwrap();
        for method in &methods {
            let allocations = |steps| {
                let options =
                    Options::new().with_stop_rule(StopRule::Never).with_max_iterations(steps);
                let run = || {
                    assert_eq!(
                        solve(&problem, &**method, &options, None).unwrap().iterations(),
                        steps
                    )
                };
                allocation_counter::measure(run).count_total
            };
            assert_eq!(allocations(200), allocations(2));
        }
    }
}
