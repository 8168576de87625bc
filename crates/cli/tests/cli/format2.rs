//! The frozen problem and study of format 2, and what the same keys meant in format 1.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::{eht, exported, repository};

/// A copy of the frozen files, in which `change` has been made to each.
fn copy_with(change: impl Fn(String) -> String) -> TempDir {
    let (folder, frozen) =
        (tempfile::tempdir().unwrap(), repository().join("crates/cli/tests/format2_solves"));
    for name in ["problem.json", "study.toml", "table.csv"] {
        let text = fs::read_to_string(frozen.join(name)).unwrap();
        fs::write(folder.path().join(name), change(text)).unwrap();
    }
    folder
}

fn solved(folder: &TempDir) -> Value {
    let outcome = eht(folder.path(), "solve problem.json --json");
    serde_json::from_str(&outcome.stdout).expect(&outcome.stderr)
}

#[test]
fn one_price_spares_the_intercept_and_in_format_1_it_does_not() {
    let found = solved(&copy_with(|text| text));
    assert!((found["x"][1].as_f64().unwrap() - 1.0).abs() < 1e-6 && found["x"][0] == 0.0);
    assert!((found["objective"].as_f64().unwrap() - 97.0 / 6.0).abs() < 1e-9);

    let old = solved(&copy_with(|text| {
        text.replace(r#"2, "loss": "huber", "huber_delta": 2"#, r#"1, "loss": "huber""#)
    }));
    assert_eq!(old["nonzeros"], 0);
    let objective = (1.345 * (50.0 - 1.345 / 2.0) + 1.5) / 6.0;
    assert!((old["objective"].as_f64().unwrap() - objective).abs() < 1e-9);
}

#[test]
fn a_study_estimates_delta_and_in_format_1_it_does_not() {
    let objective = |version: &str| {
        let folder = copy_with(|text| text.replace("format_version = 2", version));
        eht(folder.path(), "run study.toml --out out").assert_says("Computed 1 run");
        exported(folder.path(), "out")[0]["objective"].parse::<f64>().unwrap()
    };
    assert!((objective("format_version = 2") / 2859.02415 - 1.0).abs() < 1e-6);
    assert_eq!(objective(""), objective("format_version = 2"));
    // The residuals are at most 100 or so, and with δ = 1.345 each costs about δ times its size.
    assert!(objective("format_version = 1") < 134.5);
}
