use std::collections::HashSet;
use std::fs;

use crate::{eht, exported, repository, with_hdf5};

const LABELS: [&str; 6] = [
    "<script>alert(1)</script>",
    "../../a/b",
    r"$x^2$ \$ \input{f} 5%_#",
    "=cmd|' /C calc'!A0",
    "λ & \"é\", 中",
    "instance",
];

#[test]
fn a_label_stays_text_everywhere() {
    let folder = tempfile::tempdir().unwrap();
    let solvers: String = LABELS
        .iter()
        .map(|label| format!("[[solver]]\nlabel = {label:?}\nmethod = 'iht'\n"))
        .collect();
    let family = |label: &str| {
        format!(
            "[[family]]\nlabel = {label:?}\nproblem.lambda = [0.1, 1]\n\
             data.regression = {{ rows = [20, 30], columns = 8, sparsity = 0.25 }}\n"
        )
    };
    let text = format!("name = '../<b>'\ntrials = 2\n{}{}{solvers}", family("a/b"), family("A.b"));
    fs::write(folder.path().join("study.toml"), text).unwrap();
    let outcome = eht(folder.path(), "run study.toml");
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    let out = folder.path().join("results/b");

    let page = fs::read_to_string(out.join("report.html")).unwrap();
    assert!(!page.contains("<script") && !page.contains("<b>") && page.contains("&lt;script&gt;"));
    let ids: Vec<_> = page.split(" id=\"").skip(1).map(|rest| rest.split('"').next()).collect();
    assert_eq!(ids.len(), ids.iter().collect::<HashSet<_>>().len(), "figures share an id");
    let files: HashSet<_> = fs::read_dir(out.join("figures"))
        .unwrap()
        .map(|it| it.unwrap().file_name().to_ascii_lowercase())
        .collect();
    assert_eq!(files.len(), 3 * page.matches("<figure").count());

    let svg = fs::read_to_string(out.join("figures/all_profile_seconds.svg")).unwrap();
    let drawing = roxmltree::Document::parse(&svg).unwrap();
    for label in LABELS {
        assert!(drawing.descendants().any(|node| node.text() == Some(label)), "{label}");
    }
    let table = fs::read_to_string(out.join("tables/b_cases.tex")).unwrap();
    for table in [table, fs::read_to_string(out.join("tables/b.tex")).unwrap()] {
        assert!(table.is_ascii() && table.contains(r"input\{f\}") && !table.contains(r"\input"));
        assert!(table.contains(r"5\%\_\#"));
    }
    assert!(
        fs::read_to_string(out.join("figures/all_profile_seconds.csv"))
            .unwrap()
            .contains("\n'=cmd")
    );

    let rows = exported(folder.path(), "results/b");
    assert_eq!(rows.len(), 8 * 2 * LABELS.len());
    let found: Vec<_> =
        rows.iter().step_by(2).take(6).map(|row| row["solver"].replace("'=", "=")).collect();
    assert_eq!(found, LABELS);
    with_hdf5(
        || hdf5::File::open(out.join("results.h5")),
        |file| {
            let case = file.group(&format!("b/{}", rows[0]["case"])).unwrap();
            let names = case.member_names().unwrap();
            assert_eq!(names.len(), 1 + LABELS.len());
            assert!(names.concat().chars().all(|c| c.is_ascii_alphanumeric() || c == '_'));
        },
    );
}

#[test]
fn the_figures_and_the_table_hold_the_exported_trials() {
    let folder = tempfile::tempdir().unwrap();
    let text = "name = 's'\ntrials = 6\nproblem.lambda = 0.06\n[[solver]]\nmethod = ['eht', 'auto']\n\
                [data.regression]\nrows = [12, 20, 60]\ncolumns = 30\nsparsity = [0.1, 0.3]";
    fs::write(folder.path().join("s.toml"), text).unwrap();
    assert_eq!(eht(folder.path(), "run s.toml --out out").code, 0);
    let rows = exported(folder.path(), "out");
    let number = |row: &std::collections::HashMap<String, String>, key: &str| {
        row[key].parse::<f64>().unwrap()
    };
    let figure =
        |name: &str| fs::read_to_string(folder.path().join("out/figures").join(name)).unwrap();

    for row in &rows {
        let tolerance = (0.01 + 2.0 * number(row, "relative_noise")).min(0.5);
        assert_eq!(row["recovered"] == "1", number(row, "rel_err_true") <= tolerance);
    }
    let map = figure("map_recovered_auto.csv");
    assert!(map.starts_with("rows,sparsity,recovered (%)\n") && map.lines().count() == 7);
    for line in map.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let here = rows.iter().filter(|it| {
            [&it["solver"], &it["rows"], &it["sparsity"]] == ["auto", cells[0], cells[1]]
        });
        let recovered = here.filter(|row| row["recovered"] == "1").count() as f64;
        assert!((cells[2].parse::<f64>().unwrap() - recovered / 0.06).abs() < 1e-9, "{line}");
    }
    assert!(map.contains(",100\n") && map.contains(",0\n"));

    let solved =
        rows.iter().filter(|row| row["solver"] == "auto" && row["solved"] == "1").count() as f64;
    for name in
        ["profile_iterations", "profile_gradients", "profile_seconds", "data_profile_gradients"]
    {
        let data = figure(&format!("{name}.csv"));
        assert_eq!(
            data.trim_end().rsplit(',').next().unwrap().parse(),
            Ok(solved / 36.0),
            "{name}"
        );
        assert!(
            fs::read(folder.path().join(format!("out/figures/{name}.pdf")))
                .unwrap()
                .starts_with(b"%PDF")
        );
    }

    let table = fs::read_to_string(folder.path().join("out/tables/s.tex")).unwrap();
    let cell =
        table.lines().rfind(|line| line.starts_with("auto")).unwrap().split(" & ").nth(3).unwrap();
    let cell = cell.trim_start_matches(r"\textbf{");
    let counts: ndarray::Array1<f64> =
        rows[rows.len() - 6..].iter().map(|row| number(row, "iterations")).collect();
    let shown: Vec<f64> =
        cell.split(['(', ')']).filter_map(|part| part.trim().parse().ok()).collect();
    assert!((shown[0] / counts.mean().unwrap() - 1.0).abs() < 0.005, "{cell}");
    assert!((shown[1] / counts.std(1.0) - 1.0).abs() < 0.05, "{cell}");
}

#[test]
fn a_real_table_is_classified_better_than_by_chance() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(repository().join("data/heart_scale"), folder.path().join("heart_scale")).unwrap();
    let text = "trials = 4\ndata.file = { path = 'heart_scale', loss = 'logistic' }\n\
                problem.lambda_share = [0.05, 50]\n[[solver]]\nmethod = 'auto'";
    fs::write(folder.path().join("heart.toml"), text).unwrap();
    assert_eq!(eht(folder.path(), "run heart.toml").code, 0);
    for row in exported(folder.path(), "results/heart") {
        let error: f64 = row["test_error"].parse().unwrap();
        assert_eq!(error < 0.3, row["lambda_share"] == "0.05", "{error}");
    }
    assert!(folder.path().join("results/heart/figures/trend_test_error.svg").exists());
}

#[test]
fn a_bad_study_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let study = "problem.lambda = 1\n[[solver]]\nmethod = 'iht'\n[data.regression]\nsparsity = 0.1\ncolumns = 1000000\n";
    for (last_line, words) in [
        ("rwos = 10", "study.toml: line 7: unknown key `rwos`; did you mean `rows`?"),
        ("rows = [10, 1000000]", "a trial of 1000000×1000000 needs"),
    ] {
        fs::write(folder.path().join("study.toml"), format!("{study}{last_line}")).unwrap();
        eht(folder.path(), "run study.toml").assert_bad_input(words);
    }
    eht(folder.path(), "run absent.toml").assert_bad_input("absent.toml: No such file");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_study_learns_no_mean_from_its_test_rows() {
    let study = "problem.size = 1\ndata.file = { path = 't.csv', loss = 'least_squares', missing = 'mean' }\n\
                 [[solver]]\nmethod = 'omp'";
    let folder = crate::stored::folder_with(study);
    let training_with = |far_row: usize| {
        let cell = |i: usize| {
            if i.is_multiple_of(2) {
                String::new()
            } else {
                (i + 1000 * usize::from(i == far_row)).to_string()
            }
        };
        let rows: String = (0..16).map(|i| format!("{},{}.5\n", cell(i), i * i % 7)).collect();
        std::fs::write(folder.path().join("t.csv"), format!("u,y\n{rows}")).unwrap();
        eht(folder.path(), &format!("instances s.toml --trials 1 --out {far_row}")).assert_says("");
        let mut training = Vec::new();
        let file = folder.path().join(format!("{far_row}/t/trial_0.h5"));
        crate::with_hdf5(
            || hdf5::File::open(&file),
            |it| training = it.dataset("a").unwrap().read_raw::<f64>().unwrap(),
        );
        training
    };
    // Whenever the far value is in a test row, the training rows are as without it.
    let usual = training_with(0);
    assert!((1..16).step_by(2).any(|row| training_with(row) == usual));
}

#[test]
fn a_study_chooses_the_grid_of_the_lasso() {
    let nonzeros = |grid: &str| {
        let folder = crate::stored::folder_with(&format!(
            "problem = {{ size = 9{grid} }}\n[[solver]]\nmethod = 'lasso'\n\
             [data.regression]\nrows = 40\ncolumns = 9\nnonzeros = 5\nvalidation_rows = 40"
        ));
        eht(folder.path(), "run s.toml --out out").assert_says("");
        crate::exported(folder.path(), "out")[0]["nonzeros"].parse::<usize>().unwrap()
    };
    assert!(nonzeros("") >= 5);
    assert_eq!(nonzeros(", grid_points = 2, grid_end = 0.999"), 1);
}
