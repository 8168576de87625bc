//! Columns that a Gram matrix cannot tell apart, and models past the default cap.

use eht_fit::{End, Fit, Select};
use ndarray::{Array1, Array2, Axis, concatenate, s};
use rand::RngExt;

use crate::{assert_close, correlated, fit, labels, normals, random};

/// NIST's Filip: the ten powers of x, y, and the certified intercept and coefficients.
fn filip() -> (Array2<f64>, Array1<f64>, Vec<f64>) {
    let cells =
        include_str!("../../../../data/filip.csv").lines().skip(1).flat_map(|it| it.split(','));
    let table = Array1::from_iter(cells.map(|cell| cell.parse::<f64>().unwrap()));
    let table = table.into_shape_with_order((82, 11)).unwrap();
    let lines = include_str!("../../../../data/filip.json").lines();
    let certified =
        lines.filter_map(|it| it.split_once(": ")?.1.trim_end_matches(',').parse().ok());
    (table.slice(s![.., ..10]).to_owned(), table.column(10).to_owned(), certified.collect())
}

#[test]
fn filip_has_seven_digits_however_it_is_asked_for() {
    let (a, y, certified) = filip();
    let plain = || Fit::least_squares(&a, &y).unwrap();
    for fit in [
        plain(),
        plain().with_beam(1).with_select(Select::Size(10)),
        plain().with_kept(Vec::from_iter(0..10)),
        plain().with_bounds(f64::NEG_INFINITY, 0.0).with_select(Select::Size(10)),
        plain().with_weights(vec![3.0; 82]).with_ridge(1e-26),
    ] {
        let path = fit.run().unwrap();
        let found = [&[path.selected().intercepts()[0]], path.selected().coefficients()].concat();
        assert_eq!([found.len(), certified.len()], [11; 2]);
        found.iter().zip(&certified).for_each(|(found, it)| assert_close(found / it, 1.0, 5e-7));
    }
}

#[test]
fn start_and_end_times_give_the_fit_on_their_difference() {
    let random = &mut random(3);
    let start = (1.7e9 + 1e7 * normals(random, 200)).round();
    let duration = (30.0 + 10.0 * normals(random, 200)).round();
    let noise = correlated(random, (200, 6), 0.0);
    let column = |values: &Array1<f64>| values.clone().insert_axis(Axis(1));
    let times = concatenate![Axis(1), column(&start), column(&(&start + &duration)), noise];
    let plain = concatenate![Axis(1), column(&start), column(&duration)];
    let scores = 0.2 * (&duration - 30.0);
    for (is_logistic, y) in
        [(false, &scores + normals(random, 200)), (true, labels(random, &scores))]
    {
        let expected = fit(is_logistic, &plain, &y).with_select(Select::Size(2)).run().unwrap();
        let found = fit(is_logistic, &times, &y).run().unwrap();
        assert_eq!(found.selected().columns(), [0, 1]);
        assert_close(
            found.selected().coefficients()[1],
            expected.selected().coefficients()[1],
            1e-7,
        );
        assert_eq!(found.models().len(), 9);
    }

    // In minutes the difference is rounded, and still adds nothing to the two times.
    let all = concatenate![Axis(1), times, column(&(&duration / 60.0))];
    let path = fit(false, &all, &(&scores + normals(random, 200))).run().unwrap();
    assert_eq!((path.models().len(), path.dependent_columns().len()), (9, 1));
}

#[test]
fn a_noise_free_model_past_the_cap_is_found_or_the_cap_is_blamed() {
    let random = &mut random(5);
    let a = correlated(random, (200, 400), 0.0);
    let sign = |j: usize| {
        if j >= 45 {
            0.0
        } else if random.random_bool(0.5) {
            1.0
        } else {
            -1.0
        }
    };
    let y = a.dot(&Array1::from_iter((0..400).map(sign)));
    let plain = || Fit::least_squares(&a, &y).unwrap().with_intercept(false);
    let path = plain().run().unwrap();
    assert_eq!((path.selected().columns(), path.end()), (&Vec::from_iter(0..45)[..], End::Exact));
    assert!(plain().with_max_size(30).run().unwrap().is_stopped_by_cap());

    let of_noise = Fit::least_squares(&a, normals(random, 200)).unwrap().run().unwrap();
    assert_eq!((of_noise.models().len(), of_noise.is_stopped_by_cap()), (31, false));
}

#[test]
fn a_bound_that_overflows_the_loss_is_an_error() {
    let (a, y, _) = filip();
    let fit = Fit::least_squares(&a, &y).unwrap().with_kept([0]);
    let error = fit.with_column_bounds(0, 1e200, f64::INFINITY).run().unwrap_err();
    assert!(error.to_string().contains("overflows"), "{error}");
}
