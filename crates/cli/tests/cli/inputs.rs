//! The small files of `tests/inputs`, each of which could give a wrong answer without a word.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::fit::answer;
use crate::{eht, exported, repository};

pub fn inputs() -> PathBuf {
    repository().join("crates/cli/tests/inputs")
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|it| it.as_str().unwrap()).collect()
}

#[test]
fn each_table_gets_what_its_case_expects() {
    let cases: Vec<Value> =
        serde_json::from_slice(&fs::read(inputs().join("cases.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 34);
    for case in cases {
        let (folder, expect) = (inputs().join(case["name"].as_str().unwrap()), &case["expect"]);
        let flags = texts(&case["args"]).join(" ");
        let arguments = format!("{} {flags}", case["file"].as_str().unwrap());
        let outcome = eht(&folder, &format!("fit {arguments} --json"));
        texts(&expect["refuse"]).iter().for_each(|words| outcome.assert_bad_input(words));
        texts(&expect["warn"]).iter().for_each(|words| outcome.assert_says(words));
        assert!(texts(&expect["prints"]).iter().all(|it| outcome.stdout.contains(it)), "{case}");
        let found = || serde_json::from_str::<Value>(&outcome.stdout).expect(&outcome.stderr);
        if let Some(clean) = expect["same_as"].as_str() {
            assert_eq!(found(), answer(&folder, &format!("{clean} {flags}")), "{case}");
        }
        if let Some(expected) = expect["loss"].as_f64() {
            let ratio = found()["selected"]["loss"].as_f64().unwrap() / expected;
            assert!((ratio - 1.0).abs() < expect["rtol"].as_f64().unwrap(), "{case}");
        }
        if let Some(expected) = expect["coefficients"].as_object() {
            let found = &found()["selected"]["coefficients"];
            assert_eq!(found.as_object().unwrap().len(), expected.len(), "{case}");
            for (name, value) in expected {
                let ratio = found[name].as_f64().unwrap() / value.as_f64().unwrap();
                assert!((ratio - 1.0).abs() < expect["rtol"].as_f64().unwrap(), "{case}");
            }
        }
    }
    let typo = eht(&inputs(), "fit stress/nohead_typo.csv");
    typo.assert_bad_input(r#"line 1, column "2" holds "1.2x""#);
    eht(&inputs(), "fit stress/nohead_typo.csv --header").assert_says("read 20 rows");
}

#[test]
fn auto_reaches_the_optimum_or_says_that_there_is_none() {
    let objective = |file: &str| {
        let outcome = eht(&inputs(), &format!("solve {file} --json"));
        assert!(!outcome.stderr.contains("minimiser"), "{}", outcome.stderr);
        serde_json::from_str::<Value>(&outcome.stdout).unwrap()["objective"].as_f64().unwrap()
    };
    assert!((objective("stress/col9.json") - 1.58236).abs() < 1e-5);
    for file in [
        "solve-twin-columns/input.json",
        "../../../tables/tests/samples/octave_problem.h5",
        "../../../tables/tests/samples/matlab_problem.mat",
    ] {
        assert!((objective(file) - 0.1).abs() < 1e-9, "{file}");
    }

    let separable = fs::read_to_string(inputs().join("solve-no-minimiser/input.json")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for (old, new, warning) in [
        ("", "", Some("the classes are separable")),
        ("[-1],[1]", "[0],[0]", Some("the classes are separable")),
        ("[0,0,1,1]", "[1,1,1,1]", Some("y has only one class")),
        ("[0,0,1,1]", "[0,1,0,1]", None),
        ("{", r#"{"upper":[5,"inf"],"#, None),
        ("{", r#"{"ridge":[0.01,0],"#, None),
    ] {
        fs::write(folder.path().join("p.json"), separable.replacen(old, new, 1)).unwrap();
        let outcome = eht(folder.path(), "solve p.json");
        outcome.assert_says(warning.unwrap_or(""));
        assert_eq!(outcome.stderr.contains("no minimiser"), warning.is_some(), "{new}");
    }
}

#[test]
fn studies_with_vast_numbers_are_drawn() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["blowup", "start1e150", "lambda_list"] {
        fs::copy(inputs().join(format!("stress/{name}.toml")), folder.path().join("s.toml"))
            .unwrap();
        eht(folder.path(), &format!("run s.toml --out {name}")).assert_says("The report is");
        let page = fs::read_to_string(folder.path().join(name).join("report.html")).unwrap();
        assert!(page.len() < 500_000 && !page.contains("NaN"));
    }
    assert!(exported(folder.path(), "lambda_list")[5]["case"].ends_with("lambda_1e300"));
}

#[test]
fn a_study_reads_its_table_as_it_is_told_and_says_what_it_read() {
    let keys = "separator = ':', decimal = ',', header = true, skip = 1, footer = 1, na = [-9, 'x'], \
                missing = 'drop', encoding = 'latin1'";
    let study = format!(
        "data.file = {{ path = 't', loss = 'least_squares', {keys} }}\nproblem.lambda = 1\n\
         [[solver]]\nmethod = 'cd'"
    );
    let folder = crate::stored::folder_with(&study);
    let rows: String = (0..20).map(|i| format!("{i},250:{}:{}\n", i * i % 7, i % 5)).collect();
    fs::write(folder.path().join("t"), format!("1:1:1\n7:8:9\n{rows}-9:1:1\n1:x:1\n2:2:2\n"))
        .unwrap();
    let outcome = eht(folder.path(), "run s.toml --out out");
    outcome.assert_says("note: t: read 22 rows and 3 columns (header on line 2");
    outcome.assert_says("left out for a missing value: 2 of 22 rows");
}

#[test]
fn no_terminal_escape_in_a_file_is_printed() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["esc_model.json", "esc_class.csv"] {
        fs::copy(inputs().join("stress").join(name), folder.path().join(name)).unwrap();
    }
    fs::write(folder.path().join("s.toml"), r#""\u001b[2J" = 1"#).unwrap();
    for arguments in [
        "predict esc_model.json esc_class.csv",
        "fit esc_class.csv --model m.json",
        "predict m.json esc_class.csv",
        "run s.toml",
    ] {
        let outcome = eht(folder.path(), arguments);
        let printed = outcome.stdout + &outcome.stderr;
        assert!(printed.contains(r"\u{1b}[2J") && !printed.contains('\x1b'), "{printed}");
    }
}
