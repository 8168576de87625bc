use std::fs;

use hdf5::types::{FixedAscii, VarLenUnicode};
use ndarray::{arr0, array};
use serde_json::Value;

use crate::{Outcome, eht, repository, shown_in, with_hdf5};

/// The columns are orthogonal, so the answer is (3, 0), with F = ½(0.1² + 1²) + 0.5.
const PROBLEM: &str = r#"{"loss": "least_squares", "a": [[2, 0], [0, 1], [0, 0]], "b": [6, 0.1, 1],
    "lambda_pos": 0.5, "lambda_neg": 0.5}"#;

fn solve(contents: impl AsRef<[u8]>, flags: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("problem.json"), contents).unwrap();
    eht(folder.path(), &format!("solve problem.json --json {flags}"))
}

fn with(entries: &str) -> String {
    PROBLEM.replacen('{', &format!("{{{entries}, "), 1)
}

#[track_caller]
fn answer(outcome: &Outcome) -> Value {
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).unwrap()
}

#[track_caller]
fn assert_solved(outcome: &Outcome) {
    let answer = answer(outcome);
    assert_eq!((&answer["status"], &answer["x"][1]), (&"stationary".into(), &0.0.into()));
    assert!((answer["x"][0].as_f64().unwrap() - 3.0).abs() < 1e-6);
    assert!((answer["objective"].as_f64().unwrap() - 1.005).abs() < 1e-9);
}

#[test]
fn the_manual_shows_what_the_diabetes_problem_prints() {
    let outcome = eht(repository(), "solve data/diabetes.json");
    assert!(outcome.stdout.contains("stationary"), "{}", outcome.stderr);
    let shown = shown_in("docs/solvers.md", "solve data/diabetes.json");
    assert_eq!(shown.lines().count(), outcome.stdout.lines().count());
    // The count of iterations, the residual and the last digits follow the CPU's rounding.
    for (shown, found) in shown.lines().zip(outcome.stdout.lines()) {
        let [shown, found] = [shown, found].map(|line| line.split_whitespace().collect::<Vec<_>>());
        match (shown[1].parse::<f64>(), found[1].parse::<f64>()) {
            (Ok(a), Ok(b)) => assert!(shown[0] == found[0] && (a - b).abs() < 1e-3, "{found:?}"),
            _ => assert_eq!(shown[..2], found[..2]),
        }
    }
}

#[test]
fn flags_reach_every_golden_run_that_has_no_errors() {
    let cases: Vec<Value> =
        serde_json::from_slice(&fs::read(repository().join("data/golden.json")).unwrap()).unwrap();
    for (case, run) in cases
        .iter()
        .flat_map(|case| case["runs"].as_array().unwrap().iter().map(move |run| (case, run)))
    {
        if run.get("error_scale").is_some() {
            continue;
        }
        let mut flags = String::from("--stop paper --tol 2e-3 --max-iter 3000");
        for key in ["solver", "h", "beta", "epsilon", "gamma_factor", "l_factor"] {
            if let Some(value) = run.get(key) {
                flags += &format!(
                    " --{} {}",
                    key.replace('_', "-"),
                    value.to_string().trim_matches('"')
                );
            }
        }
        let outcome = solve(case.to_string(), &flags);
        assert_eq!(answer(&outcome)["iterations"], run["iterations"], "{}: {flags}", case["name"]);
        assert_eq!(outcome.stderr.contains("not stationary"), run["iterations"] == 3000);
    }
}

#[test]
fn every_method_solves_alone_and_under_continuation() {
    for method in ["eht", "iht", "aht", "fista", "iht_ls", "nmapg", "refit", "cd", "adaptive"] {
        assert_solved(&solve(PROBLEM, &format!("--solver {method}")));
        assert_solved(&solve(PROBLEM, &format!("--solver {method} --continuation")));
    }
    assert_eq!(answer(&solve(PROBLEM, ""))["solver"], "auto");
    assert_eq!(answer(&solve(PROBLEM, "--h 10"))["solver"], "eht");
    let ridged = answer(&solve(with(r#""ridge": 2"#), ""));
    assert!((ridged["x"][0].as_f64().unwrap() - 2.0).abs() < 1e-6);
}

#[test]
fn json_is_read_as_common_tools_write_it() {
    let utf16 = format!("\u{feff}{PROBLEM}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252 = [b"{\"name\": \"caf\xe9\",", &PROBLEM.as_bytes()[1..]].concat();
    let texts = [
        PROBLEM.to_owned(),
        format!("\u{feff}{}", PROBLEM.replace('\n', "\r\n")),
        with(r#""lower": -Infinity, "upper": [Infinity, 1e999]"#),
        with(r#""lower": "-inf", "upper": ["Inf", "Infinity"]"#),
        with(r#""lower": [null, 0], "upper": null, "x0": null, "lipschitz": 4"#),
        PROBLEM.replace("[6, 0.1, 1]", "[[6], [0.1], [1]]"),
    ];
    for contents in texts.map(String::into_bytes).into_iter().chain([utf16, windows_1252]) {
        assert_solved(&solve(contents, ""));
    }
}

#[test]
fn hdf5_is_read_with_rows_first_and_any_number_type() {
    let folder = tempfile::tempdir().unwrap();
    let solve_with = |name: &str, add: &dyn Fn(&hdf5::File)| {
        let user_block = if name.ends_with(".hdf5") { 512 } else { 0 };
        let mut options = hdf5::File::with_options();
        options.with_fcpl(|list| list.userblock(user_block));
        with_hdf5(
            || options.create(folder.path().join(name)),
            |file| {
                file.new_dataset_builder()
                    .with_data(&array![[2, 0], [0, 1], [0, 0]])
                    .create("a")
                    .unwrap();
                file.new_dataset_builder().with_data(&[6.0, 0.1, 1.0]).create("b").unwrap();
                file.new_dataset_builder().with_data(&arr0(0.5_f32)).create("lambda_pos").unwrap();
                file.new_dataset_builder().with_data(&array![[0.5]]).create("lambda_neg").unwrap();
                add(file);
            },
        );

        eht(folder.path(), &format!("solve {name} --json"))
    };
    let variable = |file: &hdf5::File| {
        let loss: VarLenUnicode = "least_squares".parse().unwrap();
        file.new_dataset_builder().with_data(&arr0(loss)).create("loss").unwrap();
    };
    assert_solved(&solve_with("variable.h5", &variable));
    assert_solved(&solve_with("attribute.hdf5", &|file| {
        let loss = FixedAscii::<13>::from_ascii("least_squares").unwrap();
        file.new_attr_builder().with_data(&arr0(loss)).create("loss").unwrap();
    }));
    solve_with("no_loss.h5", &|_| {}).assert_bad_input("\"loss\" is missing");
    let vast = solve_with("vast.h5", &|file| {
        variable(file);
        file.new_dataset::<f64>().chunk([8, 8]).shape([1 << 24, 1 << 24]).create("x0").unwrap();
    });
    vast.assert_bad_input("x0: the shape [16777216, 16777216] needs");
}

#[test]
fn bad_problems_name_their_cause() {
    for (contents, words) in [
        (String::new(), "empty"),
        ("a,b\n1,2\n".to_owned(), "neither HDF5 nor JSON"),
        (format!("[{PROBLEM}]"), "holds a list, but must hold one object"),
        ("[".repeat(100_000), "nested"),
        (with(r#""lowr": 0"#), "unknown key \"lowr\""),
        (with(r#""b": 0"#), "\"b\" is given twice"),
        (with(r#""y": 1"#), "\"y\" has no place in a least_squares problem"),
        (with(r#""format_version": 3, "future": 1"#), "format_version is 3"),
        (PROBLEM.replace("6, ", ""), "b has 2 entries, but needs 3: one for each row of a"),
        (with(r#""lower": 1"#), "lower is 1.0"),
        (with(r#""upper": [1, 1, 1]"#), "upper has 3 entries, but needs 2"),
        (with(r#""upper": 1, "x0": 2"#), "x0[0] is 2.0, outside its bounds"),
        (with(r#""lipschitz": [1, 2]"#), "must be one number"),
        (PROBLEM.replace("least_squares", "hinge"), "loss is \"hinge\""),
        (PROBLEM.replace(r#", "lambda_neg": 0.5"#, ""), "\"lambda_neg\" is missing"),
        (PROBLEM.replace("[0, 1]", "[0]"), "a[1] has 1 entries, but a[0] has 2"),
        (PROBLEM.replace("[0, 1]", "[0, NaN]"), "NaN at [1][1]"),
        (PROBLEM.replace("[0, 1]", "[0, null]"), "a[1][1] is null"),
        (PROBLEM.replace("0.1", "\"0,1\""), "b[1] is \"0,1\""),
        (PROBLEM.replace("[[2, 0], [0, 1], [0, 0]]", "[[], [], []]"), "3×0"),
    ] {
        solve(contents, "").assert_bad_input(words);
    }
    eht(repository(), "solve absent.json").assert_bad_input("absent.json: No such file");
}

#[test]
fn bad_flags_name_their_cause() {
    for (flags, words) in [
        ("--beta -1", "beta is -1.0"),
        ("--epsilon -1e-3", "epsilon is -0.001"),
        ("--h nan", "h is NaN"),
        ("--epsilon 0.1 --tol 0.1", "must exceed epsilon"),
        ("--solver iht --h 1", "h is a parameter of eht"),
        ("--solver auto --l-factor 2", "l_factor is a parameter of iht"),
        ("--continuation", "name the method to wrap"),
        ("--max-seconds 0", "max_seconds is 0.0"),
        ("--solver newton", "newton"),
    ] {
        solve(PROBLEM, flags).assert_bad_input(words);
    }
}

#[test]
fn a_wrong_lipschitz_constant_fails_and_says_so() {
    let outcome = solve(with(r#""lipschitz": 1"#), "--solver eht");
    assert_eq!(outcome.code, 1);
    assert!(
        outcome.stdout.contains("energy_rose") && outcome.stderr.contains("L_f = 1.0 is too small")
    );
}

#[test]
fn the_intercept_of_a_logistic_problem_is_its_last_coordinate() {
    let problem = |lambda| {
        format!(
            r#"{{"loss": "logistic", "a": [[0], [0], [0], [0]], "y": [1, 1, 1, 0], "lambda_pos": {lambda}, "lambda_neg": 0}}"#
        )
    };
    let free = solve(problem("[1, 0]"), "");
    assert!(
        (answer(&free)["x"][1].as_f64().unwrap() - 3_f64.ln()).abs() < 1e-6
            && free.stderr.is_empty()
    );
    assert_eq!(answer(&solve(problem("1"), ""))["x"], answer(&free)["x"]);
    assert_eq!(answer(&solve(problem(r#"1, "format_version": 1"#), ""))["x"][1], 0.0);
    solve(problem("[1]"), "").assert_bad_input("the last for the intercept");
}

#[test]
fn a_large_solve_gives_the_same_bits_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let entry =
        |(i, j): (usize, usize)| ((i * i + 3 * i * j + j * j * j) % 1009) as f64 / 504.0 - 1.0;
    let a = ndarray::Array2::from_shape_fn((600, 4000), entry);
    let b = &a.column(7) * 3.0 - &a.column(90) * 2.0;
    let loss: VarLenUnicode = "least_squares".parse().unwrap();
    with_hdf5(
        || hdf5::File::create(folder.path().join("wide.h5")),
        |file| {
            file.new_dataset_builder().with_data(&arr0(loss)).create("loss").unwrap();
            file.new_dataset_builder().with_data(&a).create("a").unwrap();
            file.new_dataset_builder().with_data(&b).create("b").unwrap();
            for key in ["lambda_pos", "lambda_neg"] {
                file.new_dataset_builder().with_data(&arr0(2.0)).create(key).unwrap();
            }
        },
    );
    let on = |threads| eht(folder.path(), &format!("solve wide.h5 --json --threads {threads}"));
    let alone = answer(&on(1));
    assert!(alone["status"] == "stationary" && alone["nonzeros"] != 0, "{}", alone["status"]);
    assert!(answer(&on(3)) == alone);
    on(0).assert_bad_input("threads is 0, but must be from 1 to 64");
}

#[test]
fn a_matrix_in_f32_gives_what_its_numbers_give_in_f64() {
    let folder = tempfile::tempdir().unwrap();
    let a = ndarray::Array2::from_shape_fn((40, 6), |(i, j)| ((i * (j + 2)) as f32).sin());
    let b = (&a.column(1) - &a.column(4) + 0.1 * &a.row(3).sum())
        .mapv(|b| f64::from(b) + 0.01 * f64::from(b).cos());
    let outcomes = [true, false].map(|is_single| {
        with_hdf5(
            || hdf5::File::create(folder.path().join("p.h5")),
            |file| {
                let matrix = file.new_dataset_builder();
                if is_single {
                    matrix.with_data(&a).create("a")
                } else {
                    matrix.with_data(&a.mapv(f64::from)).create("a")
                }
                .unwrap();
                file.new_dataset_builder().with_data(&b).create("b").unwrap();
                file.new_attr_builder().with_data(&arr0(2)).create("size").unwrap();
                eht_io::hdf_text::write_text(file, "loss", "least_squares").unwrap();
            },
        );
        let solved = ["auto", "omp", "search", "exact", "iht --products blas"].map(|solver| {
            answer(&eht(folder.path(), &format!("solve p.h5 --json --solver {solver}")))["loss"]
                .clone()
        });
        let fitted = answer(&eht(folder.path(), "fit p.h5 --json --max-size 2"));
        Vec::from_iter(
            solved.iter().chain([&fitted["path"][2]["loss"]]).map(|it| it.as_f64().unwrap()),
        )
    });
    assert!(
        outcomes[0].iter().zip(&outcomes[1]).all(|(a, b)| (a / b - 1.0).abs() < 1e-9),
        "{outcomes:?}"
    );
}

#[test]
fn huber_has_no_units() {
    let slope = |unit: f64| {
        let a = Vec::from_iter((0..20).map(|i| [f64::from(i)]));
        let y = (0..20)
            .map(|i| unit * (f64::from(i) + f64::from(i * i).sin() + 99.0 * f64::from(i == 17)));
        let problem =
            serde_json::json!({"loss": "huber", "a": a, "y": Vec::from_iter(y), "size": 1});
        answer(&solve(problem.to_string(), ""))["x"][0].as_f64().unwrap() / unit
    };
    assert!((slope(1.0) - 1.0).abs() < 0.1 && (slope(1e-4) - slope(1e4)).abs() < 1e-5);
}

#[test]
fn auto_never_means_another_solver() {
    solve(PROBLEM, "--solver auto --epsilon 0.1").assert_bad_input("epsilon");
    assert_eq!(answer(&solve(PROBLEM, "--epsilon 0.1"))["solver"], "eht");
}

#[test]
fn greedy_solvers_take_all_their_steps_in_any_units() {
    for solver in ["omp", "stepwise"] {
        let arguments = format!("solve stress/stepwise_units.json --json --solver {solver}");
        assert_eq!(answer(&eht(&crate::inputs::inputs(), &arguments))["nonzeros"], 3);
    }
}
