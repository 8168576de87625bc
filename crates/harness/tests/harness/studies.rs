use eht_problems::generate::{self, Design, Trial};
use eht_results::{Results, Table};
use ndarray::{Axis, aview1};

use crate::run;

pub const STUDY: &str = r#"
# λ is small here.
format_version = 1
name = "small"
trials = 6
trace = ["objective", "length", "positives"]

[data.classification]
rows = 60
columns = 12
sparsity = [0.25, 0.125]
test_rows = 30
paper_measures = true

[problem]
lambda_pos = 0.02
lambda_neg = 0
lower = -1
upper = 1
start = 0.5

[stop]
tolerance = 1e-3

[[solver]]
label = "plain"
method = "iht"

[[solver]]
label = "damped"
method = "eht"
h = 3
"#;

/// One trial's row of every array, to the bit and without padding.
fn rows(results: &Results, trial: usize, with_timings: bool) -> Vec<(String, Vec<u64>)> {
    let cases = results.studies[0].cases.iter();
    let tables =
        cases.flat_map(|case| case.solvers.iter().map(|s| &s.measures).chain([&case.instance]));
    let arrays = tables
        .flat_map(|Table(arrays)| arrays)
        .filter(|(name, _)| with_timings || !name.ends_with("seconds"));
    let bits = |(name, array): (&String, &ndarray::ArrayD<f64>)| {
        let row = array.index_axis(Axis(0), trial);
        (
            name.clone(),
            row.iter().filter(|value| !value.is_nan()).map(|value| value.to_bits()).collect(),
        )
    };
    let solvers = results.studies[0].cases.iter().flat_map(|case| &case.solvers);
    let curves = solvers.flat_map(|solver| &solver.traces).map(|(name, trace)| {
        (name.clone(), trace.rows().nth(trial).unwrap().iter().map(|it| it.to_bits()).collect())
    });
    arrays.map(bits).chain(curves).collect()
}

#[test]
fn a_trial_is_the_same_alone_or_among_many_on_any_threads() {
    let classification = "[data.classification]\nrows = 60\ncolumns = 12\nsparsity = [0.25, 0.125]\ntest_rows = 30\npaper_measures = true";
    // Large enough that a BLAS with threads of its own would use them.
    let regression = "[data.regression]\nrows = 300\ncolumns = 110\nsparsity = [0.1]\nnoise = 0.05";
    for text in [STUDY.to_owned(), STUDY.replace(classification, regression)] {
        let (alone, serial, parallel) =
            (run(&text, 1, 1).unwrap(), run(&text, 8, 1).unwrap(), run(&text, 20, 8).unwrap());
        assert_eq!(rows(&alone, 0, false), rows(&parallel, 0, false));
        (0..8).for_each(|trial| {
            assert_eq!(rows(&serial, trial, false), rows(&parallel, trial, false))
        });
        assert_ne!(rows(&serial, 0, false), rows(&serial, 1, false));
    }
}

#[test]
fn results_come_back_from_disk_whole_and_in_order() {
    let written = run(STUDY, 4, 2).unwrap();
    let folder = tempfile::tempdir().unwrap();
    eht_results::write(&written, &folder.path().join("results.h5")).unwrap();
    let read = eht_results::read(&folder.path().join("results.h5")).unwrap();
    // NaN is not equal to itself, but prints the same.
    assert_eq!(format!("{read:?}"), format!("{written:?}"));
    (0..4).for_each(|trial| assert_eq!(rows(&read, trial, true), rows(&written, trial, true)));
    assert_eq!(read.studies[0].text, STUDY);
    assert_eq!(read.studies[0].cases[1].id.name, "m60_n12_s12p5");
}

#[test]
fn the_measures_are_those_of_the_stored_point() {
    let results = run(STUDY, 3, 1).unwrap();
    let solver = results.first_case("small").unwrap().solver("damped").unwrap();
    for (trial, x) in solver.measures.matrix("x").unwrap().outer_iter().enumerate() {
        let stored = |name| solver.column(name).unwrap()[trial];
        let test = generate::classification(
            Trial::new(Design::new(60, 12, 0.25).unwrap(), 9, trial as u64)
                .with_part(generate::Part::Test, 30),
        )
        .unwrap();
        let (w, truth) = (aview1(&x.as_slice().unwrap()[..12]), aview1(test.truth()));
        let error = |w: ndarray::Array1<f64>| {
            let guesses = (test.a().dot(&w) + x[12]).mapv(f64::signum);
            guesses.iter().zip(test.response()).filter(|(guess, label)| guess != label).count()
                as f64
                / 30.0
        };
        assert_eq!(stored("test_error"), error(w.mapv(|w| w.max(0.0))));
        assert_eq!(stored("test_error_signed"), error(w.to_owned()));

        let gap = (&x - &truth).pow2().sum().sqrt();
        assert!((stored("rel_err") - gap / x.dot(&x).sqrt()).abs() < 1e-12);
        assert!((stored("rel_err_true") - gap / truth.dot(&truth).sqrt()).abs() < 1e-12);
        let found = w.iter().filter(|&&w| w != 0.0).count() as f64;
        let shared = w.iter().zip(truth).filter(|&(w, t)| w * t != 0.0).count() as f64;
        assert_eq!([stored("true_positives"), stored("false_positives")], [shared, found - shared]);
        assert_eq!(stored("spa_rat"), shared / found.max(3.0));

        let last = stored("iterations") as usize;
        let curve = |name| solver.trace(name).unwrap().rows().nth(trial).unwrap();
        assert_eq!(
            [curve("objective")[last], curve("positives")[last]],
            [stored("objective"), stored("positives")]
        );
        assert_eq!(curve("length").len(), last + 1);
        assert!(curve("length")[last] >= (&x - 0.5).pow2().sum().sqrt());
    }
}
