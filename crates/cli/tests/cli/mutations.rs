//! Valid problems, studies and models, spoilt at random. Each gives a result or an error, and never
//! a panic.

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use eht_core::{Auto, Options, solve};
use eht_harness::run::{RunSettings, StudyRun};
use eht_harness::{Plan, ProblemFile, Study};
use eht_model::{PredictSettings, SavedModel};
use eht_problems::{Products, USUAL_GRADIENTS};
use eht_results::Program;
use eht_tables::TableSource;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::repository;

const VALUES: [&str; 18] = [
    "0",
    "-1",
    "1",
    "3",
    "0.5",
    "1e300",
    "-1e300",
    "1e-320",
    "1e150",
    "4294967296",
    "nan",
    "inf",
    "null",
    "true",
    "\"\"",
    "\"x\"",
    "[]",
    "[1, 2]",
];

/// Mostly it replaces a number, which keeps the syntax and so reaches the deeper checks.
fn mutated(text: &str, random: &mut ChaCha8Rng) -> String {
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
    let mut words: Vec<String> = Vec::from_iter(text.chars())
        .chunk_by(|&a, &b| is_in_number(a) && is_in_number(b))
        .map(String::from_iter)
        .collect();
    let numbers: Vec<usize> =
        (0..words.len()).filter(|&i| words[i].starts_with(|c: char| c.is_ascii_digit())).collect();
    for _ in 0..random.random_range(1..=2) {
        let anywhere = random.random_range(0..words.len() as u32) as usize;
        match random.random_range(0..8) {
            0 => words[anywhere].clear(),
            1 => words[anywhere] = words[anywhere].repeat(2),
            _ => words[*numbers.choose(random).unwrap()] = (*VALUES.choose(random).unwrap()).into(),
        }
    }
    words.concat()
}

/// `works` uses a file, and says whether it was accepted.
fn check(valid: &str, rounds: usize, works: fn(&Path) -> Option<()>) {
    let (file, mut random) =
        (tempfile::NamedTempFile::new().unwrap(), ChaCha8Rng::seed_from_u64(7));
    let is_accepted = |text: &str| {
        fs::write(&file, text).unwrap();
        catch_unwind(|| works(file.path()).is_some()).unwrap_or_else(|_| panic!("on {text}"))
    };
    assert!(is_accepted(valid));
    let accepted = (0..rounds).filter(|_| is_accepted(&mutated(valid, &mut random))).count();
    assert!((rounds / 10..rounds).contains(&accepted), "{accepted} of {rounds} were accepted");
}

#[test]
fn problems() {
    let terms = r#""lambda_pos": 0.1, "lambda_neg": [0.2, 0, 0], "lower": -4, "upper": 9, "x0": 1"#;
    for data in [
        r#""loss": "least_squares", "a": [[1, 2, 0], [3, 1, 1], [0, 5, 2]], "b": [1, 2, 3]"#,
        r#""loss": "logistic", "a": [[1, 2], [3, 1], [0, 5]], "y": [1, 0, 1], "ridge": 0.1"#,
        r#""loss": "quadratic", "hessian": [[4, 1, 0], [1, 3, 0], [0, 0, 2]], "linear": [1, 2, 3]"#,
    ] {
        check(&format!("{{{data}, {terms}}}"), 200, |path| {
            let file = ProblemFile::read(path).ok()?;
            let loss = file.instance.data.loss(Products::Tuned, USUAL_GRADIENTS).ok()?;
            let (problem, options) =
                (file.problem(&*loss).ok()?, Options::new().with_max_iterations(200));
            let solution = solve(&problem, &Auto::new(), &options, None).ok()?;
            assert!(solution.x().iter().all(|x| x.is_finite()));
            Some(())
        });
    }
}

#[test]
fn studies() {
    let study = "trials = 2\nseed = 3\n[data.regression]\nrows = [6, 9]\ncolumns = 4\nnonzeros = 2\n\
                 noise = 0.1\ncorrelation = 0.5\n[problem]\nlambda = 0.2\nlower = -2\nupper = 7\n\
                 start = 1\n[stop]\ntolerance = 0.01\nmax_iterations = 20\n[[solver]]\n\
                 method = 'eht'\nh = [2, 9]\nbeta = 0.1\n[[solver]]\nmethod = 'auto'\n";
    check(study, 120, |path| {
        // A limit that has become vast is valid, and would only take long.
        fs::read_to_string(path).ok().filter(|text| !text.contains("iterations = 42"))?;
        let studies = vec![Study::read(path).ok()?.into_definition()];
        let plan = Plan::new(&studies, Program::new("", "", ""), None).ok()?;
        let results =
            StudyRun::new(studies, plan, RunSettings::default()).ok()?.in_memory().ok()?;
        let solvers = results.studies.iter().flat_map(|it| &it.cases).flat_map(|it| &it.solvers);
        assert!(solvers.flat_map(|it| &it.status).all(|status| status != "panicked"));
        assert!(!eht_paper::report(&results, &Default::default()).unwrap().sections.is_empty());
        Some(())
    });
}

#[test]
fn models() {
    let model =
        fs::read_to_string(repository().join("crates/cli/tests/format1/model.json")).unwrap();
    check(&model, 400, |path| {
        let table = tempfile::NamedTempFile::new().unwrap();
        fs::write(&table, "dose,town\n1,Oslo\n,Bern\n").unwrap();
        let model = SavedModel::read(path).ok()?;
        let (source, settings) = (TableSource::File(table.path()), PredictSettings::default());
        let rows =
            eht_model::Predictor::new(&model, None).ok()?.predict(source, &settings).ok()?.rows;
        assert!(rows.len() == 2 && rows.iter().all(|row| row.values[0].is_finite()));
        Some(())
    });
}
