//! Tables on which a careless default selects noise, or depends on what a thing is called.

use std::fs;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;
use tempfile::TempDir;

use crate::fit::{answer, assert_close, names};
use crate::{eht, repository};

const COLUMNS: usize = 12;

/// One row: its number, its normal columns x0, x1, …, and further draws.
struct Row {
    number: usize,
    x: [f64; COLUMNS],
    noise: f64,
    uniform: f64,
}

/// A folder whose `t.csv` has the columns x, and then those of `header`, whose cells `rest` gives.
fn table(rows: usize, header: &str, rest: impl Fn(&Row) -> String) -> TempDir {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    let mut text = (0..COLUMNS).map(|j| format!("x{j},")).collect::<String>() + header + "\n";
    for number in 0..rows {
        let mut normal = || (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0;
        let (x, noise) = (std::array::from_fn(|_| normal()), normal());
        let row = Row { number, x, noise, uniform: random.random() };
        text += &(row.x.map(|it| format!("{it},")).concat() + &rest(&row) + "\n");
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), text).unwrap();
    folder
}

fn fit(folder: &TempDir, flags: &str) -> Value {
    answer(folder.path(), &format!("t.csv {flags}"))
}

/// One column of the predictions for the fitted rows.
fn predicted(folder: &TempDir, flags: &str, column: &str) -> Vec<f64> {
    let text = eht(folder.path(), &format!("predict m.json t.csv {flags}")).stdout;
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let place = reader.headers().unwrap().iter().position(|it| it == column).expect(&text);
    reader.records().map(|row| row.unwrap()[place].parse().unwrap()).collect()
}

#[track_caller]
fn assert_alike([found, expected]: [Vec<f64>; 2], tolerance: f64) {
    let largest = found.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(found.len() == expected.len() && largest < tolerance, "{largest}");
}

#[test]
fn the_scale_of_relative_weights_changes_nothing() {
    let [small, large] = [1e-4, 1000.5].map(|scale| {
        let folder = table(200, "w,y", |it| {
            format!("{},{}", scale * (0.5 + it.uniform), it.x[0] + it.noise)
        });
        fit(&folder, "--weights w")
    });
    assert_eq!([names(&small["selected"]), names(&large["selected"])], [["x0"]; 2]);
    assert_close(&small["selected"]["ebic"], &large["selected"]["ebic"], 1e-9);
    let [small, large] =
        [&small, &large].map(|it| &it["standard_errors_ignoring_selection"]["coefficients"]["x0"]);
    assert_close(small, large, 1e-9);
}

#[test]
fn whole_weights_with_two_readings_are_refused_until_one_is_named() {
    let folder =
        table(200, "w,y", |it| format!("{},{}", 900 + it.number % 200, it.x[0] + it.noise));
    eht(folder.path(), "fit t.csv --weights w").assert_bad_input("--weights-are");
    assert_eq!(names(&fit(&folder, "--weights w --weights-are relative")["selected"]), ["x0"]);
    assert!(names(&fit(&folder, "--weights w --weights-are counts")["selected"]).len() > 6);
}

#[test]
fn counts_are_repeated_rows_under_a_tuned_ridge() {
    let folder = table(40, "fold,w,y", |it| {
        format!(
            "{},{},{}",
            it.number % 4,
            1 + it.number % 3,
            it.x.iter().sum::<f64>() + 3.0 * it.noise
        )
    });
    let text = fs::read_to_string(folder.path().join("t.csv")).unwrap();
    let copies =
        |(line, row): (usize, &str)| format!("{row}\n").repeat(1 + line.saturating_sub(1) % 3);
    fs::write(folder.path().join("r.csv"), String::from_iter(text.lines().enumerate().map(copies)))
        .unwrap();
    let flags = "--ridge auto --fold-column fold";
    let weighted = fit(&folder, &format!("{flags} --weights w"));
    let repeated = answer(folder.path(), &format!("r.csv {flags} --drop w"));
    assert!(weighted["ridge"].as_f64() > Some(0.0));
    assert_close(&weighted["ridge"], &repeated["ridge"], 1e-9);
    assert_eq!(names(&weighted["selected"]), names(&repeated["selected"]));
    assert_close(&weighted["selected"]["cv_error"], &repeated["selected"]["cv_error"], 1e-8);
}

#[test]
fn overdispersed_counts_select_no_noise() {
    let folder =
        table(400, "y", |it| (-(3.0 + 0.6 * it.x[0]).exp() * it.uniform.ln()).floor().to_string());
    let found = fit(&folder, "--loss poisson");
    assert_eq!(names(&found["selected"]), ["x0"]);
    assert!(found["dispersion"].as_f64() > Some(10.0));
}

#[test]
fn a_rare_level_that_holds_an_outlier_is_not_selected() {
    let folder = table(600, "town,y", |it| {
        let town = if it.number % 2 == 0 { 0 } else { it.number / 6 };
        format!(
            "t{town},{}",
            3.0 * it.x[0] + (1.2 * it.noise).exp() + 40.0 * f64::from(it.number == 301)
        )
    });
    assert_eq!(names(&fit(&folder, "")["selected"]), ["x0"]);
}

#[test]
fn a_fold_that_lacks_a_kept_level_scores_the_same_model() {
    let found =
        answer(&repository().join("data"), "sacramento.csv --keep city --size 36 --folds 10");
    // A fold that spent a missing level's place on another column would beat the fit itself.
    let [error, loss] = ["cv_error", "loss"].map(|key| found["selected"][key].as_f64().unwrap());
    assert!(error > loss / found["rows"].as_f64().unwrap());
}

#[test]
fn no_saved_size_has_arbitrary_coefficients() {
    let folder = table(50, "y", |it| u8::from(it.x[0] + 0.5 * it.noise > 0.0).to_string());
    let found = fit(&folder, "--model m.json");
    let largest = &found["path"].as_array().unwrap().last().unwrap()["size"];
    let probabilities = predicted(&folder, &format!("--size {largest}"), "probability");
    assert!(probabilities.iter().all(|&it| it > 0.0 && it < 1.0));
    let mut all = found["path"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|it| it["coefficients"].as_object().unwrap().values());
    assert!(all.all(|it| it.as_f64().unwrap().abs() < 30.0));
}

#[test]
fn the_names_of_classes_change_nothing() {
    for flags in ["--ridge 0.1 --size 3", "--select predict", ""] {
        let probabilities = [["a", "b", "c"], ["z", "b", "c"]].map(|classes| {
            let class = |it: &Row| (it.x[0] - it.x[1] + it.noise + 1.5).clamp(0.0, 2.0) as usize;
            let folder = table(90, "y", |it| classes[class(it)].to_owned());
            fit(&folder, &format!("--loss multinomial --model m.json {flags}"));
            predicted(&folder, "", "probability=b")
        });
        assert_alike(probabilities, 1e-4);
    }
}

#[test]
fn the_names_of_levels_change_no_shrunken_model() {
    for flags in [
        "--ridge 0.5 --keep g --size 3",
        "--ridge 0.5 --whole-categories --size 2",
        "--select predict --whole-categories",
        "--select predict",
    ] {
        let predictions = [["a", "b", "c"], ["z", "b", "c"]].map(|levels| {
            let y = |it: &Row| it.x[0] + (it.number % 3) as f64 + it.noise;
            let folder = table(90, "g,y", |it| format!("{},{}", levels[it.number % 3], y(it)));
            fit(&folder, &format!("--model m.json {flags}"));
            predicted(&folder, "", "prediction")
        });
        assert_alike(predictions, 1e-4);
    }
}

#[test]
fn a_bounded_column_and_its_twin_both_enter() {
    let folder =
        table(60, "twin,y", |it| format!("{},{}", it.x[0], 2.0 * it.x[0] + 0.01 * it.noise));
    for flags in ["", "--prove"] {
        assert_eq!(
            names(&fit(&folder, &format!("--upper 1.2 --size 2 {flags}"))["selected"]),
            ["twin", "x0"]
        );
    }
}

#[test]
fn the_event_is_never_chosen_by_the_alphabet() {
    let with = |column: &str, [event, censored]: [&str; 2]| {
        table(120, &format!("t,{column}"), |it| {
            let status = if it.number % 4 == 0 { censored } else { event };
            format!("{},{status}", -it.uniform.ln() * (-it.x[0]).exp())
        })
    };
    let expected = fit(&with("y", ["1", "0"]), "--time t");
    for (column, words) in
        [("status", ["died", "survived"]), ("censored", ["0", "1"]), ("alive", ["no", "yes"])]
    {
        assert_eq!(
            fit(&with(column, words), "--time t")["selected"],
            expected["selected"],
            "{column}"
        );
    }
    let unknown = with("status", ["A", "B"]);
    eht(unknown.path(), "fit t.csv --time t").assert_bad_input("--positive");
    assert_eq!(fit(&unknown, "--time t --positive A")["selected"], expected["selected"]);
}

#[test]
fn prediction_is_no_worse_than_the_best_subset_on_exact_data() {
    let folder = table(40, "y", |it| (28.0 * it.x[0] - it.x[1] - 0.1 * it.x[2]).to_string());
    let found = &fit(&folder, "--select predict")["selected"];
    assert_eq!(names(found), ["x0", "x1", "x2"]);
    assert_close(&found["coefficients"]["x2"], &(-0.1).into(), 1e-6);
    eht(folder.path(), "fit t.csv --select predict --ridge auto")
        .assert_bad_input("does not go with");
}

#[test]
fn prediction_does_not_shrink_large_counts_too_far() {
    let folder = table(200, "y", |it| {
        let mean = (9.0 + it.x[0] - 0.5 * it.x[1]).exp();
        (mean + mean.sqrt() * it.noise).round().to_string()
    });
    let deviance = fit(&folder, "--loss poisson --select predict")["selected"]["loss"].as_f64();
    assert!(deviance < Some(1.5 * 200.0), "{deviance:?}");
}

#[test]
fn the_largest_size_grows_while_the_selected_one_is_near_it() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(3);
    let row = |_| {
        let x = Vec::from_iter((0..170).map(|_| random.random_range(-9..10)));
        let y = f64::from(x[..140].iter().sum::<i32>()) + random.random::<f64>();
        x.iter().map(|it| format!("{it},")).collect::<String>() + &format!("{y}\n")
    };
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), String::from_iter((0..1500).map(row))).unwrap();
    assert_eq!(fit(&folder, "--beam 1")["selected"]["size"], 140);
}

#[test]
fn a_categorys_flag_and_its_reference_survive_the_models_file() {
    let town = |row: &Row| ["Bern", "Oslo", "Rome", ""][row.number % 4];
    let folder =
        table(200, "town,y", |row| format!("{},{}", town(row), 5 * (row.number % 4).pow(2)));
    let found = fit(&folder, "--missing flag --reference town=Oslo --model m.json");
    assert_eq!(names(&found["selected"]), ["town (missing)", "town=Bern", "town=Rome"]);
    assert_close(&found["selected"]["coefficients"]["town=Bern"], &(-5).into(), 1e-9);
    for (number, value) in predicted(&folder, "", "prediction").into_iter().enumerate() {
        assert!((value - (5 * (number % 4).pow(2)) as f64).abs() < 1e-9, "{value}");
    }
    for (flags, words) in [
        ("town=Paris", "the levels of \"town\" are"),
        ("x0=1", "holds numbers"),
        ("town", "such as"),
    ] {
        eht(folder.path(), &format!("fit t.csv --missing flag --reference {flags}"))
            .assert_bad_input(words);
    }
}

#[test]
fn predict_draws_the_calibration_of_classes_alone() {
    let folder = table(200, "y", |row| u8::from(row.x[0] + row.noise > 0.0).to_string());
    fit(&folder, "--size 1 --model m.json");
    eht(folder.path(), "predict m.json t.csv --plot c.svg").assert_says("Brier");
    assert!(fs::read_to_string(folder.path().join("c.svg")).unwrap().contains("observed share"));
    fit(&folder, "--size 1 --model m.json --loss least_squares");
    eht(folder.path(), "predict m.json t.csv --plot c.svg")
        .assert_bad_input("needs a model of classes");
}

#[test]
fn a_released_cox_model_says_why_it_has_no_risks() {
    let outcome =
        eht(repository(), "predict crates/cli/tests/models/cox.json data/survival.csv --at 10");
    outcome.assert_bad_input("has no baseline hazard, which --at needs");
}
