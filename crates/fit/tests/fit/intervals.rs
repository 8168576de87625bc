//! Intervals after the selection. `cargo xtask compare --only sure` has the larger studies.

use eht_fit::{Fit, FitSettings, Interval, Select};
use eht_problems::family::Multinomial;
use ndarray::{Array1, Axis};

use crate::{
    assert_close, both_losses, correlated, fit, labels, narrow, normals, random, regression,
};

fn with_intervals(rule: Select, max_size: usize) -> FitSettings {
    FitSettings { intervals: true, select: Some(rule), ..narrow(max_size) }
}

#[test]
fn weak_effects_are_covered_where_plain_intervals_miss() {
    for is_logistic in [false, true] {
        let (mut all, mut covered, mut plainly) = (0.0, 0.0, 0.0);
        for seed in 0..120 {
            let random = &mut random(seed);
            let a = correlated(random, (150, 12), 0.0);
            // Among independent columns, each has about the same coefficient in any model.
            let effect = if is_logistic { 0.25 } else { 0.12 };
            let mean = effect * a.select(Axis(1), &[0, 1, 2, 3]).sum_axis(Axis(1));
            let y = if is_logistic { labels(random, &mean) } else { &mean + normals(random, 150) };
            let own = fit(is_logistic, &a, &y).with_settings(with_intervals(Select::Bic, 6));
            let path = own.run().unwrap();
            for (it, error) in
                path.intervals().iter().zip(own.describe(&path).unwrap().standard_errors)
            {
                let truth = if it.column < 4 { effect } else { 0.0 };
                all += 1.0;
                covered += f64::from((it.low..=it.high).contains(&truth));
                plainly += f64::from((it.estimate - truth).abs() <= 1.96 * error);
            }
        }
        assert!(
            (0.90..=0.99).contains(&(covered / all)) && plainly / all < 0.85,
            "{covered} and {plainly} of {all}"
        );
    }
}

#[test]
fn a_strong_effect_has_students_interval() {
    let (a, y) = regression(1, 0.1);
    let own = fit(false, &a, &y).with_settings(with_intervals(Select::Ebic, 6));
    let path = own.run().unwrap();
    assert_eq!(Vec::from_iter(path.intervals().iter().map(|it| it.column)), [1, 3, 6]);
    let errors = own.describe(&path).unwrap().standard_errors;
    for ((interval, value), error) in
        path.intervals().iter().zip(path.selected().coefficients()).zip(errors)
    {
        // The quantile for 76 degrees of freedom.
        assert_close((interval.high - value) / error, 1.991673, 1e-4);
        assert_close((value - interval.low) / error, 1.991673, 1e-4);
    }
}

#[test]
fn a_kept_column_is_not_confounded() {
    for columns in [12, 160] {
        let (mut covered, mut plainly) = (0, 0);
        for seed in 0..40 {
            let random = &mut random(seed);
            let mut a = correlated(random, (150, columns), 0.0);
            let cause = a.select(Axis(1), &[1, 2, 3]).sum_axis(Axis(1));
            a.column_mut(0).assign(&(&cause + normals(random, 150)));
            let y = 0.25 * cause + normals(random, 150);
            let own =
                fit(false, &a, &y).with_settings(with_intervals(Select::Ebic, 2)).with_kept([0]);
            let path = own.run().unwrap();
            let Interval { column: 0, low, high, .. } = path.intervals()[0] else {
                panic!("it comes first")
            };
            covered += usize::from(low <= 0.0 && 0.0 <= high);
            let error = own.describe(&path).unwrap().standard_errors[0];
            plainly += usize::from(path.selected().coefficients()[0].abs() <= 1.96 * error);
        }
        assert!(covered >= 35 && plainly <= 10, "{covered} and {plainly} of 40");
    }
}

#[test]
fn a_kept_column_that_others_explain_wholly_has_open_ends() {
    let (mut a, y) = regression(2, 1.0);
    let sum = &a.column(4) + &a.column(5);
    a.column_mut(0).assign(&sum);
    let path = fit(false, &a, &y)
        .with_settings(with_intervals(Select::Ebic, 5))
        .with_kept([0])
        .run()
        .unwrap();
    let Interval { estimate, low, high, .. } = path.intervals()[0];
    assert!(estimate.is_nan() && low == f64::NEG_INFINITY && high == f64::INFINITY);
}

#[test]
fn what_cannot_be_valid_is_refused_by_name() {
    let [(_, a, y), (_, _, classes)] = both_losses(3);
    let error = |fit: Fit<'_>| fit.run().unwrap_err().to_string();
    let with =
        |is_logistic, y, rule| fit(is_logistic, &a, y).with_settings(with_intervals(rule, 4));
    assert!(
        error(with(false, &y, Select::Predict))
            .contains("`intervals` does not go with `select predict`")
    );
    assert!(
        error(with(false, &y, Select::Ebic).with_ridge(1.0)).contains("does not go with `ridge`")
    );
    assert!(error(with(true, &classes, Select::Cv)).contains("does not go with `select cv`"));
    let separated = a.column(1).mapv(|it| f64::from(it > 0.0));
    assert!(error(with(true, &separated, Select::Ebic)).contains("coefficients are infinite"));
    let several =
        Fit::new(&Multinomial, &a, Array1::from_shape_fn(80, |i| (i % 3) as f64)).unwrap();
    assert!(
        error(several.with_settings(with_intervals(Select::Ebic, 4)))
            .contains("the loss multinomial")
    );
}
