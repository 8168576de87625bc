//! Each engine alone against enumeration. It is given no incumbent, so a node that it closes wrongly
//! is likely to hold the optimum. `EHT_TEST_SEEDS` multiplies the number of problems.

mod enumeration;
mod problems;

use eht_linalg::dot;
use eht_problems::family::{Binomial, Family, Gaussian, Huber, Poisson, Response};
use rayon::prelude::*;

use self::enumeration::{objective, optima, small_optima};
use self::problems::{Case, Data, Recipe};
use crate::search::Engine;
use crate::{Goal, Prover};

const ENOUGH_WORK: u64 = 3_000_000_000;
/// Of the usual 300 problems or fewer, this is all. Among thousands, rounding leaves a few with a gap.
const NEARLY_ALL: f64 = 0.997;

/// Returns whether every optimum is proved.
fn check(case: &Case, engine: Engine, most_work: u64, truth: &[f64], name: &str) -> bool {
    let problem = case.problem();
    let mut prover = Prover::new(&problem);
    prover.keep_only(engine);
    let sizes = match problem.goal {
        Goal::One(size) => size..=size,
        Goal::Path { largest, .. } => 0..=largest,
    };
    let (relative, absolute) =
        if case.family.is_quadratic() { (1e-9, 1e-15) } else { (1e-6, 1e-8) };
    // A deviance is a difference of terms as large as the counts, whose rounding it keeps.
    let cancellation = match case.family.response() {
        Response::Counts => 16.0 * f64::EPSILON * dot(&case.weights, &case.targets),
        _ => 0.0,
    };
    while prover.advance(most_work, &|| false) {}
    sizes.fold(true, |all, size| {
        let (bound, best, truth) = (prover.lower_bound(size), prover.best(size), truth[size]);
        let (value, name) = (objective(case, &best.entries, size), format!("{name}, size {size}"));
        // The incumbent's value has its own rounding, which a bound that is cut down to it shares.
        let noise = 1e-14 * (1.0 + best.entries.iter().map(|it| it.1.abs()).sum::<f64>());
        assert!(
            (value - best.value).abs() <= noise * (value.sqrt() + noise) + cancellation,
            "{name}: {value} {best:?}"
        );
        assert!(
            bound <= truth * (1.0 + 1e-13) + 1e-28,
            "{name}: the bound {bound} is over {truth}"
        );
        let is_proved = prover.gap(size) == 0.0;
        assert!(
            !is_proved || value <= truth * (1.0 + relative) + absolute,
            "{name}: {value} {truth}"
        );
        if !is_proved && most_work == ENOUGH_WORK {
            println!("{name}: {bound} is under {truth}, at {best:?}");
        }
        all && is_proved
    })
}

/// The share of the problems that are wholly proved.
fn share_proved(engine: Engine, count: u64, recipe: impl Fn(u64) -> Recipe + Sync) -> f64 {
    let count = count * std::env::var("EHT_TEST_SEEDS").map_or(1, |it| it.parse().unwrap());
    let is_proved = |&seed: &u64| {
        let (recipe, name) = (recipe(seed), format!("seed {seed} of {:?}", recipe(seed)));
        let case = Case::draw(recipe, seed);
        let truth = if recipe.many_columns.is_some() { small_optima(&case) } else { optima(&case) };
        // Stopped early, it must still be right.
        check(&case, engine, 20_000 << (seed % 5), &truth, &name);
        check(&case, engine, ENOUGH_WORK, &truth, &name)
    };
    (0..count).into_par_iter().filter(is_proved).count() as f64 / count as f64
}

fn squares(data: Data) -> impl Fn(u64) -> Recipe + Sync {
    move |seed| Recipe {
        data,
        family: &Gaussian,
        has_box: seed % 3 == 0,
        has_curvature: false,
        many_columns: None,
    }
}

fn logistic(data: Data) -> impl Fn(u64) -> Recipe + Sync {
    move |seed| Recipe { family: &Binomial, ..squares(data)(seed) }
}

#[test]
fn the_tree_proves_least_squares() {
    for data in [Data::Plain, Data::Levels, Data::Wide, Data::Twins(0.0), Data::Noiseless] {
        assert!(share_proved(Engine::Tree, 300, squares(data)) >= NEARLY_ALL, "{data:?}");
    }
}

#[test]
fn the_tree_proves_the_logistic_loss_even_on_separable_classes() {
    for data in [Data::Plain, Data::Levels, Data::Wide, Data::Twins(0.0), Data::Noiseless] {
        assert!(share_proved(Engine::Tree, 100, logistic(data)) >= NEARLY_ALL, "{data:?}");
    }
}

#[test]
fn both_engines_bound_the_poisson_and_huber_losses() {
    let huber = Box::leak(Box::new(Huber::default()));
    for family in [&Poisson as &dyn Family, huber] {
        for data in [Data::Plain, Data::Levels, Data::Wide] {
            let plain = |seed| Recipe { family, ..squares(data)(seed) };
            let held = |seed| Recipe { has_curvature: true, ..plain(seed) };
            let shares =
                [share_proved(Engine::Tree, 30, plain), share_proved(Engine::Relaxation, 10, held)];
            // Where some counts of 0 are fitted only in the limit, a few keep a gap.
            assert!(shares.iter().all(|&it| it >= 0.95), "{family:?}, {data:?}: {shares:?}");
        }
    }
}

#[test]
fn near_twins_are_proved_or_left_with_a_gap() {
    for digits in 2..=10 {
        let data = Data::Twins(0.1_f64.powi(digits));
        let shares = [
            share_proved(Engine::Tree, 150, squares(data)),
            share_proved(Engine::Tree, 20, logistic(data)),
        ];
        assert!(digits > 3 || shares.iter().all(|&it| it >= NEARLY_ALL), "{data:?}: {shares:?}");
        share_proved(Engine::Relaxation, 30, squares(data));
    }
}

#[test]
fn the_relaxation_proves_what_has_curvature_or_a_box() {
    assert!(share_proved(Engine::Relaxation, 300, squares(Data::Plain)) >= NEARLY_ALL);
    for data in [Data::Plain, Data::Levels, Data::Wide, Data::Twins(1e-6), Data::Noiseless] {
        let held = |recipe| Recipe { has_curvature: true, ..recipe };
        assert!(
            share_proved(Engine::Relaxation, 150, |it| held(squares(data)(it))) >= NEARLY_ALL,
            "{data:?}"
        );
        assert!(
            share_proved(Engine::Relaxation, 60, |it| held(logistic(data)(it))) >= NEARLY_ALL,
            "{data:?}"
        );
    }
}

/// The tree then takes several strips and blocks of pivots, and the relaxation has large clusters.
#[test]
fn both_engines_find_the_best_three_of_many_columns() {
    for data in [Data::Plain, Data::Levels, Data::Twins(0.0), Data::Twins(1e-3), Data::Noiseless] {
        let plain = |seed| Recipe { has_box: false, many_columns: Some(70), ..squares(data)(seed) };
        let ridged = |seed| Recipe { has_curvature: true, many_columns: Some(30), ..plain(seed) };
        let shares =
            [share_proved(Engine::Tree, 8, plain), share_proved(Engine::Relaxation, 8, ridged)];
        assert!(shares.iter().all(|&it| it >= NEARLY_ALL), "{data:?}: {shares:?}");
    }
}
