//! What a run does when no option is chosen.

use eht_core::{Eht, Loss, Method, Options, Penalty, Problem, Status, StopRule, solve};
use eht_problems::family::Binomial;
use eht_problems::generate::{self, Design, Trial};
use eht_problems::{LeastSquares, MeanLoss, Quadratic};
use ndarray::{Array1, Array2, aview1};

use crate::{Draw, every_method};

#[test]
fn scaling_the_data_changes_nothing() {
    for (trial, (rows, start)) in
        [(60, 0.0), (60, 1.0), (16, 0.0), (16, 1.0)].into_iter().enumerate()
    {
        let data = generate::regression(
            Trial::new(Design::new(rows, 20, 0.2).unwrap(), 3, trial as u64),
            0.05,
        )
        .unwrap();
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
        (Box::new(LeastSquares::new(Array2::<f64>::zeros((4, 3)), 1.0).unwrap()), 2.0),
        (Box::new(LeastSquares::new(Array2::<f64>::zeros((2, 3)), 1.0).unwrap()), 1.0),
        (Box::new(Quadratic::new(Array2::<f64>::zeros((3, 3))).unwrap()), 0.0),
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
    let loss = Quadratic::new(Array2::<f64>::zeros((3, 3)))
        .unwrap()
        .with_linear([-1.0, 1.0, 0.01])
        .unwrap();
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
        Box::new(
            MeanLoss::new(&Binomial, draw.matrix(90, 40), draw.picks(90, &[0.0, 1.0])).unwrap(),
        ),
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
            // The loss keeps what a first run prepares, such as a copy by columns.
            allocations(1);
            assert_eq!(allocations(200), allocations(2));
        }
    }
}

#[test]
fn a_columns_units_do_not_change_what_auto_reaches() {
    for (trial, (rows, columns, start)) in
        [(60, 20, 0.0), (16, 20, 0.0), (60, 20, 1.0), (80, 300, 0.0)].into_iter().enumerate()
    {
        let design = Design::new(rows, columns, 0.1).unwrap();
        let data = generate::regression(Trial::new(design, 4, trial as u64), 0.3).unwrap();
        let classes = aview1(data.response()).mapv(|y| f64::from(y > 0.0));
        let in_units = |units: &Array1<f64>, is_logistic: bool| {
            let a = &data.a() * units;
            let (loss, units): (Box<dyn Loss>, _) = if is_logistic {
                let with_intercept = units.iter().copied().chain([1.0]).collect();
                (Box::new(MeanLoss::new(&Binomial, a, &classes).unwrap()), with_intercept)
            } else {
                (Box::new(LeastSquares::new(a, data.response()).unwrap()), units.clone())
            };
            let lambda = if is_logistic { 0.01 } else { 0.5 };
            let penalty = Penalty::new(units.len(), lambda, lambda).unwrap();
            let penalty = penalty.with_bounds(-1.0 / &units, 3.0 / &units).unwrap();
            let problem =
                Problem::new(&*loss, penalty).unwrap().with_start(start / &units).unwrap();
            let solution = problem.solve().unwrap();
            assert_eq!(solution.status(), Status::Stationary);
            assert!(problem.residual(solution.x()).unwrap() <= solution.tolerance);
            (solution.objective(), solution.nonzeros())
        };
        for is_logistic in [false, true] {
            let plain = in_units(&Array1::ones(columns), is_logistic);
            for factor in [1e-9, 0.1, 7.0, 1e9] {
                let units =
                    Array1::from_shape_fn(columns, |j| if j % 7 == 0 { factor } else { 1.0 });
                let (objective, nonzeros) = in_units(&units, is_logistic);
                assert!((objective / plain.0 - 1.0).abs() < 1e-6, "{trial} at {factor}");
                assert_eq!((nonzeros, nonzeros > 0), (plain.1, true), "{trial} at {factor}");
            }
        }
    }
}

#[test]
fn auto_pays_for_no_column_that_the_others_can_replace() {
    let mut draw = Draw::new(2);
    let a = draw.matrix(40, 3);
    let b = 3.0 * &a.column(0) - 2.0 * &a.column(1);
    let near_twin = &a.column(1) + 1e-4 * &a.column(2);
    let copies = [a.column(0), a.column(1), a.column(0), near_twin.view(), a.column(0)];
    let copies =
        ndarray::stack(ndarray::Axis(1), &copies).unwrap() * aview1(&[1.0, 1.0, -3.0, 1.0, 1.0]);
    let loss = LeastSquares::new(copies, &b).unwrap();
    for start in [0.0, 1.0] {
        let problem = Problem::new(&loss, Penalty::new(5, 0.1, 0.1).unwrap()).unwrap();
        let solution = problem.with_start(start).unwrap().solve().unwrap();
        assert_eq!((solution.status(), solution.nonzeros()), (Status::Stationary, 2));
        assert!(solution.loss < 1e-5);
    }
}

/// The least F on some columns, without the penalty.
fn least_loss(a: &Array2<f64>, b: &Array1<f64>, columns: &[usize]) -> f64 {
    let (mut residual, mut basis) = (b.clone(), Vec::<Array1<f64>>::new());
    for &j in columns {
        let rest = basis.iter().fold(a.column(j).to_owned(), |v, q| &v - q.dot(&v) * q);
        let unit = &rest / rest.dot(&rest).sqrt();
        residual.scaled_add(-unit.dot(b), &unit);
        basis.push(unit);
    }
    0.5 * residual.dot(&residual)
}

#[test]
fn no_single_drop_add_or_swap_improves_on_auto() {
    for seed in 0..60 {
        let mut draw = Draw::new(seed);
        let (mut a, lean) = (draw.matrix(30, 12), draw.pick(&[0.5, 0.95, -0.9]));
        a.accumulate_axis_inplace(ndarray::Axis(1), |before, entry| *entry += lean * before);
        let b = a.dot(&aview1(&draw.picks(12, &[0.0, 0.0, 1.0, -0.5])))
            + aview1(&draw.normals(30, 1.0));
        let loss = LeastSquares::new(&a, &b).unwrap();
        let (price, size) = draw.pick(&[(0.5, 12), (3.0, 12), (0.0, 3), (1.0, 5)]);
        let penalty = Penalty::new(12, price, price).unwrap();
        let penalty = if size < 12 { penalty.with_size(size) } else { penalty };
        let solution = Problem::new(&loss, penalty).unwrap().solve().unwrap();
        // The place 12 stands for no column.
        for (out, into) in (0..=12).flat_map(|out| (0..=12).map(move |into| (out, into))) {
            let is_used = |&j: &usize| j == into || (solution.x()[j] != 0.0 && j != out);
            let columns = Vec::from_iter((0..12).filter(is_used));
            let value = least_loss(&a, &b, &columns) + price * columns.len() as f64;
            assert!(columns.len() > size || value > solution.objective() - 1e-4, "seed {seed}");
        }
    }
}

/// Along the whole gradient of a wide matrix, the step is too short for any column to enter.
#[test]
fn auto_leaves_zero_for_columns_that_pay_only_a_little() {
    let mut draw = Draw::new(1);
    let a = draw.matrix(100, 3000);
    let b = &a.column(7) - &a.column(2000) + aview1(&draw.normals(100, 0.1));
    let loss = LeastSquares::new(&a, &b).unwrap();
    let solution =
        Problem::new(&loss, Penalty::new(3000, 20.0, 20.0).unwrap()).unwrap().solve().unwrap();
    assert_eq!(Vec::from_iter((0..3000).filter(|&j| solution.x()[j] != 0.0)), [7, 2000]);
}
