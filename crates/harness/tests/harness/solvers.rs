//! Every built-in solver under a limit on size, and the rivals against their definitions.

use eht_core::{Options, Penalty, Problem};
use eht_harness::{BUILT_INS, BuiltIn, Parameters};
use eht_linalg::Matrix;
use eht_problems::family::Gaussian;
use eht_problems::generate::{Correlation, Design, Signal, Trial};
use eht_problems::{Answer, Form, LossData, LossKind, Products, Task, USUAL_GRADIENTS};
use ndarray::{Array1, Array2, Axis, array, aview1};
use sprs::CsMat;

const INFINITY: f64 = f64::INFINITY;

/// A, b and x*, with unit columns.
fn instance(
    (rows, columns, size): (usize, usize, usize),
    rho: f64,
    noise: f64,
    trial: u64,
) -> (Array2<f64>, Vec<f64>, Vec<f64>) {
    let design = Design::new(rows, columns, size as f64 / columns as f64).unwrap();
    let design = design.with_signal(Signal::Signs).with_unit_columns(true);
    let design = design.with_correlation(Correlation::Toeplitz(rho)).unwrap();
    let sample = eht_problems::generate::regression(Trial::new(design, 5, trial), noise).unwrap();
    (sample.a().to_owned(), sample.response().to_vec(), sample.truth().to_vec())
}

fn dense(a: &Array2<f64>, b: &[f64]) -> LossData<'static> {
    LossData::new(LossKind::of(&Gaussian), a.clone().into(), b.to_vec())
}

fn sized(data: &LossData, size: usize) -> Penalty {
    Penalty::new(data.ridge.len(), 0.0, 0.0).unwrap().with_size(size)
}

fn solve_by(
    name: &str,
    parameters: &Parameters,
    data: &LossData,
    penalty: Penalty,
    products: Products,
) -> Answer {
    let loss = data.loss(products, USUAL_GRADIENTS).unwrap();
    let (problem, options) =
        (Problem::new(&*loss, penalty).unwrap(), Options::new().with_max_iterations(2000));
    let solver = BuiltIn::named(name).unwrap().build(parameters).unwrap();
    let answer = solver.solve(Task::new(data, &problem, &options, None).with_products(products));
    answer.unwrap_or_else(|failure| panic!("{name}: {failure}"))
}

fn solve(name: &str, data: &LossData, penalty: Penalty) -> Answer {
    solve_by(name, &Parameters::default(), data, penalty, Products::Tuned)
}

fn taking_size() -> impl Iterator<Item = &'static BuiltIn> {
    let form = Form::new(LossKind::of(&Gaussian), true, false);
    BUILT_INS.iter().filter(move |it| {
        it.build(&Parameters::default()).unwrap().objection(form.clone()).is_none()
    })
}

fn on_data() -> impl Iterator<Item = &'static str> {
    BUILT_INS.iter().filter(|it| it.works_on_data).map(|it| it.description.name)
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn each_rival_recovers_an_easy_signal_however_the_matrix_is_held() {
    let (a, b, truth) = instance((60, 120, 4), 0.0, 0.0, 0);
    let sparse = Matrix::from(CsMat::csc_from_dense(a.view(), 0.0));
    let forms = [
        (dense(&a, &b), Products::Tuned),
        (dense(&a.as_standard_layout().to_owned(), &b), Products::Tuned),
        (dense(&a, &b), Products::Blas),
        (LossData::new(LossKind::of(&Gaussian), sparse, b.clone()), Products::Tuned),
    ];
    for name in on_data() {
        for (data, products) in &forms {
            let penalty = if name == "nl0r" {
                Penalty::new(120, 0.01, 0.01).unwrap()
            } else {
                sized(data, 4)
            };
            let x = solve_by(name, &Parameters::default(), data, penalty, *products).x;
            assert!(distance(&x, &truth) < 1e-7, "{name} with {products:?}");
        }
    }
}

/// An answer's F exists only inside the box and the size.
#[test]
fn no_solver_beats_enumeration_in_a_box_and_the_search_equals_it() {
    for trial in 0..12 {
        let (a, b, _) = instance((if trial % 2 == 0 { 20 } else { 6 }, 7, 3), 0.8, 0.2, trial);
        let mut data = dense(&a, &b);
        data.ridge.fill([0.0, 0.0, 0.1][trial as usize % 3]);
        let (lower, upper) =
            [(-INFINITY, INFINITY), (0.0, INFINITY), (-0.4, 0.6), (-2.0, 0.0)][trial as usize / 3];
        let loss = data.loss(Products::Tuned, USUAL_GRADIENTS).unwrap();
        let on_pair = |(i, j)| {
            let only = |bound| {
                Vec::from_iter((0..7).map(|at| if at == i || at == j { bound } else { 0.0 }))
            };
            let penalty =
                Penalty::new(7, 0.0, 0.0).unwrap().with_bounds(only(lower), only(upper)).unwrap();
            Problem::new(&*loss, penalty).unwrap().solve().unwrap().objective()
        };
        let least =
            (0..7).flat_map(|i| (0..i).map(move |j| (i, j))).map(on_pair).fold(INFINITY, f64::min);
        for solver in taking_size() {
            let answer = solve(
                solver.description.name,
                &data,
                sized(&data, 2).with_bounds(lower, upper).unwrap(),
            );
            assert!(answer.objective > least - 1e-9, "{solver} in trial {trial}");
            assert!(
                solver.description.name != "search" || answer.objective < least + 1e-9,
                "trial {trial}"
            );
            let is_refitted =
                !["cosamp", "lasso", "basis_pursuit", "niht"].contains(&solver.description.name);
            let is_full = answer.x.iter().filter(|&&x| x != 0.0).count() == 2;
            assert!(
                !(is_refitted && is_full) || answer.residual < 1e-6,
                "{solver} in trial {trial}"
            );
        }
    }
}

#[test]
fn the_lasso_meets_its_conditions_of_optimality() {
    // Strong correlation and a small weight leave coordinate descent for the exact path.
    for (trial, (rows, rho, weight)) in
        [(60, 0.0, 0.1), (20, 0.5, 0.05), (20, 0.99, 1e-4), (60, 0.999, 1e-5)]
            .into_iter()
            .enumerate()
    {
        let (a, b, _) = instance((rows, 40, 5), rho, 0.1, trial as u64);
        for (lower, upper) in [(-INFINITY, INFINITY), (0.0, INFINITY), (-0.3, 0.5)] {
            let penalty = Penalty::new(40, 0.0, 0.0).unwrap().with_bounds(lower, upper).unwrap();
            let parameters = Parameters {
                own: [("l1".to_owned(), eht_harness::Setting::Number(weight))].into(),
                ..Parameters::default()
            };
            let x = Array1::from(
                solve_by("lasso", &parameters, &dense(&a, &b), penalty, Products::Tuned).x,
            );
            let pulled = &x + &a.t().dot(&(&aview1(&b) - &a.dot(&x)));
            let next = pulled.mapv(|p| (p - p.clamp(-weight, weight)).clamp(lower, upper));
            assert!(
                distance(&x.to_vec(), &next.to_vec()) < 1e-6 * weight,
                "{trial} in [{lower}, {upper}]"
            );
        }
    }
}

#[test]
fn basis_pursuit_fits_exactly_with_less_than_the_truths_norm_where_it_cannot_recover() {
    let (a, b, truth) = instance((20, 60, 15), 0.0, 0.0, 0);
    let answer = solve("basis_pursuit", &dense(&a, &b), Penalty::new(60, 0.0, 0.0).unwrap());
    let norm = |x: &[f64]| x.iter().map(|x| x.abs()).sum::<f64>();
    assert!(answer.loss < 1e-18 && norm(&answer.x) < 0.99 * norm(&truth));
}

#[test]
fn stepwise_and_omp_choose_by_their_own_rules() {
    // Beside column 0, column 1 is the steeper, but column 2 completes the fit.
    let a = array![[1.0, 0.0, 0.96], [0.0, 0.6, 0.28], [0.0, 0.8, 0.0]];
    let data = dense(&a, &[10.0, 1.0, 0.0]);
    let support =
        |name| solve(name, &data, sized(&data, 2)).x.iter().map(|&x| x != 0.0).collect::<Vec<_>>();
    assert_eq!([support("omp"), support("stepwise")], [[true, true, false], [true, false, true]]);
}

#[test]
fn the_search_recovers_signs_that_the_greedy_methods_do_not() {
    let recovered = |name| {
        let is_found = |&trial: &u64| {
            let (a, b, truth) = instance((60, 120, 22), 0.0, 0.0, trial);
            let data = dense(&a, &b);
            distance(&solve(name, &data, sized(&data, 22)).x, &truth) < 1e-7
        };
        (0..8).filter(is_found).count()
    };
    let [search, pursuit, stepwise] = ["search", "sp", "stepwise"].map(recovered);
    assert!(search >= 6 && pursuit <= 4 && stepwise == 0, "{search}, {pursuit}, {stepwise}");
}

#[test]
fn degenerate_data_gets_an_answer_no_worse_than_zero() {
    let (a, b, _) = instance((8, 12, 2), 0.0, 0.1, 0);
    let mut with_twins = a.select(Axis(1), &[0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 7, 8]);
    with_twins.column_mut(11).fill(0.0);
    let scaled = |factor: f64| b.iter().map(|b| b * factor).collect::<Vec<_>>();
    let all = [
        dense(&with_twins, &b),
        dense(&a, &scaled(0.0)),
        dense(&(&a * 0.0), &b),
        dense(&(&a * 1e40), &scaled(1e-40)),
        dense(&(&a * 1e-40), &scaled(1e40)),
        dense(&a.select(Axis(0), &[0]), &b[..1]),
        dense(&a.select(Axis(1), &[0]), &b),
    ];
    for (index, data) in all.iter().enumerate() {
        let at_zero = 0.5 * data.response.iter().map(|b| b * b).sum::<f64>();
        for (solver, size) in
            taking_size().flat_map(|solver| [0, 3, 10, 100].map(|size| (solver, size)))
        {
            let objective = solve(solver.description.name, data, sized(data, size)).objective;
            // Basis pursuit's largest entries are not refitted, so they may fit badly.
            let most = if solver.description.name == "basis_pursuit" {
                f64::MAX
            } else {
                at_zero * (1.0 + 1e-12)
            };
            assert!(objective <= most, "{solver} on {index} at size {size}: {objective:e}");
        }
    }
}
