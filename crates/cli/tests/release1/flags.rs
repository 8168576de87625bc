//! The program's commands, flags, JSON and exit statuses.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};

use crate::{A, B, BEST, STUDY, assert_near};

/// A child would inherit the HDF5 files that another test has open, with their locks.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn run(folder: &Path, arguments: &str) -> Output {
    let _alone = alone();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eht"));
    command.args(arguments.split_whitespace()).current_dir(folder).output().unwrap()
}

#[track_caller]
fn eht(folder: &Path, arguments: &str) -> String {
    let output = run(folder, arguments);
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn numbers<'a>(values: impl IntoIterator<Item = &'a Value>) -> Vec<f64> {
    values.into_iter().map(|value| value.as_f64().unwrap()).collect()
}

#[test]
fn solve() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let problem = json!({"format_version": 1, "name": "p", "loss": "least_squares", "a": A, "b": B,
        "lambda_pos": 0.5, "lambda_neg": [0.5, 0.5, 0.5], "lower": -5, "upper": "inf",
        "x0": [3, 0, -1], "ridge": 0, "lipschitz": 4});
    fs::write(folder.join("p.json"), problem.to_string()).unwrap();
    for flags in [
        "auto --max-iter 1000 --max-seconds 600 --threads 1 --stop settled",
        "eht --h 10 --beta 0.01 --epsilon 1e-7 --gamma-factor 1 --tol 1e-6 --stop paper",
        "iht --l-factor 1.1 --continuation",
        "iht_ls --eta 1e-4",
        "aht",
        "fista",
        "nmapg",
        "refit",
        "cd",
        "adaptive",
    ] {
        let answer = eht(folder, &format!("solve p.json --json --solver {flags}"));
        let answer: Value = serde_json::from_str(&answer).unwrap();
        assert_eq!([&answer["status"], &answer["name"]], ["stationary", "p"]);
        assert_near(&numbers(answer["x"].as_array().unwrap()), &BEST);
        let keys = ["objective", "loss", "nonzeros", "residual", "tolerance"];
        assert_near(&numbers(keys.map(|key| &answer[key])), &[1.02, 0.02, 2.0, 0.0, 0.0]);
        assert!(answer["iterations"].is_u64() && answer["gradients"].is_u64());
        assert!(answer["solver"].is_string());
    }
    assert_eq!(run(folder, "solve absent.json").status.code(), Some(2));
}

#[test]
fn fit_and_predict() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let row = |i: usize| {
        let ([p, q, r], y) = (A[i % 4], B[i % 4]);
        format!("{i},{p},{q},{r},7,1,{},{},{y}\n", i / 4, if p > 0.0 { "yes" } else { "no" })
    };
    let rows: String = (0..12).map(row).collect();
    fs::write(folder.join("t.csv"), format!("id,p,q,r,site,w,fold,class,y\n{rows}")).unwrap();
    let fit = |flags: &str| -> Value {
        let shared = "--json --weights w --fold-column fold --categorical site --missing drop";
        serde_json::from_str(&eht(folder, &format!("fit t.csv {shared} {flags}"))).unwrap()
    };

    let bounded = fit(
        "--target y --loss least_squares --drop id,class --size 2 --keep p --lower r=-1 \
                       --upper 5 --no-intercept --beam 4 --threads 1 --model m.json --plot path.svg",
    );
    let (selected, named) = (&bounded["selected"], &bounded["selected"]["coefficients"]);
    let found = [&named["p"], &named["r"], &selected["intercept"], &selected["loss"]];
    assert_near(&numbers(found), &[3.0, -1.0, 0.0, 12.12]);
    assert_eq!([&bounded["path"][1]["size"], &bounded["rows"]], [2, 12]);
    assert!(folder.join("path.svg").exists());
    let predicted = eht(folder, "predict m.json t.csv --size 1 --missing error");
    assert_eq!(predicted.lines().next(), Some("prediction"));
    assert_near(&[predicted.lines().nth(1).unwrap().parse().unwrap()], &[3.0]);

    for rule in ["--lambda 0.1", "--max-size 1 --select ebic", "--max-size 1 --select cv1se"] {
        let found = fit(&format!(
            "--target class --loss logistic --positive yes --drop id,y --ridge 0.01 {rule}"
        ));
        assert_eq!(found["classes"], json!(["no", "yes"]));
        assert!(found["selected"]["coefficients"]["p"].as_f64() > Some(0.0));
    }
    eht(folder, "fit t.csv --drop id,class,fold --max-size 2 --select cv --folds 3 --seed 2");
}

#[test]
fn studies() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("s.toml"), STUDY).unwrap();
    for shard in ["1/2", "2/2"] {
        let flags = "--out out --trials 4 --seed 1 --threads 1 --max-memory 8 --fresh";
        eht(folder, &format!("run s.toml {flags} --shard {shard}"));
    }
    eht(folder, "merge out");
    fs::remove_file(folder.join("out/report.html")).unwrap();
    eht(folder, "report out");
    for file in ["results.h5", "report.html", "figures"] {
        assert!(folder.join("out").join(file).exists(), "{file}");
    }
    let trials = eht(folder, "export out");
    assert_eq!(trials.lines().count(), 5);
    let header: Vec<_> = trials.lines().next().unwrap().split(',').collect();
    for column in ["case", "solver", "trial", "status", "solved", "iterations", "objective"] {
        assert!(header.contains(&column), "{column}");
    }
    eht(folder, "reproduce --out paper --trials 1 --seed 1 --threads 1 --shard 1/100");
    assert_eq!(run(folder, "merge paper").status.code(), Some(1));

    // These need a cluster. Every flag before --help must parse.
    let slurm = "--slurm --shards 2 --partition p --time 5 --mem 1G --account a";
    eht(folder, &format!("run s.toml {slurm} --help"));
    assert!(eht(folder, "--version").starts_with("eht "));
    assert!(eht(folder, "completions bash").contains("reproduce"));
}
