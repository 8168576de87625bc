//! Studies of a user's own table.

use std::fs;

use eht_harness::Study;
use eht_results::Results;
use ndarray::Array2;

use crate::execute;

/// Its response is 3·x₁ − 2·x₃ exactly.
fn table() -> Array2<f64> {
    let mut table =
        Array2::from_shape_fn((40, 5), |(i, j)| ((i * i + 5 * i * j + 3 * j) % 11) as f64);
    table.outer_iter_mut().for_each(|mut row| row[4] = 3.0 * row[0] - 2.0 * row[2]);
    table
}

fn run_on(file: &str, keys: &str) -> Results {
    let folder = tempfile::tempdir().unwrap();
    let lines = |line: &dyn Fn(&[f64]) -> String| -> String {
        table().outer_iter().map(|row| line(&row.to_vec()) + "\n").collect()
    };
    let csv = lines(&|row| format!("{row:?}").replace(['[', ']'], ""));
    fs::write(folder.path().join("table.csv"), format!("a,b,c,d,y\n{csv}")).unwrap();
    let libsvm =
        lines(&|row| format!("{} 1:{} 2:{} 3:{} 4:{}", row[4], row[0], row[1], row[2], row[3]));
    fs::write(folder.path().join("table.svm"), libsvm).unwrap();
    let hdf = hdf5::File::create(folder.path().join("table.h5")).unwrap();
    let (a, y) = (table().slice(ndarray::s![.., ..4]).to_owned(), table().column(4).to_vec());
    hdf.new_dataset_builder().with_data(&a.as_standard_layout()).create("a").unwrap();
    hdf.new_dataset_builder().with_data(&y).create("y").unwrap();
    hdf.close().unwrap();
    let study = format!(
        "trials = 3\n[[solver]]\nmethod = 'cd'\n[data.file]\npath = '{file}'\nloss = 'least_squares'\n{keys}"
    );
    fs::write(folder.path().join("study.toml"), study).unwrap();
    execute(Study::read(folder.path().join("study.toml")).unwrap(), 2).unwrap()
}

#[test]
fn every_format_gives_the_same_splits_and_the_same_fit() {
    let keys = "centre = [true, false]\nunit_columns = [false, true]\n[problem]\nlambda = 0.01";
    let [csv, others @ ..] = ["table.csv", "table.svm", "table.h5"].map(|file| run_on(file, keys));
    for (index, case) in csv.studies[0].cases.iter().enumerate() {
        assert_eq!(
            [case.parameter("rows").unwrap(), case.parameter("test_rows").unwrap()],
            [30.0, 10.0]
        );
        let x = case.solvers[0].measures.matrix("x").unwrap();
        if case.parameter("unit_columns").unwrap() == 0.0 {
            assert!((&x - &ndarray::array![3.0, 0.0, -2.0, 0.0]).abs().sum() < 1e-5, "{x}");
        }
        // The held-out rows are scaled as the others were, or this would not be 0.
        assert!(case.solvers[0].column("test_error").unwrap().iter().all(|&error| error < 1e-9));
        for other in &others {
            let theirs = other.studies[0].cases[index].solvers[0].measures.matrix("x").unwrap();
            assert!((&x - &theirs).abs().sum() < 1e-4, "{}", case.id.label);
        }
    }
}

#[test]
fn each_trial_holds_out_other_rows_and_trains_on_the_rest() {
    // At x = 0 the errors are mean squares of the response.
    let results = run_on("table.csv", "centre = false\n[problem]\nlambda = 1e9");
    let solver = &results.studies[0].cases[0].solvers[0];
    let [train, test] = ["train_error", "test_error"].map(|name| solver.column(name).unwrap());
    let total = table().column(4).pow2().sum();
    assert!((0..3).all(|trial| (30.0 * train[trial] + 10.0 * test[trial] - total).abs() < 1e-8));
    assert!(test[0] != test[1] && test[1] != test[2]);
}
