//! `--prove` and the solver `exact`, against optima from elsewhere.

use std::fs;
use std::io::{BufRead, BufReader};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::fit::answer;
use crate::{eht, exported, finish, repository, start};

const STUDY: &str = r#"
trials = 3
data.regression = { rows = 40, columns = 12, nonzeros = 4, correlation = 0.9, noise = 2 }
problem.size = 4
solver = [{ method = ["omp", "exact"] }]
"#;

fn optima() -> Value {
    serde_json::from_slice(&fs::read(repository().join("data/exact/optima.json")).unwrap()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_fit_proves_every_size_of_forty_columns_even_from_a_poor_search() {
    let flags = "data/exact/t200x40_r80_s1.csv --max-size 40 --beam 1 --prove";
    let (found, optima) = (answer(repository(), flags), optima());
    let sizes = optima["t200x40_r80_s1"]["rss"].as_array().unwrap();
    for (size, best) in (1..).zip(sizes.iter().map(number)) {
        let entry = &found["path"][size];
        assert_eq!(entry["proved"], true);
        assert!((number(&entry["loss"]) / best - 1.0).abs() < 1e-9, "size {size}");
        assert!((1.0 - 1e-9..=1.0).contains(&(number(&entry["lower_bound"]) / best)));
    }
}

#[test]
fn a_solve_proves_an_instance_of_example_3() {
    let table = fs::read_to_string(repository().join("data/exact/example3_400x50.csv")).unwrap();
    let numbers = |line: &str| line.split(',').map(|it| it.parse().unwrap()).collect();
    let mut a: Vec<Vec<f64>> = table.lines().skip(1).map(numbers).collect();
    let y: Vec<f64> = a.iter_mut().map(|row| row.pop().unwrap()).collect();
    let prices = [vec![0.05; 50], vec![0.0]].concat();
    let problem = json!({"loss": "logistic", "a": a, "y": y, "lambda_pos": prices, "lambda_neg": 0, "lower": -1, "upper": 1});
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.json"), problem.to_string()).unwrap();
    let best = number(&optima()["example3_400x50"]["objective"]);
    for (flags, status) in [("", "optimal"), ("--max-iter 2", "iteration_limit")] {
        let [one, two] = [1, 2].map(|n| {
            eht(folder.path(), &format!("solve p.json --solver exact --json --threads {n} {flags}"))
        });
        let found: Value = serde_json::from_str(&one.stdout).unwrap();
        let [objective, bound, gap] =
            ["objective", "lower_bound", "gap"].map(|key| number(&found[key]));
        assert_eq!((&found["status"], &one.stdout), (&json!(status), &two.stdout));
        assert!(bound <= best && objective > best * (1.0 - 1e-9), "{found}");
        assert_eq!(
            (gap == 0.0, one.stderr.contains("not proved")),
            (flags.is_empty(), !flags.is_empty())
        );
        assert!(gap > 0.0 || objective < best * (1.0 + 1e-6));
    }
}

#[test]
fn an_interrupt_ends_a_proof_with_its_gaps() {
    let mut child = start(repository(), "fit data/breast_cancer.csv --beam 1 --prove --json");
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("sizes proved, and the widest gap is")));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let outcome = finish(child);
    outcome.assert_says("the proof was stopped with a gap");
    let path = &serde_json::from_str::<Value>(&outcome.stdout).unwrap()["path"];
    assert_eq!((&path[1]["proved"], &path[12]["proved"]), (&json!(true), &json!(false)));
}

#[test]
fn a_time_limit_needs_a_proof_and_must_be_positive() {
    eht(repository(), "fit data/diabetes.csv --max-seconds 1").assert_bad_input("--prove");
    eht(repository(), "fit data/diabetes.csv --prove --max-seconds -1").assert_bad_input("above 0");
}

#[test]
fn proofs_are_added_to_a_study_that_has_been_run() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("s.toml"), STUDY).unwrap();
    eht(folder, "run s.toml --out out").assert_says("Computed 6 runs");
    let (before, proving) = (exported(folder, "out"), eht(folder, "run s.toml --out out --prove"));
    assert!(proving.stdout.contains("3 of 3 problems proved"), "{}", proving.stderr);
    for (before, after) in before.iter().zip(exported(folder, "out")) {
        let [optimum, objective] =
            ["optimum", "objective"].map(|key| after[key].parse::<f64>().unwrap());
        assert_eq!(before["seconds"], after["seconds"]);
        assert!(optimum <= objective * (1.0 + 1e-9));
        assert!(
            after["solver"] == "omp"
                || (after["status"] == "optimal" && objective <= optimum * (1.0 + 1e-9))
        );
    }
    assert!(folder.join("out/figures/optimum.svg").exists());
}
