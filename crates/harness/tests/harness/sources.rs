//! The field's standard problems, and instances that go out to files and come back.

use eht_core::Operator;
use eht_harness::{ProblemFile, Study, run::export_instances};
use eht_problems::RadialWavelets;
use eht_results::statistics::mean;
use eht_results::{Comparison, Results};
use ndarray::{Array1, Array2, aview1};

use crate::{execute, run};

fn study(data: &str, method: &str) -> String {
    format!("data.{data}\nproblem.size = 'true'\nsolver = [{{ method = '{method}' }}]")
}

fn column(results: &Results, name: &str) -> Vec<f64> {
    Comparison::new(results.studies[0].cases.iter().collect(), results.studies[0].criteria)
        .column(0, name)
}

/// A, b and x* of the first instance, as it is exported.
fn exported(data: &str) -> (Array2<f64>, Array1<f64>, Array1<f64>) {
    let folder = tempfile::tempdir().unwrap();
    export_instances(
        &Study::parse(&study(data, "omp")).unwrap().into_definition(),
        None,
        folder.path(),
    )
    .unwrap();
    let case = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
    let file = ProblemFile::read(&case.join("trial_0.h5")).unwrap().instance;
    (file.data.matrix.dense().into_owned(), file.data.response.into(), file.truth.unwrap().into())
}

#[test]
fn each_source_follows_its_recipe() {
    let (a, b, x) = exported(
        "sparse = { rows = 40, columns = 90, nonzeros_per_row = 0.25, entries_per_column = 4, noise = 0 }",
    );
    assert!(
        a.columns()
            .into_iter()
            .all(|it| it.iter().filter(|a| a.abs() == 0.5).count() == 4 && it.dot(&it) == 1.0)
    );
    assert!(
        (a.dot(&x) - b).iter().all(|it| it.abs() < 1e-12)
            && x.iter().filter(|&&x| x != 0.0).count() == 10
    );

    let (a, b, x) =
        exported("one_bit = { rows = 200, columns = 30, nonzeros = 3, noise = 0, flipped = 0.05 }");
    assert_eq!((a.dot(&x).mapv(f64::signum) - b).iter().filter(|&&it| it != 0.0).count(), 10);
    assert!((x.dot(&x) - 1.0).abs() < 1e-12);

    let (a, _, x) =
        exported("deconvolution = { columns = 256, nonzeros = 5, unit_columns = false }");
    assert!(
        a.indexed_iter().all(|((i, j), &entry)| entry == if i < j { 0.0 } else { a[[i - j, 0]] })
    );
    assert!(x.iter().all(|&x| x == 0.0 || x.abs() >= 0.1));

    let (a, b, x) = exported(
        "regression = { rows = 4000, columns = 6, nonzeros = 3, signal = 'ones_first', correlation = 0.5, snr = 2 }",
    );
    let (signal, noise) = (a.dot(&x), a.dot(&x) - b);
    assert_eq!(x.to_vec(), [1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    assert!((signal.dot(&signal) / noise.dot(&noise) - 2.0).abs() < 0.2);
}

#[test]
fn the_image_operator_has_orthonormal_rows_and_its_own_adjoint_and_norms() {
    let operator = RadialWavelets::new(16, 5, 2).unwrap();
    let (rows, columns) = operator.shape();
    let mut a = Array2::zeros((rows, columns));
    for j in 0..columns {
        a.column_mut(j).assign(&aview1(operator.column(j, &mut vec![0.0; rows])));
    }
    let (r, mut back) = (Array1::linspace(-1.0, 2.0, rows), Array1::zeros(columns));
    operator.adjoint(&r.to_vec(), back.as_slice_mut().unwrap());
    let norms =
        Array1::from(operator.column_norms().unwrap()).mapv(|it| it * it) - a.t().dot(&a).diag();
    let errors = [
        (a.dot(&a.t()) - Array2::<f64>::eye(rows)).flatten().to_owned(),
        a.t().dot(&r) - back,
        norms,
    ];
    assert!(errors.iter().flatten().all(|error| error.abs() < 1e-10));
}

#[test]
fn more_lines_give_a_better_picture() {
    let psnr = column(
        &run(&study("phantom = { side = 32, lines = [6, 40], noise = 0.001 }", "htp"), 1, 1)
            .unwrap(),
        "psnr",
    );
    assert!(psnr[0] < 25.0 && psnr[1] > 50.0, "{psnr:?}");
}

#[test]
fn the_relative_test_error_is_what_new_rows_show() {
    let data = "regression = { rows = 30, columns = 8, nonzeros = 2, correlation = 0.5, noise = 3, validation_rows = 30, test_rows = 20000 }";
    let results = run(&study(data, "lasso"), 4, 1).unwrap();
    let [expected, found] =
        ["relative_test_error", "test_error"].map(|name| mean(column(&results, name)));
    assert!(expected > 1.05 && (found / 9.0 / expected - 1.0).abs() < 0.02, "{expected}, {found}");
}

#[test]
fn exported_instances_give_the_same_results_as_a_source() {
    let text = study(
        "regression = { rows = 20, columns = 30, nonzeros = 4, snr = 3, validation_rows = 9, test_rows = 7 }",
        "relaxed_lasso",
    );
    let (folder, ours) =
        (tempfile::tempdir().unwrap(), Study::parse(&text).unwrap().with_trials(11));
    export_instances(&ours.clone().into_definition(), Some(9), folder.path()).unwrap();
    let case = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
    let again =
        Study::parse(&study(&format!("instances.path = {case:?}"), "relaxed_lasso")).unwrap();
    let (ours, again) = (execute(ours, 1).unwrap(), execute(again, 1).unwrap());
    for name in ["objective", "rel_err_true", "validation_error", "test_error"] {
        let (ours, again) = (column(&ours, name), column(&again, name));
        // A file holds its matrices by rows, so sums are taken in another order.
        let is_same = |i: usize| (again[i] / ours[i] - 1.0).abs() < 1e-12;
        assert!((0..11).all(is_same), "{name}: {ours:?} and {again:?}");
    }

    std::fs::write(case.join("other.json"), r#"{"a": [[1]], "b": [1]}"#).unwrap();
    let error = Study::parse(&study(&format!("instances.path = {case:?}"), "omp"))
        .err()
        .unwrap()
        .to_string();
    assert!(error.contains("other.json has 1×1"), "{error}");
}

#[test]
fn the_truth_in_a_table_of_arrays_is_used_in_the_units_of_the_study() {
    let (a, b, x) = exported("regression = { rows = 40, columns = 12, nonzeros = 3, noise = 0 }");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.h5");
    let fill = |file: &hdf5::File| {
        file.new_dataset_builder().with_data(&a).create("a")?;
        [("b", &b), ("x_true", &x)].into_iter().try_for_each(|(name, it)| {
            file.new_dataset_builder().with_data(it).create(name).map(drop)
        })
    };
    eht_io::hdf::write(&path, fill).unwrap();
    let results = run(
        &study(&format!("file = {{ path = {path:?}, loss = 'least_squares' }}"), "search"),
        2,
        1,
    )
    .unwrap();
    assert!(column(&results, "rel_err_true").iter().all(|&error| error < 1e-10));
}
