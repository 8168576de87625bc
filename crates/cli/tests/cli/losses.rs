//! Counts, survival, several classes and Huber's loss, through every command.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::fit::answer;
use crate::{eht, exported, repository};

/// The flags of each loss, for a table that [`diabetes`] writes.
const LOSSES: [(&str, &str); 6] = [
    ("least_squares", ""),
    ("logistic", ""),
    ("poisson", "--exposure t"),
    ("cox", "--time t"),
    ("multinomial", "--loss multinomial"),
    ("huber", "--loss huber"),
];

/// For each loss, two columns of the diabetes table, and a target and a time made from its others.
fn diabetes() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut reader = csv::Reader::from_path(repository().join("data/diabetes.csv")).unwrap();
    let rows: Vec<Vec<f64>> = reader.deserialize().map(Result::unwrap).collect();
    for (loss, flags) in LOSSES {
        let line = |row: &Vec<f64>| {
            let (age, sex, y) = (row[0], row[1], row[10]);
            let last = match loss {
                "logistic" => f64::from(y >= 140.0).to_string(),
                "poisson" => format!("{age},{}", (y / 50.0).floor()),
                "cox" => format!("{},{}", (y / 20.0).floor(), sex - 1.0),
                "multinomial" => ["a", "b", "c"][y as usize / 120].to_owned(),
                _ => y.to_string(),
            };
            format!("{},{},{last}\n", row[2], row[3])
        };
        let header = if flags.ends_with(" t") { "bmi,bp,t,y\n" } else { "bmi,bp,y\n" };
        let text = header.to_owned() + &rows.iter().map(line).collect::<String>();
        fs::write(folder.path().join(loss), text).unwrap();
    }
    folder
}

/// The numbers of an object's values, without those of the first of several classes.
fn numbers(by_name: &Value) -> Vec<f64> {
    let own = |it: &Value| it.as_array().map_or(vec![it.clone()], |all| all[1..].to_vec());
    ["bmi", "bp"]
        .iter()
        .flat_map(|name| own(&by_name[name]))
        .map(|it| it.as_f64().unwrap())
        .collect()
}

fn predictions(folder: &Path, arguments: &str) -> Vec<Vec<f64>> {
    let text = eht(folder, &format!("predict {arguments}")).stdout;
    text.lines()
        .skip(1)
        .map(|line| line.split(',').filter_map(|it| it.parse().ok()).collect())
        .collect()
}

/// The coefficients and standard errors are those of statsmodels 0.15: OLS, Logit, GLM, PHReg with
/// Efron's ties, MNLogit and RLM. The measures are those of scikit-learn and scikit-survival.
#[test]
fn fits_agree_with_other_programs_and_predict_scores_them_alike() {
    let expected: [(&[f64], &[f64], &str, f64); 6] = [
        (&[8.51901166, 1.38473544], &[0.7046678, 0.2250918], "r2", 0.39599418),
        (&[0.236466707, 0.0383184297], &[0.03196167, 0.009006539], "auc", 0.79003624),
        (&[0.060173984, 0.0053734453], &[0.006942494, 0.002287686], "r2", 0.23770787),
        (&[-0.133916296, 0.00238013928], &[0.01945776, 0.005432394], "concordance", 0.6789162),
        (
            &[0.218503956, 0.441872309, 0.0269990091, 0.0756347939],
            &[0.0356181, 0.05013116, 0.009650465, 0.01370032],
            "auc",
            0.76636673,
        ),
        (&[8.63891178, 1.4282163], &[0.7522165, 0.2402802], "r2", 0.39571999),
    ];
    let folder = diabetes();
    for ((loss, flags), (coefficients, errors, measure, value)) in LOSSES.into_iter().zip(expected)
    {
        let found =
            answer(folder.path(), &format!("{loss} {flags} --size 2 --model m.json --plot p.svg"));
        assert_eq!(found["loss"], loss);
        let mut pairs = Vec::from_iter(
            numbers(&found["selected"]["coefficients"]).into_iter().zip(coefficients),
        );
        pairs.extend(
            numbers(&found["standard_errors_ignoring_selection"]["coefficients"])
                .into_iter()
                .zip(errors),
        );
        pairs.push((found["measures"][measure].as_f64().unwrap(), &value));
        assert!(
            pairs.iter().all(|(found, expected)| (found / *expected - 1.0).abs() < 1e-6),
            "{pairs:?}"
        );
        if !found["ratios"].is_null() {
            assert!((numbers(&found["ratios"])[0] - coefficients[0].exp()).abs() < 1e-6);
        }
        let outcome = eht(folder.path(), &format!("predict m.json {loss}"));
        outcome.assert_says("against the target in 442 of 442 rows");
        outcome.assert_says(&format!(" {value:.3}"));
    }
    let logistic = &answer(folder.path(), "logistic --select aic")["selected"];
    // statsmodels also charges for the intercept.
    assert!((logistic["aic"].as_f64().unwrap() + 2.0 - 490.810573).abs() < 1e-5);
    assert!((logistic["bic"].as_f64().unwrap() + 442_f64.ln() - 503.084503).abs() < 1e-5);
}

/// The files must never change.
#[test]
fn stored_models_of_these_losses_predict_the_same() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("new"), "dose,t\n0,1\n2,10\n").unwrap();
    let (e, total) = (1_f64.exp(), 1.0 + 1_f64.exp() + 3_f64.exp());
    for (loss, expected) in [
        ("poisson", vec![1.0 / e, 10.0]),
        ("cox", vec![1.0 / e, 1.0]),
        ("huber", vec![-1.0, 0.0]),
        (
            "multinomial",
            vec![
                1.0 / (2.0 + e),
                1.0 / (2.0 + e),
                e / (2.0 + e),
                1.0 / total,
                e / total,
                e.powi(3) / total,
            ],
        ),
    ] {
        let stored = repository().join(format!("crates/cli/tests/models/{loss}.json"));
        fs::copy(stored, folder.path().join("m.json")).unwrap();
        let found = predictions(folder.path(), "m.json new").concat();
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
            "{loss}: {found:?}"
        );
    }
}

#[test]
fn a_target_that_does_not_suit_its_loss_is_refused_by_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    for (rows, flags, words) in [
        (
            "1,1,2\n2,1,-1\n",
            "--loss poisson",
            "line 3, column \"y\" holds -1, but a count cannot be negative",
        ),
        ("1,1,0\n2,1,0\n", "--loss poisson", "only counts of 0"),
        ("1,0,2\n2,1,1\n", "--exposure t", "an exposure must be above 0"),
        ("1,1,0\n2,3,0\n", "--time t", "has no events"),
        ("1,1,0\n2,-3,1\n", "--time t", "a time cannot be negative"),
        ("1,1,0\n2,3,1\n3,4,2\n", "--time t", "must be 1 for an event and 0 for a censored time"),
        ("1,1,0\n2,3,1\n", "--loss cox", "name it in --time"),
        ("1,1,0\n2,3,1\n", "--loss huber --time t", "--time is only for --loss cox"),
        ("1,1,0\n2,3,1\n", "--loss huber --huber-delta 0", "huber_delta is 0.0"),
        (
            "1,1,a\n2,3,a\n3,1,b\n4,3,b\n5,2,c\n",
            "--loss multinomial",
            "the class \"c\" of the target \"y\" has only one row",
        ),
        ("1,1,a\n2,3,a\n3,1,b\n4,3,b\n5,2,c\n", "", "--loss multinomial takes more"),
    ] {
        fs::write(folder.path().join("t.csv"), format!("u,t,y\n{rows}")).unwrap();
        eht(folder.path(), &format!("fit t.csv {flags}")).assert_bad_input(words);
    }
}

#[test]
fn poisson_and_huber_problems_are_solved_and_studied() {
    let folder = diabetes();
    // Two groups of rows. Huber's location of 0, 0 and 50 is δ/2.
    for (loss, y, expected) in [
        ("poisson", "[1,2,3,5,6,7]", [3_f64.ln(), 2_f64.ln()]),
        ("huber", "[0,0,50,7,7,7]", [6.3275, 0.6725]),
    ] {
        let delta = if loss == "huber" { r#", "huber_delta": 1.345"# } else { "" };
        let problem = format!(
            r#"{{"loss": "{loss}"{delta}, "a": [[0],[0],[0],[1],[1],[1]], "y": {y}, "size": 1}}"#
        );
        fs::write(folder.path().join("p.json"), problem).unwrap();
        for solver in ["auto", "exact"] {
            let text = eht(folder.path(), &format!("solve p.json --json --solver {solver}")).stdout;
            let found: Value = serde_json::from_str(&text).unwrap();
            assert!(
                (0..2).all(|j| (found["x"][j].as_f64().unwrap() - expected[j]).abs() < 1e-4),
                "{text}"
            );
        }
        let study = format!(
            "name = 's'\ntrials = 1\n[data.file]\npath = '{loss}'\nloss = '{loss}'\n\
             [problem]\nlambda_share = 0.1\n[[solver]]\nmethod = ['auto', 'exact']\n"
        );
        fs::write(folder.path().join("s.toml"), study).unwrap();
        eht(folder.path(), &format!("run s.toml --out {loss}_out")).assert_says("");
        let statuses: Vec<_> = exported(folder.path(), &format!("{loss}_out"))
            .iter()
            .map(|it| it["status"].clone())
            .collect();
        assert_eq!(statuses, ["stationary", "optimal"]);
    }
}
