use eht_core::Operator;
use eht_problems::generate::{self, Correlation, Design, Signal, Trial};
use ndarray::{Array2, aview1};

fn share(values: &[f64], wanted: f64) -> f64 {
    values.iter().filter(|&&value| value == wanted).count() as f64 / values.len() as f64
}

#[test]
fn a_regression_follows_the_papers_recipe() {
    let data =
        generate::regression(Trial::new(Design::new(400, 4000, 0.5).unwrap(), 1, 0), 0.05).unwrap();
    let truth = data.truth();
    assert_eq!(share(truth, 0.0), 0.5);
    assert!((share(&truth[..2000], 0.0) - 0.5).abs() < 0.03, "the support is not shuffled");
    assert!(truth.iter().all(|x| (-1.0..=5.0).contains(x)));
    // An eighth of the nonzeros are clipped at each end.
    assert!([-1.0, 5.0].iter().all(|&end| (share(truth, end) - 0.0625).abs() < 0.015));
    assert!(data.a().mean().unwrap().abs() < 0.005 && (data.a().std(0.0) - 1.0).abs() < 0.005);
    let noise = &aview1(data.response()) - data.a().dot(&aview1(truth));
    assert!((noise.std(0.0) - 0.05).abs() < 0.006);
}

#[test]
fn training_and_test_rows_are_labelled_by_one_truth() {
    let design = Design::new(40, 1000, 0.4).unwrap();
    let (train, test) = (
        generate::classification(Trial::new(design, 1, 5)).unwrap(),
        generate::classification(Trial::new(design, 1, 5).with_part(generate::Part::Test, 60))
            .unwrap(),
    );
    let (intercept, weights) = train.truth().split_last().unwrap();
    assert_eq!(train.truth(), test.truth());
    assert_ne!(train.a()[[0, 0]], test.a()[[0, 0]]);
    assert_eq!(share(weights, 0.0), 0.6);
    assert!((share(weights, 1.0) - 0.2).abs() < 0.04 && (0.0..1.0).contains(intercept));
    for data in [&train, &test] {
        let scores = data.a().dot(&aview1(weights)) + *intercept;
        assert_eq!(scores.mapv(f64::signum).to_vec(), data.response());
    }
}

/// If this fails, a dependency has changed its draws, and stored seeds no longer mean what they
/// did.
#[test]
fn the_draws_are_pinned() {
    let design = Design::new(3, 4, 0.5).unwrap();
    let data = generate::regression(Trial::new(design, 1, 7), 0.05).unwrap();
    let found = [data.a()[[0, 0]], data.a()[[2, 3]], data.response()[0]]
        .into_iter()
        .chain(data.truth().to_vec());
    let found: Vec<f64> = found.collect();
    let pinned = [
        -0.8534610474794,
        1.5625049001171,
        0.6779001008916,
        0.0,
        0.0,
        -0.6409911793011,
        0.5280453628990,
    ];
    assert!(
        found.iter().zip(pinned).all(|(found, pinned)| (found - pinned).abs() < 1e-12),
        "{found:?}"
    );
    assert_ne!(data, generate::regression(Trial::new(design, 1, 8), 0.05).unwrap());
    assert_ne!(data, generate::regression(Trial::new(design, 2, 7), 0.05).unwrap());
}

#[test]
fn impossible_designs_are_refused() {
    for (rows, columns, sparsity) in [(0, 5, 0.1), (1 << 40, 5, 0.1), (5, 5, 1.5), (5, 5, f64::NAN)]
    {
        assert!(Design::new(rows, columns, sparsity).is_err());
    }
    assert!(
        generate::regression(Trial::new(Design::new(1 << 20, 1 << 20, 0.1).unwrap(), 0, 0), 0.0)
            .is_err()
    );
    assert!(generate::regression(Trial::new(Design::new(5, 5, 0.2).unwrap(), 0, 0), -1.0).is_err());
}

#[test]
fn columns_have_the_correlation_and_the_norm_asked_for() {
    let design = Design::new(40_000, 4, 0.5).unwrap();
    for (correlation, expected) in [
        (Correlation::Toeplitz(0.6), [1.0, 0.6, 0.36, 0.216]),
        (Correlation::Constant(0.6), [1.0, 0.6, 0.6, 0.6]),
    ] {
        let design = design.with_correlation(correlation).unwrap();
        let data = generate::regression(Trial::new(design, 1, 0), 0.0).unwrap();
        for ((i, j), product) in data.a().t().dot(&data.a()).indexed_iter() {
            assert!((product / 4e4 - expected[i.abs_diff(j)]).abs() < 0.025, "{correlation:?}");
        }
        let unit =
            generate::regression(Trial::new(design.with_unit_columns(true), 1, 0), 0.0).unwrap();
        assert!(unit.a().columns().into_iter().all(|c| (c.dot(&c) - 1.0).abs() < 1e-12));
        let misfit = unit.a().dot(&aview1(unit.truth())) - aview1(unit.response());
        assert!(misfit.abs().sum() < 1e-9);
    }
}

#[test]
fn each_signal_has_its_own_distribution() {
    for (signal, mean_square, least) in
        [(Signal::Normal, 1.0, 0.0), (Signal::Signs, 1.0, 1.0), (Signal::Uniform, 7.0 / 3.0, 1.0)]
    {
        let design = Design::new(1, 40_000, 1.0).unwrap().with_signal(signal);
        let data = generate::regression(Trial::new(design, 1, 0), 0.0).unwrap();
        let x = aview1(data.truth());
        assert!(x.mean().unwrap().abs() < 0.03 && x.iter().all(|x| x.abs() >= least));
        assert!((x.pow2().mean().unwrap() - mean_square).abs() < 0.03, "{signal:?}");
    }
}

#[test]
fn the_partial_dct_has_orthogonal_rows_and_agrees_with_its_cosines() {
    for (m, n) in [(1, 1), (5, 8), (12, 12), (9, 31), (40, 97)] {
        let sample =
            generate::partial_dct(Trial::new(Design::new(m, n, 0.4).unwrap(), 3, 0), 0.0).unwrap();
        let (dct, response, truth) = sample.into_parts();
        let a = Array2::from_shape_fn((m, n), |(i, j)| dct.column(j, &mut vec![0.0; m])[i]);
        assert!((a.dot(&a.t()) - Array2::<f64>::eye(m) * n as f64 / m as f64).abs().sum() < 1e-10);
        assert!((a.dot(&aview1(&truth)) - aview1(&response)).abs().sum() < 1e-10);
        let mut back = vec![f64::NAN; n];
        dct.adjoint(&response, &mut back);
        assert!((a.t().dot(&aview1(&response)) - aview1(&back)).abs().sum() < 1e-9);
    }
    assert!(generate::partial_dct(Trial::new(Design::new(9, 8, 0.5).unwrap(), 1, 0), 0.0).is_err());
}
