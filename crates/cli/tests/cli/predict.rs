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
        ["town,extra,dose\nOslo,x,1.5\n=Rome,,0\n", "Trial\n\nDOSE;Town\n1,5;Oslo\n\n0;=Rome\n"]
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
    assert_eq!(labels, ["class,probability_of", "'@no,'=yes", "'=yes,'=yes"]);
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
    with(&stored.replace("\"format_version\": 1", "\"format_version\": 3"))
        .assert_bad_input("format_version is 3");
    with(&stored[..200]).assert_bad_input("is not a model");
    with(&stored.replace("\"name\": \"dose\"", "\"name\": \"x\"")).assert_bad_input("\"dose\"");
}

/// The file is of format 2, and must never change.
#[test]
fn a_model_remembers_its_codes_for_missing_values() {
    let folder = clinic();
    let folder = folder.path();
    let stored = repository().join("crates/cli/tests/format2/model.json");
    fs::copy(stored, folder.join("m.json")).unwrap();
    assert_predicts(&predict(folder, "dose\n3\n-999\n", ""), &[7.0, f64::NAN], 1e-9);
    for (flags, words) in [("--na -999", "a missing value"), ("", "--not-na")] {
        answer(folder, &format!("t.csv --model m.json {flags}"));
        let text = fs::read_to_string(folder.join("m.json")).unwrap();
        assert!(text.contains("\"format_version\": 2"));
        predict(folder, "dose\n-999\n", "--size 1").assert_bad_input(words);
    }
}

#[test]
fn an_empty_row_keeps_its_place() {
    let folder = clinic();
    let folder = folder.path();
    answer(folder, "t.csv --model m.json");
    for (text, filled) in [
        ("dose,id\n1,a\n,\n2,b\n,\n", &[true, false, true, false][..]),
        ("dose\n1\n\n2\n\n", &[true, false, true]),
    ] {
        let outcome = predict(folder, text, "--size 1 --missing drop");
        assert_eq!(Vec::from_iter(outcome.stdout.lines().skip(1).map(|it| it != "\"\"")), filled);
        predict(folder, text, "--size 1").assert_bad_input("line 3");
    }
    let trailing = predict(folder, "dose,id\n1,a\n,\n", "--size 1");
    trailing.assert_says("passed over line 3 (empty)");
}

#[test]
fn a_new_level_joins_the_unused_ones_unless_it_may_mean_a_used_one() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let towns = ["Oslo", "Bern", "Rome", "Riga", "2"];
    let rows = (0..20).map(|i| format!("{},{}\n", towns[i % 5], [11, 1, 1, 1, 3][i % 5]));
    fs::write(folder.join("t.csv"), "town,y\n".to_owned() + &rows.collect::<String>()).unwrap();
    answer(folder, "t.csv --model m.json");
    let outcome = predict(folder, "town\nParis\nOslo\n2.0\n", "");
    assert_predicts(&outcome, &[1.0, 11.0, 3.0], 1e-9);
    outcome.assert_says("in 1 of 3 rows a new level joined the levels without a coefficient");
    assert_predicts(&predict(folder, "town\nParis\nOSLO\n", "--unseen mean"), &[3.4, 3.4], 1e-9);
    predict(folder, "town\nParis\n", "--unseen error").assert_bad_input("--unseen mean");
    for near in ["oslo.", "Olso", "Osl"] {
        predict(folder, &format!("town\n{near}\n"), "").assert_bad_input("it may mean \"Oslo\"");
    }
}

#[test]
fn carried_cells_come_out_as_written_and_stay_text() {
    let folder = clinic();
    answer(folder.path(), "t.csv --model m.json");
    let text = "dose,id\n-1.50,007\n1,=1+1\n2,\x1b[2J\n";
    let outcome = predict(folder.path(), text, "--size 1 --carry id,dose");
    let carried: Vec<_> = outcome.stdout.lines().map(|it| it.rsplit_once(',').unwrap().0).collect();
    assert_eq!(carried, ["id,dose", "007,-1.50", "'=1+1,1", r"\u{1b}[2J,2"]);
}

#[test]
fn it_warns_of_rows_far_outside_and_scores_those_that_have_a_target() {
    let folder = clinic();
    answer(folder.path(), "t.csv --size 1 --model m.json");
    let outcome = predict(folder.path(), "dose,y\n14,28\n1000,\n-6,unknown\n3,6\n", "");
    outcome.assert_says(
        "2 of 4. The first is row 2, whose \"dose\" is 1000.0; the fitted range is 0.0 to 10.0",
    );
    outcome.assert_says("against the target in 2 of 4 rows");
    let plain = predict(folder.path(), "dose\n14\n", "").stderr;
    assert!(!plain.contains("warning") && !plain.contains("target"), "{plain}");
}

#[test]
fn a_model_is_never_written_over_its_data_on_standard_input() {
    let folder = clinic();
    let before = fs::read(folder.path().join("t.csv")).unwrap();
    let mut command = std::process::Command::new("sh");
    command.args(["-c", "\"$0\" fit - --model t.csv <t.csv", env!("CARGO_BIN_EXE_eht")]);
    crate::finish(crate::spawn(&mut command, folder.path())).assert_bad_input("t.csv");
    assert_eq!(fs::read(folder.path().join("t.csv")).unwrap(), before);
}

#[test]
fn no_name_turns_the_text_of_a_terminal_round() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), "a\u{202e}b,y\n1,2\n2,4.1\n3,5.9\n4,8\n").unwrap();
    for flags in ["", "--json", "--drop c"] {
        let outcome = eht(folder.path(), &format!("fit t.csv {flags}"));
        assert!(!(outcome.stdout + &outcome.stderr).contains('\u{202e}'), "{flags}");
    }
}
