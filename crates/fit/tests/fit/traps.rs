//! Tables that have hurt the users of similar tools.

use eht_fit::{End, Fit, Folds, Select};
use ndarray::{Array1, Array2, Axis, array, concatenate};
use sprs::CsMat;

use crate::{
    assert_close, assert_same_path, both_losses, correlated, fit, labels, normals, random,
    regression, sizes,
};

fn halves() -> Folds {
    Folds::given((0..80).map(|i| i / 40))
}

#[test]
fn a_constant_column_is_never_chosen_and_changes_nothing() {
    for (is_logistic, a, y) in both_losses(1) {
        let expected = fit(is_logistic, &a, &y).with_folds(halves()).run().unwrap();
        let constants =
            Array2::from_shape_fn((80, 3), |(i, j)| [0.0, 0.1, [0.1 + 0.2, 0.3][i % 2]][j]);
        let wider = concatenate![Axis(1), constants, a];
        for matrix in
            [eht_fit::Matrix::from(&wider), CsMat::csc_from_dense(wider.view(), 0.0).into()]
        {
            let found = fit(is_logistic, matrix, &y).with_folds(halves()).run().unwrap();
            assert_same_path(&found, &expected, |j| j + 3);
        }
    }
}

#[test]
fn a_fold_in_which_a_column_is_constant_stops_short_and_that_size_is_missing() {
    let (mut a, y) = regression(2, 1.0);
    a.slice_mut(ndarray::s![..40, 0]).fill(7.0);
    let path = fit(false, &a, &y).with_folds(halves()).with_select(Select::Cv).run().unwrap();
    let (last, rest) = path.models().split_last().unwrap();
    assert_eq!((last.size(), last.cv_error(), last.cv_standard_error()), (8, None, None));
    assert!(rest.iter().all(|model| model.cv_error().unwrap() > 0.5));
    assert!(path.selected().size() < 8);
}

#[test]
fn of_identical_columns_the_first_is_chosen_and_never_both() {
    for (is_logistic, a, y) in both_losses(3) {
        let twins = concatenate![Axis(1), a, a, -2.0 * &a];
        for ridge in [0.0, 0.1] {
            let expected = fit(is_logistic, &a, &y).with_ridge(ridge).run().unwrap();
            assert_same_path(
                &fit(is_logistic, &twins, &y).with_ridge(ridge).run().unwrap(),
                &expected,
                |j| j,
            );
        }
        let both_kept = fit(is_logistic, &twins, &y).with_kept([1, 9]).run().unwrap();
        assert!(
            both_kept
                .models()
                .iter()
                .all(|it| it.columns().contains(&1) && !it.columns().contains(&9))
        );
    }
}

#[test]
fn a_column_that_is_a_sum_of_others_adds_no_size() {
    let (a, y) = regression(4, 1.0);
    let sum = (&a.column(0) + &a.column(5)).insert_axis(Axis(1));
    let path = fit(false, concatenate![Axis(1), a, sum], &y).run().unwrap();
    assert_eq!((path.models().len(), path.end()), (9, End::NoColumnHelps));
    assert_close(
        path.models()[8].loss(),
        fit(false, &a, &y).run().unwrap().models()[8].loss(),
        1e-10,
    );
}

#[test]
fn a_positive_path_with_no_intercept_keeps_growing() {
    let random = &mut random(5);
    let a = correlated(random, (100, 12), 0.5).abs() + 1.0;
    let y = a.sum_axis(Axis(1)) + 0.1 * normals(random, 100);
    let path =
        fit(false, &a, &y).with_intercept(false).with_bounds(0.0, f64::INFINITY).run().unwrap();
    assert_eq!(sizes(&path), (0..=12).collect::<Vec<_>>());
}

#[test]
fn sizes_stop_where_the_bounds_leave_nothing_to_add() {
    let identity = fit(false, Array2::<f64>::eye(3), &array![3.0, -2.0, 1.0]).with_intercept(false);
    let path = identity.with_bounds(0.0, f64::INFINITY).with_max_size(3).run().unwrap();
    assert_eq!((sizes(&path), path.end()), (vec![0, 1, 2], End::NoColumnHelps));
    assert_eq!(path.models()[2].columns(), [0, 2]);
    path.models()
        .iter()
        .zip([14.0, 5.0, 4.0])
        .for_each(|(it, loss)| assert_close(it.loss(), loss, 1e-14));
}

#[test]
fn a_bound_holds_exactly_in_any_units() {
    for unit in [1e-100, 3e-7, 1.0, 7e5, 1e100] {
        let (mut a, y) = regression(6, 0.1);
        a.column_mut(1).mapv_inplace(|entry| entry * unit);
        let bound = 1.7 / unit;
        let path = fit(false, &a, &y).with_column_bounds(1, -bound, bound).run().unwrap();
        let last = path.models().last().unwrap();
        assert_eq!((last.size(), last.coefficients()[1]), (8, bound));
    }
}

#[test]
fn columns_far_from_0_keep_their_digits() {
    let (a, y) = regression(7, 0.1);
    let far = a + 1e9;
    let expected = fit(false, &far - 1e9, &y).run().unwrap();
    for matrix in [eht_fit::Matrix::from(&far), CsMat::csc_from_dense(far.view(), 0.0).into()] {
        for (found, expected) in
            fit(false, matrix, &y).run().unwrap().models().iter().zip(expected.models())
        {
            assert_eq!(found.columns(), expected.columns());
            assert_close(found.loss(), expected.loss(), 1e-9);
        }
    }
}

#[test]
fn a_noise_free_table_stops_once_the_fit_is_exact() {
    for select in [Select::Ebic, Select::Cv, Select::Cv1se, Select::Size(6), Select::Lambda(0.0)] {
        let (a, y) = regression(8, 0.0);
        let path = fit(false, &a, &y).with_select(select).run().unwrap();
        assert_eq!((sizes(&path), path.end()), (vec![0, 1, 2, 3], End::Exact));
        assert_eq!(path.selected().columns(), [1, 3, 6]);
    }
    let constant = fit(false, regression(8, 0.0).0, &Array1::from_elem(80, 0.1)).run().unwrap();
    assert_eq!(
        (sizes(&constant), constant.end(), constant.selected().intercepts()[0]),
        (vec![0], End::Exact, 0.1)
    );
}

#[test]
fn a_small_effect_beside_a_vast_one_is_found() {
    let (a, y) = regression(9, 0.1);
    let path = fit(false, &a, &(y + 1e7 * &a.column(0))).run().unwrap();
    assert_eq!((path.selected().columns(), path.models().len()), (&[0, 1, 3, 6][..], 9));
}

#[test]
fn rare_labels_and_columns_far_from_centred_start_from_the_intercept() {
    let random = &mut random(10);
    let a = correlated(random, (5000, 6), 0.3);
    let y = labels(random, &(&a.column(2) - &a.column(4) - 2.9));
    let (path, share) = (fit(true, a + 500.0, &y).run().unwrap(), y.mean().unwrap());
    assert!((0.07..0.13).contains(&share));
    assert_close(path.models()[0].intercepts()[0], (share / (1.0 - share)).ln(), 1e-12);
    assert_eq!((path.models().len(), path.selected().columns()), (7, &[2, 4][..]));
    assert!(!path.models().iter().any(|model| model.is_separated()));
}

#[test]
fn separable_classes_are_flagged_and_a_ridge_cures_them() {
    let [_, (_, mut a, noisy)] = both_losses(11);
    let clean = (&a.column(1) - &a.column(3)).mapv(|score| f64::from(score > 0.0));
    let usual = fit(true, &a, &clean).run().unwrap();
    assert_eq!(usual.selected().columns(), [1, 3]);
    let mut all = usual.models().iter().flat_map(|model| model.standardised_coefficients());
    assert!(all.all(|it| it.abs() < 30.0));
    let path = fit(true, &a, &clean).with_ridge(0.0).run().unwrap();
    assert_eq!((path.selected().columns(), path.end()), (&[1, 3][..], End::Exact));
    assert!(
        path.selected().is_separated()
            && path.selected().coefficients().iter().all(|it| it.is_finite())
    );
    let cured = fit(true, &a, &clean).with_ridge(1e-3).run().unwrap();
    assert_eq!(cured.models().iter().filter(|model| !model.is_separated()).count(), 9);

    // One level that has one class separates only its own rows.
    a.column_mut(0).assign(&Array1::from_shape_fn(80, |i| f64::from(i < 12) * noisy[i]));
    let partly = fit(true, &a, &noisy).with_ridge(0.0).run().unwrap();
    assert_eq!(partly.models().len(), 9);
    assert!(
        partly.models().iter().all(|model| model.is_separated() == model.columns().contains(&0))
    );
}

#[test]
fn a_row_of_weight_2_is_that_row_twice_in_validation_too() {
    for (is_logistic, a, y) in both_losses(12) {
        let weights = Array1::from_shape_fn(80, |i| [2.0, 1.0, 0.0, 3.0, 1.0][i % 5]);
        let rows: Vec<usize> = (0..80).flat_map(|i| vec![i; weights[i] as usize]).collect();
        let weighted = fit(is_logistic, &a, &y)
            .with_weights(weights)
            .with_folds(Folds::given((0..80).map(|i| i % 7)));
        let repeated = fit(is_logistic, a.select(Axis(0), &rows), &y.select(Axis(0), &rows));
        let repeated = repeated.with_folds(Folds::given(rows.iter().map(|i| i % 7)));
        let [found, expected] = [weighted, repeated].map(|fit| fit.with_ridge(0.01).run().unwrap());
        assert_same_path(&found, &expected, |j| j);
    }
}

#[test]
fn bad_input_is_an_error_that_names_its_cause() {
    let (a, y) = regression(13, 1.0);
    let usual = || Fit::least_squares(&a, &y).unwrap();
    let mut spoilt = a.clone();
    spoilt[[5, 2]] = f64::NAN;
    for (fit, words) in [
        (Fit::least_squares(&spoilt, &y), "NaN at [5][2]"),
        (Fit::least_squares(&a / 0.0, &y), "inf at [0][0]"),
        (Fit::least_squares(&a, [1.0]), "needs 80"),
        (Fit::least_squares(Array2::<f64>::ones((1, 3)), 1.0), "only one row"),
        (Fit::least_squares(Array2::<f64>::ones((0, 3)), 1.0), "0×3"),
        (Fit::logistic(&a, 1.0), "only one class"),
        (Fit::logistic(&a, &y), "must be one of two labels"),
        (Ok(usual().with_weights(-1.0)), "weights[0]"),
        (Ok(usual().with_weights(0.0)), "these weights, the data has no row"),
        (Ok(usual().with_bounds(1.0, 2.0)), "must hold 0"),
        (Ok(usual().with_bounds(f64::NAN, 2.0)), "hold no number"),
        (Ok(usual().with_kept([8])), "has 8 columns"),
        (Ok(usual().with_kept([1, 2]).with_max_size(1)), "2 kept columns"),
        (Ok(usual().with_ridge(-1.0)), "ridge"),
        (Ok(usual().with_beam(0)), "beam"),
        (Ok(usual().with_select(Select::Lambda(f64::NAN))), "lambda"),
        (Ok(usual().with_folds(Folds::random(81, 1))), "from 2 to 80"),
        (Ok(usual().with_folds(Folds::given([0; 80]))), "folds is 1"),
        (Ok(usual().with_folds(Folds::given([0, 1]))), "need 80"),
    ] {
        let message = fit.and_then(|fit| fit.run()).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
