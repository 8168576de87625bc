//! `eht predict`, and the model file.

use std::fs;
use std::path::Path;

use crate::fit::{answer, clinic};
use crate::{Outcome, eht, repository};

fn predict(folder: &Path, text: &str, flags: &str) -> Outcome {
    fs::write(folder.join("new"), text).unwrap();
    eht(folder, &format!("predict m.json new {flags}"))
}

/// The first column, with NaN for an empty cell.
#[track_caller]
fn assert_predicts(outcome: &Outcome, expected: &[f64], tolerance: f64) {
    outcome.assert_says("");
    let rows = csv::Reader::from_reader(outcome.stdout.as_bytes()).into_records();
    let found: Vec<f64> = rows.map(|row| row.unwrap()[0].parse().unwrap_or(f64::NAN)).collect();
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || (a.is_nan() && b.is_nan());
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?}");
}

#[test]
fn columns_are_found_by_name_and_rows_keep_their_order() {
    let folder = clinic();
    let (folder, found) = (folder.path(), answer(folder.path(), "t.csv --model m.json"));
    for text in
        ["town,extra,dose\nOslo,x,1.5\n=Rome,,0\n", "Trial\n\nDOSE;Town\n1,5;Oslo\n;\n0;=Rome\n"]
    {
        assert_predicts(&predict(folder, text, ""), &[1.0, 1.0], 0.1);
    }
    let one = &found["path"][1];
    let at = |dose: f64| {
        one["intercept"].as_f64().unwrap() + dose * one["coefficients"]["dose"].as_f64().unwrap()
    };
    assert_predicts(&predict(folder, "dose\n2,5\n7\n", "--size 1"), &[at(2.5), at(7.0)], 0.0);
    assert_predicts(
        &predict(folder, "dose\n2\n\"\"\n7\n", "--size 1 --missing drop"),
        &[at(2.0), f64::NAN, at(7.0)],
        0.0,
    );
    assert_predicts(&predict(folder, "dose,town\n0,NA\n", "--missing mean"), &[0.0], 0.1);
    assert_eq!(eht(folder, "predict m.json t.csv --size 0").stdout.lines().count(), 61);

    for (text, flags, words) in [
        ("dose,age\n1,2\n", "", "has no column \"town\""),
        (
            "dose,town\n1,Oslo\n2,Paris\n",
            "",
            "line 3, column \"town\" holds \"Paris\", a level that the model has not seen",
        ),
        ("dose,town\n,Oslo\n", "", "line 2, column \"dose\" holds \"\", a missing value"),
        ("1 1:2\n", "", "has no column \"dose\""),
        ("dose\n1\n", "--size 99", "no model of size 99"),
    ] {
        predict(folder, text, flags).assert_bad_input(words);
    }
}

#[test]
fn classes_get_probabilities_and_their_labels_stay_text() {
    let folder = clinic();
    answer(folder.path(), "t.csv --target ill --drop y --positive =yes --model m.json");
    let outcome = predict(folder.path(), "dose\n-100\n100\n", "");
    assert_predicts(&outcome, &[0.0, 1.0], 1e-6);
    let labels: Vec<_> =
        outcome.stdout.lines().map(|line| line.split_once(',').unwrap().1).collect();
    assert_eq!(labels, ["class", "'@no", "'=yes"]);
}

#[test]
fn numbered_columns_are_matched_only_where_that_is_safe() {
    let folder = clinic();
    let fit = |text: &str, flags: &str| {
        fs::write(folder.path().join("old"), text).unwrap();
        answer(folder.path(), &format!("old --model m.json {flags}"));
    };
    fit("2 1:5 7:1\n4 7:2\n6 1:1 7:3\n10 7:5\n", "");
    assert_predicts(&predict(folder.path(), "0 7:4 9:1\n1:1\n", ""), &[8.0, 0.0], 1e-12);
    fit("5,1,2\n0,2,4\n1,3,6\n0,5,10\n", "");
    assert_predicts(&predict(folder.path(), "9,4\n", ""), &[8.0], 1e-12);
    fit("2,1,5\n4,2,0\n6,3,1\n10,5,0\n", "--target 1");
    predict(folder.path(), "4,9\n", "").assert_bad_input("by their places among 3");
    fit("1,2,y\n5,1,2\n0,2,4\n1,3,6\n0,5,10\n", "");
    assert_predicts(&predict(folder.path(), "2,1\n4,9\n", ""), &[8.0], 1e-12);
}

/// The file is of format 1, and must never change.
#[test]
fn a_stored_model_opens_and_a_newer_or_broken_one_is_refused() {
    let folder = clinic();
    let stored =
        fs::read_to_string(repository().join("crates/cli/tests/format1/model.json")).unwrap();
    let with = |model: &str| {
        fs::write(folder.path().join("m.json"), model).unwrap();
        predict(folder.path(), "dose,town\n1,Oslo\n,Bern\n", "")
    };
    assert_predicts(&with(&stored), &[0.0, 9.0], 1e-9);
    with(&stored.replace("\"format_version\": 1", "\"format_version\": 2"))
        .assert_bad_input("format_version is 2");
    with(&stored[..200]).assert_bad_input("is not a model");
    with(&stored.replace("\"name\": \"dose\"", "\"name\": \"x\"")).assert_bad_input("\"dose\"");
}
