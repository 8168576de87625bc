//! What a study's lists span, and what is refused before any work.

use eht_harness::Study;
use eht_harness::run::{RunSettings, StudyRun};

use crate::run;
use crate::studies::STUDY;

const GRID: &str = r#"
[data.regression]
rows_per_column = [0.5, 2]
columns = 20
nonzeros = 3
signal = ["signs", "normal"]
correlation = 0.5
correlation_model = "constant"
unit_columns = true

[problem]
lambda_share = [0.99, 1.01]
ridge = 0.1
upper = 0.5

[[solver]]
method = ["iht", "nmapg"]
l_factor = [1.000001, 2]
"#;

#[test]
fn every_list_is_an_axis() {
    let results = run(GRID, 3, 2).unwrap();
    let cases = &results.studies[0].cases;
    assert_eq!(cases.len(), 8);
    assert_eq!(cases[3].id.name, "m10_n20_s15_signal_normal_lambda_share_1p01");
    assert_eq!(cases[4].id.label, "regression rows_per_column=2 signal=signs lambda_share=0.99");
    assert_eq!(cases[4].parameter("rows").unwrap(), 40.0);
    assert!(cases[4].instance.matrix("x_true").unwrap().outer_iter().all(|x| x.abs().sum() == 3.0));
    let labels: Vec<_> = cases[0].solvers.iter().map(|solver| &solver.id.label).collect();
    assert_eq!(
        labels,
        ["iht l_factor=1.000001", "iht l_factor=2", "nmapg l_factor=1.000001", "nmapg l_factor=2"]
    );
}

#[test]
fn zero_stops_being_a_fixed_point_at_a_share_of_one() {
    let dct = "[data.dct]\nrows = 12\ncolumns = 20\nnonzeros = 3\n\n".to_owned()
        + &GRID[GRID.find("[problem]").unwrap()..];
    for text in [GRID, &dct] {
        for case in &run(text, 5, 2).unwrap().studies[0].cases {
            let moves = case.parameter("lambda_share").unwrap() < 1.0;
            let nonzeros = case.solvers[0].column("nonzeros").unwrap();
            assert!(nonzeros.iter().all(|&count| (count > 0.0) == moves), "{}", case.id.label);
        }
    }
}

#[test]
fn a_case_with_nothing_random_has_one_trial() {
    let text = "data.quadratic.hessian = [[2]]\nproblem = { lambda = 0, start = [1, 'random'] }\n\
                stop.max_iterations = 0\n[[solver]]\nmethod = 'iht'";
    let results = run(text, 4, 1).unwrap();
    let starts =
        |case: usize| results.studies[0].cases[case].solvers[0].measures.matrix("x").unwrap();
    assert_eq!(starts(0), ndarray::array![[1.0]]);
    assert!(
        starts(1).len() == 4
            && starts(1).std(0.0) > 0.1
            && starts(1).iter().all(|x| x.abs() <= 1.0)
    );
}

#[test]
fn a_bad_study_is_refused_with_its_cause_when_it_is_read() {
    let many = format!("{:?}", (1..=200).collect::<Vec<_>>());
    for (right, wrong, words) in [
        ("format_version = 1", "format_version = 3\nfuture = 1", "format_version is 3"),
        ("test_rows", "tset_rows", "line 12: unknown key `tset_rows`; did you mean `test_rows`?"),
        ("trials", "Trails", "line 5: unknown key `Trails`; did you mean `trials`?"),
        ("tolerance", "tol", "did you mean `tolerance`?"),
        ("lambda_pos", "lamda_pos", "did you mean `lambda_pos`?"),
        ("[[solver]]", "[[solvers]]", "did you mean `solver`?"),
        ("data.classification", "data.clasification", "did you mean `classification`?"),
        ("\"iht\"", "\"nmagp\"", "unknown name `nmagp`; did you mean `nmapg`?"),
        (
            "rows = 60",
            "rows = -60",
            "line 9: invalid value: integer `-60`, expected a whole number",
        ),
        ("rows = 60", "", "give either rows or rows_per_column"),
        ("rows = 60", "rows = 60\nnoise = 1", "noise has no place in classification data"),
        ("rows = 60", "rows = 60\ncorrelation = 1", "correlation is 1.0"),
        (
            "rows = 60\ncolumns = 12",
            &format!("rows = {many}\ncolumns = {many}"),
            "span 80000 combinations",
        ),
        ("\"plain\"", "\"damped\"", "\"damped\" is already in use"),
        ("\"plain\"", "\"two\\nlines\"", "must be one line"),
        ("0.25, 0.125", "", "line 11: the list is empty"),
        ("0.25, 0.125", "0.25, 0.25", "holds 0.25 twice"),
        ("0.25, 0.125", "0.25, 25", "sparsity is 25.0"),
        ("h = 3", "l_factor = 3", "l_factor is a parameter of iht"),
        ("h = 3", "h = [3, -3]", "\"damped\": h is -3.0"),
        ("h = 3", "epsilon = 1e-3", "must exceed epsilon"),
        ("method = \"iht\"", "command = [\"no-such-program x\"]", "is not a program"),
        ("method = \"iht\"", "command = [\"sh\"]\nparameters.k = 1", "holds {k}"),
        ("method = \"iht\"", "", "either method or command"),
        ("lambda_neg = 0", "", "give lambda, or lambda_share"),
        ("lambda_neg = 0", "lambda = 1\nlambda_share = 1", "give lambda, or lambda_share"),
        ("lower = -1", "lower = 1", "lower is 1.0"),
        ("start = 0.5", "start = [0, 2]", "start holds 2, outside the bounds"),
        ("start = 0.5", "x0 = [0, 0]", "x0 has 2 entries, but needs 13"),
        ("tolerance = 1e-3", "max_seconds = -1", "max_seconds is -1.0"),
    ] {
        let message = Study::parse(&STUDY.replace(right, wrong)).err().expect(wrong).to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn memory_refuses_a_study_or_caps_its_workers() {
    let threads = |data: &str, solver: &str, gigabytes: f64| {
        let text =
            format!("problem.lambda = 1\n[data.{data}\nsparsity = 0.1\n[[solver]]\n{solver}");
        let settings =
            RunSettings { threads: Some(8), max_memory: Some(1e9 * gigabytes), shard: None };
        let study = Study::parse(&text).unwrap();
        let run = StudyRun::new(
            vec![study.clone().into_definition()],
            crate::plan(&study).unwrap(),
            settings,
        );
        run.map(|run| run.threads).map_err(|error| error.to_string())
    };
    // Its matrix takes 800 MB and the coarse copy 100, and what this process holds already counts too.
    let (dense, method) = ("regression]\nrows = 10000\ncolumns = 10001", "method = 'iht'");
    assert_eq!([1.5, 3.2].map(|gigabytes| threads(dense, method, gigabytes)), [Ok(1), Ok(3)]);
    assert!(
        threads(dense, method, 0.8).unwrap_err().contains("a trial of 10000×10001 needs 911 MB")
    );

    let matrix_free = "dct]\nrows = 50000\ncolumns = 100000";
    assert!(threads(matrix_free, method, 1.0).is_ok());
    assert!(
        threads(matrix_free, "command = ['sh']", 1.0).unwrap_err().contains("as a dense matrix")
    );
}
