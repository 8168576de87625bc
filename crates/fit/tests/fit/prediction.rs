//! Models for prediction, the tuned ridge, and what the folds may learn from.

use eht_fit::{Fit, Folds, Path, Select};
use eht_problems::family::{self, Binomial, Gaussian};
use ndarray::{Array1, Array2, Axis};
use sprs::CsMat;

use crate::losses::Case;
use crate::{assert_close, correlated, normals, random, sizes};

fn squared_error(path: &Path, a: &Array2<f64>, y: &Array1<f64>) -> f64 {
    (Array1::from(path.selected().predict(a).unwrap()) - y).pow2().mean().unwrap()
}

#[test]
fn shrinking_predicts_many_small_effects_better_than_a_best_subset() {
    let random = &mut random(1);
    let a = correlated(random, (1080, 40), 0.6);
    let y = a.dot(&Array1::from_elem(40, 0.12)) + normals(random, 1080);
    let ((training, test), (known, unknown)) =
        (a.view().split_at(Axis(0), 80), y.view().split_at(Axis(0), 80));
    let fit = Fit::least_squares(training, known).unwrap().with_select(Select::Cv).with_beam(1);
    let [plain, tuned, blended] =
        [fit.clone(), fit.clone().with_tuned_ridge(), fit.with_select(Select::Predict)]
            .map(|fit| fit.run().unwrap());
    let error = |path: &Path| squared_error(path, &test.to_owned(), &unknown.to_owned());
    assert!(tuned.ridge() > 0.0 && error(&tuned) < 0.95 * error(&plain));
    assert!(error(&blended) < 0.95 * error(&plain));
}

#[test]
fn every_family_keeps_its_constraints_and_finds_the_signal() {
    for family in family::all() {
        let case = Case::draw(family.clone(), (150, 8), 2);
        let fit = case.fit().with_kept([7]).with_group([1, 5]).with_column_bounds(3, -0.8, 0.0);
        for fit in [
            fit.clone().with_select(Select::Predict),
            fit.with_select(Select::Cv).with_tuned_ridge(),
        ] {
            let path = fit.run().unwrap();
            assert_eq!(sizes(&path), Vec::from_iter(1..=path.models().len()), "{family:?}");
            for model in path.models() {
                let has = |j: usize| model.columns().contains(&j);
                assert!(has(7) && has(1) == has(5), "{family:?}");
                let mut own = model
                    .columns()
                    .iter()
                    .zip(model.coefficients().chunks(model.intercepts().len()));
                assert!(
                    own.all(|(&j, own)| j != 3 || own.iter().all(|it| (-0.8..=0.0).contains(it)))
                );
            }
            let selected = path.selected();
            assert!([1, 3].iter().all(|j| selected.columns().contains(j)), "{family:?}");
            assert!(selected.cv_error() < path.models()[0].cv_error());
        }
    }
}

#[test]
fn the_held_out_error_of_noise_is_that_of_noise() {
    let random = &mut random(3);
    let (a, y) = (correlated(random, (50, 300), 0.0), normals(random, 50));
    let path = Fit::least_squares(&a, &y).unwrap().with_select(Select::Predict).run().unwrap();
    assert!(path.models().iter().all(|model| model.cv_error().unwrap() > 0.9 * y.var(0.0)));
}

#[test]
fn separable_classes_neither_end_the_path_nor_get_huge_coefficients() {
    let mut case = Case::draw(&Binomial, (40, 30), 4);
    case.y = case.a.column(1).mapv(|it| f64::from(it > 0.0));
    let fit = case.fit().with_max_size(4);
    for fit in [
        fit.clone().with_select(Select::Predict),
        fit.clone().with_select(Select::Cv).with_tuned_ridge(),
        fit,
    ] {
        let path = fit.run().unwrap();
        assert!(path.selected().columns().contains(&1) && path.models().len() == 5);
        assert!(path.selected().standardised_coefficients().iter().all(|it| it.abs() < 30.0));
    }
}

#[test]
fn each_fold_fills_missing_values_from_its_own_rows() {
    let mut case = Case::draw(&Gaussian, (30, 4), 5);
    // The last fold's own values would move the mean far.
    case.a.column_mut(1).iter_mut().skip(20).for_each(|it| *it += 10.0);
    let missing = [2, 13, 24, 25];
    let filled_from = |rows: &[usize]| {
        let known: Vec<usize> = rows.iter().copied().filter(|i| !missing.contains(i)).collect();
        let (mut own, mean) = (case.clone(), case.rows(&known).a.column(1).mean().unwrap());
        missing.iter().for_each(|&i| own.a[[i, 1]] = mean);
        own
    };
    let error_in = |fold: usize| {
        let (held, rest): (Vec<usize>, Vec<usize>) = (0..30).partition(|i| i / 10 == fold);
        let (training, held) = (filled_from(&rest).rows(&rest), filled_from(&rest).rows(&held));
        squared_error(&training.fit().with_select(Select::Size(4)).run().unwrap(), &held.a, &held.y)
    };
    let whole = filled_from(&Vec::from_iter(0..30));
    let filler = |weights: &[f64], set: &mut dyn FnMut(usize, usize, f64)| {
        let own = filled_from(&Vec::from_iter((0..30).filter(|&i| weights[i] > 0.0)));
        missing.iter().for_each(|&i| set(i, 1, own.a[[i, 1]]));
    };
    let fit = whole.fit().with_filler(std::sync::Arc::new(filler));
    let path = fit.with_folds(Folds::given((0..30).map(|i| i / 10))).run().unwrap();
    assert_close(
        path.models()[4].cv_error().unwrap(),
        (0..3).map(error_in).sum::<f64>() / 3.0,
        1e-9,
    );
}

#[test]
fn a_weight_counts_as_repeated_rows_in_any_order() {
    for family in family::all().into_iter().filter(|family| family.is_sum_over_rows()) {
        let case = Case::draw(family.clone(), (45, 12), 5);
        let weights = Vec::from_iter((0..45).map(|i| (i * 7 % 4) as f64));
        let repeated: Vec<usize> =
            (0..45).rev().flat_map(|i| vec![i; weights[i] as usize]).collect();
        let copies = case.rows(&repeated);
        let fits = [
            case.fit().with_weights(weights).with_folds(Folds::given((0..45).map(|i| i % 3))),
            copies.fit().with_folds(Folds::given(repeated.iter().map(|i| i % 3))),
        ];
        let [weighted, plain] = fits.map(|fit| fit.with_select(Select::Predict).run().unwrap());
        assert_eq!(weighted.selected().columns(), plain.selected().columns(), "{family:?}");
        let pairs = weighted.selected().coefficients().iter().zip(plain.selected().coefficients());
        pairs.for_each(|(a, b)| assert_close(*a, *b, 1e-6));
    }
}

/// A sparse matrix is scored whole, and a dense one in parts of its held-out rows.
#[test]
fn a_tall_table_has_the_same_held_out_errors_dense_and_sparse() {
    for family in family::all().into_iter().filter(|family| family.is_sum_over_rows()) {
        let case = Case::draw(family.clone(), (4200, 4), 6);
        let sparse = CsMat::csc_from_dense(case.a.view(), 0.0);
        // The second fold has no row in the first part, and the third has one alone in the last.
        let fold_of = |i: usize| {
            if i == 4199 {
                2
            } else if i < 2100 {
                i % 2 * 2
            } else {
                1
            }
        };
        let [dense, sparse] = [case.fit(), case.fit_on(&sparse)].map(|fit| {
            let fit = fit.with_folds(Folds::given((0..4200).map(fold_of)));
            fit.with_select(Select::Cv).with_max_size(3).run().unwrap()
        });
        assert_eq!((sizes(&dense).len(), sizes(&sparse).len()), (4, 4), "{family:?}");
        for (dense, sparse) in dense.models().iter().zip(sparse.models()) {
            assert_close(dense.cv_error().unwrap(), sparse.cv_error().unwrap(), 1e-7);
        }
    }
}
