//! EBIC, λ and cross-validation, each against its definition.

use eht_fit::{End, Folds, Select};
use ndarray::{Array1, Axis};

use crate::{assert_close, both_losses, correlated, fit, normals, random, regression};

#[test]
fn ebic_and_lambda_select_by_their_formulas() {
    let (a, y) = regression(1, 1.0);
    let path = fit(false, &a, &y).run().unwrap();
    assert_eq!(path.selected().columns(), [1, 3, 6]);
    for model in path.models() {
        let price = model.size() as f64 * (80_f64.ln() + 2.0 * 8_f64.ln());
        assert_close(model.ebic().unwrap(), 80.0 * (model.loss() / 80.0).ln() + price, 1e-12);
    }
    let tie = 0.5 * (path.models()[2].loss() - path.models()[3].loss());
    let size_at = |lambda| {
        fit(false, &a, &y).with_select(Select::Lambda(lambda)).run().unwrap().selected().size()
    };
    assert_eq!([1.001 * tie, 0.999 * tie].map(size_at), [2, 3]);
}

#[test]
fn ebic_finds_nothing_in_wide_noise() {
    for (seed, shape) in [(20, 200), (30, 30), (12, 10), (40, 1000)].into_iter().enumerate() {
        let random = &mut random(seed as u64);
        let path = fit(false, correlated(random, shape, 0.0), &normals(random, shape.0))
            .with_beam(3)
            .run()
            .unwrap();
        assert!(path.selected().size() <= 1, "{shape:?}: {}", path.selected().size());
    }
}

#[test]
fn the_default_cap_rises_to_a_large_truth() {
    let random = &mut random(2);
    let a = correlated(random, (1500, 90), 0.0);
    let y = a.slice(ndarray::s![.., ..45]).sum_axis(Axis(1)) + normals(random, 1500);
    let path = fit(false, &a, &y).with_beam(1).run().unwrap();
    assert_eq!(path.selected().columns(), (0..45).collect::<Vec<_>>());
    assert_eq!((path.models().len(), path.end()), (61, End::MaxSize));
}

#[test]
fn each_fold_is_scaled_and_fitted_as_a_table_of_its_own() {
    for (is_logistic, a, y) in both_losses(3) {
        // A ridge is on the scaled coefficients, so scaling by all rows would show.
        let folds = Folds::given((0..80).map(|i| i % 4));
        let validated = || fit(is_logistic, &a, &y).with_ridge(0.5).with_folds(folds.clone());
        let path = validated().with_select(Select::Cv).run().unwrap();
        let errors_in = |fold: usize| {
            let (held, rest): (Vec<usize>, Vec<usize>) = (0..80).partition(|i| i % 4 == fold);
            let own = fit(is_logistic, a.select(Axis(0), &rest), &y.select(Axis(0), &rest))
                .with_ridge(0.5)
                .run()
                .unwrap();
            let error = |model: &eht_fit::Model| {
                let misses = Array1::from(model.predict(a.select(Axis(0), &held)).unwrap())
                    - y.select(Axis(0), &held);
                if is_logistic { -(1.0 - misses.abs()).ln() } else { misses.pow2() }.mean().unwrap()
            };
            own.models().iter().map(error).collect::<Vec<_>>()
        };
        let errors = [0, 1, 2, 3].map(errors_in);
        for model in path.models() {
            let each = Array1::from_iter(errors.iter().map(|fold| fold[model.size()]));
            assert_close(model.cv_error().unwrap(), each.mean().unwrap(), 1e-9);
            assert_close(model.cv_standard_error().unwrap(), each.std(1.0) / 2.0, 1e-9);
            assert!(path.selected().cv_error() <= model.cv_error());
        }
        let bar =
            path.selected().cv_error().unwrap() + path.selected().cv_standard_error().unwrap();
        let smallest = path.models().iter().position(|model| model.cv_error().unwrap() <= bar);
        assert_eq!(
            Some(validated().with_select(Select::Cv1se).run().unwrap().selected().size()),
            smallest
        );
    }
}

#[test]
fn random_folds_follow_their_seed() {
    let (a, y) = regression(4, 1.0);
    let error = |seed| {
        fit(false, &a, &y).with_folds(Folds::random(5, seed)).run().unwrap().selected().cv_error()
    };
    assert!(error(1) == error(1) && error(1) != error(2));
}
