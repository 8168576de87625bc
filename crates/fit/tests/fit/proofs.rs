//! Proofs through both doors, on tables that are too large for the tests of `eht-exact`.

use eht_core::{Control, Options, Penalty, Problem, Status};
use eht_fit::{Exact, Model, Path, Proof};
use eht_problems::family::Gaussian;
use eht_problems::{Answer, LossData, LossKind, Products, Solver, Task, USUAL_GRADIENTS};
use ndarray::{Array1, Array2, Axis, s};
use rand::RngExt;

use crate::optimum::enumerate;
use crate::resources::on_threads;
use crate::{assert_close, correlated, fit, normals, random};

const FULL: Proof = Proof::Full { max_seconds: f64::INFINITY };

fn noisy(seed: u64, shape: (usize, usize), rho: f64) -> (Array2<f64>, Array1<f64>) {
    let random = &mut random(seed);
    let a = correlated(random, shape, rho);
    let y = a.slice(s![.., ..;4]).sum_axis(Axis(1)) + 3.0 * normals(random, shape.0);
    (a, y)
}

fn is_wholly_proved(path: &Path) -> bool {
    path.models().iter().all(Model::is_proved)
}

fn solve(data: &LossData, penalty: Penalty, options: &Options) -> Answer {
    let loss = data.loss(Products::Tuned, USUAL_GRADIENTS).unwrap();
    let problem = Problem::new(&*loss, penalty).unwrap();
    Exact::new().solve(Task::new(data, &problem, options, None)).unwrap()
}

fn squares(a: &Array2<f64>, y: &Array1<f64>) -> LossData<'static> {
    LossData::new(LossKind::of(&Gaussian), a.clone().into(), y.to_vec())
}

fn sized(columns: usize, size: usize) -> Penalty {
    Penalty::new(columns, 0.0, 0.0).unwrap().with_size(size)
}

#[test]
fn both_doors_agree_with_enumeration_in_wild_units() {
    for seed in 0..12 {
        let (a, y) = noisy(seed, (18, 13), 0.9);
        let mut best = [f64::INFINITY; 14];
        let columns = a.columns().into_iter().map(|column| column.to_owned());
        enumerate(&columns.chain([y.clone()]).collect::<Vec<_>>(), &mut best);
        let a = a * normals(&mut random(seed), 13).mapv(|it| 1e20_f64.powf(it));
        let path = fit(false, &a, &y).with_intercept(false).with_beam(1).run().unwrap();
        assert!(is_wholly_proved(&path));
        for (model, best) in path.models().iter().zip(best) {
            let answer = solve(&squares(&a, &y), sized(13, model.size()), &Options::new());
            assert_eq!(answer.status, Status::Optimal);
            assert_close(model.loss(), best, 1e-9);
            assert_close(2.0 * answer.objective, best, 1e-9);
            assert!(model.lower_bound().max(2.0 * answer.lower_bound.unwrap()) <= best);
        }
    }
}

#[test]
fn thirty_columns_are_wholly_proved_with_no_flag() {
    let (a, y) = noisy(1, (60, 30), 0.9);
    let mut levels = a.clone();
    let random = &mut random(1);
    for mut row in levels.outer_iter_mut() {
        for mut category in row.slice_mut(s![..18]).exact_chunks_mut(3) {
            category.fill(0.0);
            category[random.random_range(0..3)] = 1.0;
        }
    }
    let mut twins = a.clone();
    twins.column_mut(7).assign(&(2.0 * &a.column(3)));
    twins.column_mut(9).assign(&(&a.column(0) - &a.column(4)));
    for fit in [
        fit(false, &a, &y),
        fit(false, &a, &y).with_bounds(0.0, f64::INFINITY),
        fit(false, &a, &y).with_kept([1, 2]).with_ridge(0.1),
        fit(false, &levels, &y),
        fit(false, &twins, &y),
    ] {
        let path = fit.run().unwrap();
        assert!(
            is_wholly_proved(&path),
            "{:?}",
            Vec::from_iter(path.models().iter().map(|it| it.gap()))
        );
    }
}

#[test]
fn only_a_full_proof_takes_a_column_and_its_repeat_under_a_ridge() {
    let (mut a, _) = noisy(4, (40, 4), 0.0);
    let y = a.column(0).to_owned();
    a.column_mut(3).assign(&y);
    let ridged = || fit(false, &a, &y).with_ridge(40.0).with_max_size(2);
    let quick = ridged().run().unwrap();
    let pair = &quick.models()[2];
    assert!(!pair.columns().contains(&3) && !pair.is_proved() && !quick.has_rounding_doubt());
    let full = ridged().with_proof(FULL).run().unwrap();
    assert!(full.models()[2].columns() == [0, 3] && is_wholly_proved(&full));
}

#[test]
fn size_three_of_a_wide_table_is_proved_with_no_flag() {
    let (a, y) = noisy(5, (60, 400), 0.99);
    assert!(is_wholly_proved(&fit(false, &a, &y).with_beam(1).with_max_size(3).run().unwrap()));
}

#[test]
fn a_table_too_large_for_a_bound_proves_only_a_fit_that_is_exact_to_the_tolerance() {
    let (a, _) = noisy(6, (200, 800), 0.0);
    // Far from 0 the target keeps four digits, and a fit to all of those may still be beaten.
    for (offset, is_proved) in [(0.0, true), (1e12, false)] {
        let y = &a.column(0) + offset;
        let path = fit(false, &a, &y).with_max_size(1).run().unwrap();
        assert_eq!(path.models()[1].is_proved(), is_proved);
    }
}

#[test]
fn near_twins_that_both_help_leave_a_gap_and_its_cause() {
    let (mut a, y) = noisy(2, (40, 6), 0.0);
    let twin = &a.column(0) + 1e-9 * &y;
    a.column_mut(5).assign(&(twin + 1e-9 * normals(&mut random(3), 40)));
    let path = fit(false, &a, &y).with_proof(FULL).run().unwrap();
    let pair = &path.models()[2];
    assert_eq!(pair.columns(), [0, 5]);
    assert!(!pair.is_proved() && pair.gap() < 1e-3 && path.has_rounding_doubt());
}

#[test]
fn a_counted_limit_gives_the_same_bits_on_any_number_of_threads() {
    let (a, y) = noisy(4, (90, 70), 0.8);
    let path = || fit(false, &a, &y).with_beam(1).with_max_size(20).run().unwrap();
    let [one, three] = [1, 3].map(|threads| on_threads(threads, path));
    assert!(!is_wholly_proved(&one) && one.models()[3].is_proved());
    assert_eq!(format!("{one:?}"), format!("{three:?}"));
}

#[test]
fn a_cancelled_proof_gives_its_models_and_their_bounds() {
    let (a, y) = noisy(5, (60, 36), 0.8);
    let handle = Control::new();
    let control = handle.clone().with_watcher(move |progress| {
        if progress.task.to_string().contains("proved") && progress.done > 6 {
            handle.cancel();
        }
    });
    let full = || fit(false, &a, &y).with_beam(1).with_proof(FULL);
    let (cut, whole) = (full().with_control(control).run().unwrap(), full().run().unwrap());
    assert!(is_wholly_proved(&whole) && !is_wholly_proved(&cut));
    for (cut, whole) in cut.models().iter().zip(whole.models()) {
        assert!(cut.lower_bound() <= whole.loss() && whole.lower_bound() <= cut.loss());
    }
}

#[test]
fn a_ridge_reaches_a_wide_table_in_both_forms() {
    let random = &mut random(6);
    let a = correlated(random, (150, 2500), 0.5);
    let y = a.slice(s![.., ..;500]).sum_axis(Axis(1)) + 0.5 * normals(random, 150);
    let mut data = squares(&a, &y);
    data.ridge.fill(30.0);
    let priced = solve(&data, Penalty::new(2500, 15.0, 15.0).unwrap(), &Options::new());
    let limited = solve(&data, sized(2500, 5), &Options::new());
    assert_eq!([priced.status, limited.status], [Status::Optimal; 2]);
    assert_close(priced.objective, limited.objective + 5.0 * 15.0, 1e-9);
    assert!((0..2500).all(|j| (limited.x[j] != 0.0) == (j % 500 == 0)));
}

#[test]
fn a_hopeless_problem_ends_at_its_limit_with_a_gap_and_in_little_memory() {
    let (a, y) = noisy(7, (30, 200), 0.0);
    let (data, options) = (squares(&a, &y), Options::new().with_max_iterations(60));
    let answer = solve(&data, sized(200, 12), &options);
    assert_eq!((answer.status, answer.gap()), (Status::IterationLimit, Some(1.0)));
    let run = || drop(fit(false, &a, &y).with_beam(1).run());
    assert!(on_threads(1, || allocation_counter::measure(run).bytes_max) < 20 << 20);
}

#[test]
fn the_best_pair_of_thousands_is_proved_in_wild_units_and_among_twins() {
    let (mut a, _) = noisy(8, (40, 2500), 0.9);
    let random = &mut random(8);
    // Neither of these two is any use alone.
    let y = normals(random, 40);
    let partner = &a.column(700) + 0.01 * (&y + 0.1 * normals(random, 40));
    a.column_mut(1900).assign(&partner);
    for j in 0..300 {
        let twin = -3.0 * &a.column(j);
        a.column_mut(2000 + j).assign(&twin);
    }
    let (gram, products) = (a.t().dot(&a), a.t().dot(&y));
    let explained = |(i, j): (usize, usize)| {
        let (p, q, r, c, d) = (gram[[i, i]], gram[[j, j]], gram[[i, j]], products[i], products[j]);
        (q * c * c - 2.0 * r * c * d + p * d * d) / (p * q - r * r)
    };
    let pairs = (0..2500).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|(i, j)| i - j != 2000);
    let best = y.dot(&y) - pairs.map(explained).fold(0.0, f64::max);

    let a = a * normals(random, 2500).mapv(|it| 1e10_f64.powf(it));
    let path = fit(false, &a, &y)
        .with_intercept(false)
        .with_beam(1)
        .with_max_size(2)
        .with_proof(FULL)
        .run()
        .unwrap();
    assert!(is_wholly_proved(&path) && path.models()[2].columns() == [700, 1900]);
    assert_close(path.models()[2].loss(), best, 1e-8);
}

#[test]
fn tall_problems_of_hundreds_of_columns_are_proved_with_no_ridge() {
    let random = &mut random(9);
    let a = correlated(random, (1500, 520), 0.5);
    let y = a.slice(s![.., ..;130]).sum_axis(Axis(1)) + 0.3 * normals(random, 1500);
    // Kept columns that are nearly dependent, and many of them, leave the relaxation at work.
    let mut kept = a.clone();
    kept.column_mut(2).assign(&(&a.column(1) + 1e-2 * &a.column(2)));
    let path = fit(false, &kept, &y)
        .with_kept(1..61)
        .with_beam(1)
        .with_max_size(64)
        .with_proof(FULL)
        .run()
        .unwrap();
    assert!(is_wholly_proved(&path));
    let answer = solve(
        &squares(&(a * normals(random, 520).mapv(|it| 1e10_f64.powf(it))), &y),
        sized(520, 4),
        &Options::new(),
    );
    assert!(
        answer.status == Status::Optimal
            && (0..520).all(|j| (answer.x[j] != 0.0) == (j % 130 == 0))
    );
}
