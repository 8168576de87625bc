//! Figures that are called held out.

use eht_fit::{Fit, FitSettings, Folds, Ridge, Select, Split};
use ndarray::{Array1, s};

use crate::{assert_close, correlated, fit, narrow, normals, random};

/// The selected size, the held-out squared error, and the selected size's cross-validated one.
fn errors(fit: &Fit<'_>) -> (usize, f64, f64) {
    let path = fit.run().unwrap();
    let rmse = fit.describe(&path).unwrap().held_out_measures[1].1;
    (path.selected().size(), rmse * rmse, path.selected().cv_error().unwrap())
}

#[test]
fn under_a_criterion_the_figure_is_that_of_nested_fits() {
    let random = &mut random(1);
    let a = correlated(random, (80, 14), 0.3);
    let y = 0.5 * &a.column(0) + 0.3 * &a.column(9) + normals(random, 80);
    let settings = FitSettings { select: Some(Select::Aic), ..FitSettings::default() };
    let own = fit(false, &a, &y)
        .with_settings(settings.clone())
        .with_folds(Folds::given((0..80).map(|i| i / 20)));
    let mut squares = 0.0;
    for fold in 0..4 {
        let weights = Array1::from_shape_fn(80, |i| f64::from(i / 20 != fold));
        let nested =
            fit(false, &a, &y).with_settings(settings.clone()).with_weights(weights).run().unwrap();
        let rows = 20 * fold..20 * (fold + 1);
        let predictions =
            Array1::from(nested.selected().predict(a.slice(s![rows.clone(), ..])).unwrap());
        squares += (predictions - y.slice(s![rows])).mapv(|it| it * it).sum();
    }
    assert_close(errors(&own).1, squares / 80.0, 1e-9);
}

#[test]
fn no_choice_makes_noise_look_predictable() {
    let rules =
        [(Some(Select::Predict), None), (Some(Select::Cv), None), (None, Some(Ridge::Tuned))];
    for (select, ridge) in rules {
        let (mut models, mut ours, mut plain, mut variance) = (0, 0.0, 0.0, 0.0);
        for seed in 0..20 {
            let random = &mut random(seed);
            let (a, y) = (correlated(random, (40, 80), 0.0), normals(random, 40));
            let settings = FitSettings { select, ridge, folds: Some(Folds::from(5)), ..narrow(5) };
            let (size, held_out, validated) = errors(&fit(false, &a, &y).with_settings(settings));
            (models, ours, plain) =
                (models + usize::from(size > 0), ours + held_out, plain + validated);
            variance += y.var(0.0);
        }
        assert!(
            ours >= plain && ours > 1.02 * variance,
            "{select:?}: {ours}, {plain} and {variance}"
        );
        assert!(select != Some(Select::Predict) || models <= 2, "{models} models of noise");
    }
}

#[test]
fn one_split_cannot_both_choose_and_judge() {
    let random = &mut random(2);
    let (a, y) = (correlated(random, (40, 5), 0.0), normals(random, 40));
    let folds =
        Folds::splits([Split { training: (0..30).collect(), held_out: (30..40).collect() }]);
    for (rule, measures) in [(Select::Cv, 0), (Select::Predict, 0), (Select::Ebic, 2)] {
        let own = fit(false, &a, &y).with_folds(folds.clone()).with_select(rule);
        assert_eq!(own.describe(&own.run().unwrap()).unwrap().held_out_measures.len(), measures);
    }
}
