use eht_problems::generate::Design;
use ndarray::aview1;

fn share(values: &[f64], wanted: f64) -> f64 {
    values.iter().filter(|&&value| value == wanted).count() as f64 / values.len() as f64
}

#[test]
fn a_regression_follows_the_papers_recipe() {
    let data = Design::new(400, 4000, 0.5).unwrap().regression(0.05, 1, 0).unwrap();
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
    let (train, test) =
        (design.classification(1, 5).unwrap(), design.classification_test(60, 1, 5).unwrap());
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

/// If this fails, a dependency has changed its draws, and stored seeds no longer mean what they did.
#[test]
fn the_draws_are_pinned() {
    let design = Design::new(3, 4, 0.5).unwrap();
    let data = design.regression(0.05, 1, 7).unwrap();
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
    assert_ne!(data, design.regression(0.05, 1, 8).unwrap());
    assert_ne!(data, design.regression(0.05, 2, 7).unwrap());
}

#[test]
fn impossible_designs_are_refused() {
    for (rows, columns, sparsity) in
        [(0, 5, 0.1), (1 << 20, 1 << 20, 0.1), (5, 5, 1.5), (5, 5, f64::NAN)]
    {
        assert!(Design::new(rows, columns, sparsity).is_err());
    }
    assert!(Design::new(5, 5, 0.2).unwrap().regression(-1.0, 0, 0).is_err());
}
