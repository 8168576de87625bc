//! `eht fit`.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::{eht, repository, shown_in};

/// y is 2·dose − 3·(town is Oslo) + 1, with a little noise. `ill` follows the dose, mostly.
pub fn clinic() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut text = "id,dose,town,age,w,site,ill,y\n".to_owned();
    for i in 0..60 {
        let (dose, town) = (f64::from(i * 7 % 11), ["Bern", "Oslo", "=Rome"][i as usize % 3]);
        let y = 2.0 * dose - 3.0 * f64::from(town == "Oslo") + 1.0 + 0.1 * f64::from(i * i).sin();
        let ill = if (dose > 5.0) != (i % 7 == 0) { "=yes" } else { "@no" };
        text +=
            &format!("p{i},{dose},{town},{},{},s{},{ill},{y}\n", 20 + i * i % 37, 1 + i % 2, i % 4);
    }
    fs::write(folder.path().join("t.csv"), text).unwrap();
    folder
}

pub fn answer(folder: &Path, arguments: &str) -> Value {
    let outcome = eht(folder, &format!("fit {arguments} --json"));
    outcome.assert_says("");
    serde_json::from_str(&outcome.stdout).unwrap()
}

pub fn names(entry: &Value) -> Vec<&str> {
    let mut names: Vec<&str> =
        entry["coefficients"].as_object().unwrap().keys().map(|it| &it[..]).collect();
    names.sort_unstable();
    names
}

#[track_caller]
pub fn assert_close(found: &Value, expected: &Value, tolerance: f64) {
    let [found, expected] = [found, expected].map(|it| it.as_f64().unwrap());
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

#[test]
fn the_sample_tables_get_their_known_best_subsets() {
    let folder = repository().join("data");
    let known: Value =
        serde_json::from_slice(&fs::read(folder.join("best_subsets.json")).unwrap()).unwrap();
    let mut checked = 0;
    for set in known.as_object().unwrap().values() {
        let sizes = set["sizes"].as_object().unwrap();
        let found = answer(
            &folder,
            &format!("{} --max-size {}", set["file"].as_str().unwrap(), sizes.len() - 1),
        );
        for (size, best) in sizes {
            let entry = &found["path"][size.parse::<usize>().unwrap()];
            assert_eq!(&entry["size"].to_string(), size);
            assert_close(&entry["loss"], &best["loss"], 1e-10);
            assert_close(&entry["intercept"], &best["intercept"], 1e-6);
            for (name, value) in best["columns"]
                .as_array()
                .unwrap()
                .iter()
                .zip(best["coefficients"].as_array().unwrap())
            {
                assert_close(&entry["coefficients"][name.as_str().unwrap()], value, 1e-6);
            }
            checked += 1;
        }
    }
    assert_eq!(checked, 31);
}

#[test]
fn with_no_flag_it_prints_a_short_table_and_draws_on_request() {
    let folder = clinic();
    let outcome = eht(folder.path(), "fit t.csv --plot p.svg");
    outcome.assert_says("left out as ids");
    for words in
        ["Least-squares fit of y, on 60 rows", "* 2", "Size 2 is selected, by EBIC", "town=Oslo"]
    {
        assert!(
            outcome.stdout.contains(words) && outcome.stdout.lines().count() < 25,
            "{}",
            outcome.stdout
        );
    }
    let svg = fs::read_to_string(folder.path().join("p.svg")).unwrap();
    let figure = roxmltree::Document::parse(&svg).unwrap();
    for label in ["Loss by size", "Coefficients along the path", "dose", "town=Oslo"] {
        assert!(figure.descendants().any(|node| node.text() == Some(label)), "{label}");
    }
    let classes = eht(folder.path(), "fit t.csv --target ill --select cv --plot p.pdf");
    assert!(
        classes.stdout.contains("ill = \"@no\" against \"=yes\"")
            && classes.stdout.contains("CV error")
    );
    assert!(fs::read(folder.path().join("p.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn the_flags_work_together() {
    let folder = clinic();
    let flags = "t.csv --keep age --drop ill --weights w --fold-column site --lower -1 --lower town=Oslo=-2.5 --upper dose=1.9";
    let found = answer(folder.path(), flags);
    let selected = &found["selected"];
    assert_eq!((&found["select"], names(&found["path"][0])), (&"cv".into(), vec!["age"]));
    assert_eq!(selected["coefficients"]["dose"], 1.9);
    assert_eq!(found["path"][2]["coefficients"]["town=Oslo"], -2.5);
    assert!(
        selected["cv_se"].as_f64().unwrap() > 0.0
            && found["path"].as_array().unwrap().contains(selected)
    );

    let chosen = |flags: &str| answer(folder.path(), &format!("t.csv {flags}"))["selected"].clone();
    assert_eq!(names(&chosen("--size 1")), ["dose"]);
    assert_eq!(names(&chosen("--lambda 1e9")), [""; 0]);
    assert_eq!(names(&chosen("--keep town --size 2")), ["town=Bern", "town=Oslo"]);
    assert_eq!(chosen("--no-intercept")["intercept"], 0.0);
    assert_eq!(chosen("--folds 4 --threads 1"), chosen("--folds 4 --threads 3"));
    assert_ne!(chosen("--folds 4"), chosen("--folds 4 --seed 2"));
    let slope = |flags| chosen(flags)["coefficients"]["dose"].as_f64().unwrap();
    // For least squares, a ridge of the number of rows halves a lone coefficient.
    assert!((2.0 * slope("--size 1 --ridge 60") - slope("--size 1")).abs() < 1e-12);
    assert!(
        (slope("--target ill --drop y --size 1 --positive =yes")
            + slope("--target ill --drop y --size 1"))
        .abs()
            < 1e-12
    );
}

#[test]
fn it_says_why_a_path_ends_and_when_classes_are_separable() {
    let folder = clinic();
    for (text, flags, words) in [
        ("u,v,y\n1,5,3\n2,3,5\n3,4,7\n5,1,11\n", "", "the fit is exact at size 1"),
        ("u,v,y\n1,5,0\n2,3,0\n3,4,1\n5,1,1\n", "", "--ridge"),
        (
            "u,v,w,y\n1,0,0,3\n0,1,0,-2\n0,0,1,1\n",
            "--lower 0 --no-intercept --size 3",
            "stops at size 2",
        ),
        ("u,v,y\n1,5,3\n2,5,5\n3,5,8\n", "--keep v", "\"v\" has a coefficient of 0"),
    ] {
        fs::write(folder.path().join("small.csv"), text).unwrap();
        eht(folder.path(), &format!("fit small.csv {flags}")).assert_says(words);
    }
    eht(folder.path(), "fit t.csv --max-size 1").assert_says("a larger --max-size");
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let folder = clinic();
    for (name, text) in
        [("one_row", "u,y\n1,2\n"), ("one_class", "u,y\n1,a\n2,a\n"), ("header", "u,y\n")]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    for (arguments, words) in [
        ("one_row", "only one row"),
        ("one_row --loss least_squares", "only one row"),
        ("one_class", "only one class"),
        ("header", "a header and no rows"),
        ("absent.csv", "absent.csv: No such file"),
        ("t.csv --target dose2", "the nearest is \"dose\""),
        ("t.csv --keep weight", "--keep: has no column \"weight\""),
        ("t.csv --lower dose=1", "name it in --keep"),
        ("t.csv --lower 0 --upper age=-1", "of \"age\" hold no number"),
        ("t.csv --upper dose", "such as age=0.5"),
        ("t.csv --loss logistic", "must have two classes"),
        ("t.csv --loss least_squares --positive 1", "--positive"),
        ("t.csv --size 2 --lambda 1", "--size does not go with --lambda"),
        ("t.csv --keep age,dose --size 1", "2 kept columns"),
        ("t.csv --folds 1", "from 2 to 60"),
        ("t.csv --ridge nan", "ridge is NaN"),
        ("t.csv --threads 0", "threads is 0"),
        ("t.csv --plot p.png", ".svg or .pdf"),
        ("t.csv --plot nowhere/p.svg", "does not exist"),
        ("m.json", "would replace the data"),
    ] {
        eht(folder.path(), &format!("fit {arguments} --model m.json")).assert_bad_input(words);
        assert!(!folder.path().join("m.json").exists());
    }
}

#[test]
fn the_readme_shows_what_the_diabetes_table_prints() {
    let shown = shown_in("README.md", "fit data/diabetes.csv");
    let outcome = eht(repository(), "fit data/diabetes.csv");
    assert!(shown.contains("Size 5 is selected"));
    let mut rest = outcome.stdout.as_str();
    for part in shown.split("…\n") {
        let Some((_, after)) = rest.split_once(part) else { panic!("{part} is not in {rest}") };
        rest = after;
    }
}

#[test]
fn a_category_or_a_group_goes_in_as_a_whole_and_counts_as_one() {
    let folder = clinic();
    let chosen = |flags: &str| answer(folder.path(), &format!("t.csv {flags}"))["selected"].clone();
    assert_eq!(names(&chosen("--whole-categories --size 2")), ["dose", "town=Bern", "town=Oslo"]);
    assert_eq!(names(&chosen("--group dose,age --size 1")), ["age", "dose"]);
    let both = chosen("--whole-categories --group town=Oslo,dose --select predict --max-size 1");
    assert_eq!((names(&both), &both["size"]), (vec!["dose", "town=Bern", "town=Oslo"], &1.into()));
    eht(folder.path(), "fit t.csv --group dose,age --group w,age")
        .assert_bad_input("\"age\" in two groups");
    eht(folder.path(), "fit t.csv --group dose,agee").assert_bad_input("--group: has no column");
}

#[test]
fn the_folds_say_how_sure_the_choice_is() {
    let folder = clinic();
    let found = answer(folder.path(), "t.csv --size 2 --folds 4");
    assert_eq!(found["selected"]["fold_counts"], serde_json::json!({"dose": 4, "town=Oslo": 4}));
    // The pooled predictions give the same error as the folds' own.
    let rmse = found["held_out_measures"]["rmse"].as_f64().unwrap();
    assert_close(&(rmse * rmse).into(), &found["selected"]["cv_error"], 1e-9);
    let text = eht(folder.path(), "fit t.csv --size 2 --folds 4 --details").stdout;
    for words in ["4 of 4", "The runners-up", "Held out: R²", "use --select predict"] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn a_selected_model_never_has_the_huge_coefficients_of_separated_rows() {
    let folder = tempfile::tempdir().unwrap();
    // Every row with u = 1 is of one class, and the others are of both.
    let rows: String =
        (0..40).map(|i| format!("{},{}\n", i / 20, u8::from(i >= 20 || i % 3 == 0))).collect();
    fs::write(folder.path().join("t.csv"), format!("u,y\n{rows}")).unwrap();
    let slope = |flags: &str| {
        answer(folder.path(), flags)["selected"]["coefficients"]["u"].as_f64().unwrap()
    };
    assert!(slope("t.csv") < 10.0 && slope("t.csv --ridge 0") > 20.0);
    eht(folder.path(), "fit t.csv").assert_says("refitted with a small ridge");
}
