//! What was stored in format 1 opens, whole, in this version. A later one may only add to it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::stored::{contents, files};
use crate::{eht, exclusively, exported, repository};

fn fixtures() -> PathBuf {
    repository().join("crates/cli/tests/format1")
}

/// A folder with the fixtures that have these names.
fn copy_of(names: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in files(&fixtures()).iter().filter(|it| names.iter().any(|name| it.starts_with(name)))
    {
        fs::create_dir_all(folder.path().join(file).parent().unwrap()).unwrap();
        fs::copy(fixtures().join(file), folder.path().join(file)).unwrap();
    }
    folder
}

fn stored_trials() -> Vec<HashMap<String, String>> {
    let mut table = csv::Reader::from_path(fixtures().join("trials.csv")).unwrap();
    table.deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn assert_holds_all_that_was_stored(folder: &Path) {
    let found = contents(folder);
    for (name, values) in contents(copy_of(&["results.h5"]).path()) {
        // A later format has a number of its own, and may list more statuses after these.
        let is_listed = name == "/status_names" && found[&name][1..].starts_with(&values[1..]);
        assert!(name == "/format_version" || is_listed || found[&name] == values, "{name} differs");
    }
}

#[test]
fn its_results_are_read_whole_and_their_two_machines_are_flagged() {
    let folder = copy_of(&["results.h5"]);
    let folder = folder.path();
    let (found, stored) = (exported(folder, "."), stored_trials());
    assert_eq!([found.len(), stored.len()], [27; 2]);
    for (found, stored) in found.iter().zip(stored) {
        stored.iter().for_each(|(column, value)| assert_eq!(found[column], *value, "{column}"));
    }

    let outcome = eht(folder, "report .");
    outcome.assert_says("The report is");
    let text = |name| fs::read_to_string(folder.join(name)).unwrap();
    for text in [outcome.stdout, text("report.html")] {
        assert!(text.contains("2 different CPUs") && text.contains("Haswell kernels; AMD EPYC"));
    }
    assert!(text("tables/format_1.tex").contains("Timed on mixed CPUs"));
    assert!(text("figures/all_profile_seconds.svg").contains("mixed CPUs"));
    assert!(!text("figures/all_profile_iterations.svg").contains("mixed CPUs"));

    let file = folder.join("results.h5");
    exclusively(|| eht_results::write(&eht_results::read(&file).unwrap(), &file).unwrap());
    assert_holds_all_that_was_stored(folder);
}

#[test]
fn its_shards_merge() {
    let folder = copy_of(&["pieces"]);
    eht(folder.path(), "merge .").assert_says("The report is");
    assert_holds_all_that_was_stored(folder.path());
}

#[test]
fn its_study_runs_to_the_same_answers_and_leaves_the_old_results_whole() {
    let folder = copy_of(&["study.toml", "table.csv", "pieces", "results.h5"]);
    let outcome = eht(folder.path(), "run study.toml --out .");
    outcome.assert_says("the program has changed from eht 0.1.0");
    outcome.assert_says("Kept 0 of 27 runs");
    assert_holds_all_that_was_stored(&folder.path().join("earlier/1"));

    let found = exported(folder.path(), ".");
    assert_eq!(found.len(), 27);
    for (found, stored) in found.iter().zip(stored_trials()) {
        for column in ["case", "solver", "trial", "status", "message"] {
            assert_eq!(found[column], stored[column]);
        }
        // That release counted a classifier's intercept.
        let count = |row: &HashMap<String, String>| row["nonzeros"].parse().unwrap_or(0);
        assert_eq!(
            count(found) + usize::from(found.get("positives").is_some_and(|it| !it.is_empty())),
            count(&stored)
        );
        let [found, stored] = [found, &stored].map(|it| it["objective"].parse().unwrap_or(0.0_f64));
        assert!((found - stored).abs() <= 1e-9 * stored);
    }
}
