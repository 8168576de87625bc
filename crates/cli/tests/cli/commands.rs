//! Solvers that are programs.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::{eht, exported};

fn run(folder: &Path, study: &str) -> Vec<HashMap<String, String>> {
    fs::write(folder.join("study.toml"), study).unwrap();
    let outcome = eht(folder, "run study.toml --out out --threads 4");
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    exported(folder, "out")
}

#[test]
fn a_command_gets_the_very_problem_that_a_built_in_method_does() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("table"), "1 1:2 3:1\n2 2:1\n0 1:1 2:-1\n4 3:2\n").unwrap();
    let families = [
        "regression = { rows = 30, columns = 12, sparsity = 0.3 }",
        "classification = { rows = 30, columns = 12, sparsity = 0.3 }",
        "dct = { rows = 20, columns = 31, sparsity = 0.1 }",
        "file = { path = 'table', loss = 'least_squares' }",
        "quadratic.hessian = [[2, 1], [1, 2]]",
    ];
    let problem = "problem = { lambda_share = 0.01, lambda_neg = 0.02, ridge = 0.1, upper = 2, start = 'random' }";
    let families: String =
        families.iter().map(|data| format!("[[family]]\ndata.{data}\n{problem}\n")).collect();
    let command = [env!("CARGO_BIN_EXE_eht"), "solve", "{problem}", "--json", "--solver", "{name}"];
    let rows = run(
        folder.path(),
        &format!(
            "trials = 2\n{families}[[solver]]\nmethod = 'iht'\n[[solver]]\ncommand = {command:?}\nparameters.name = 'iht'"
        ),
    );
    assert_eq!(rows.len(), 20);
    for (ours, theirs) in rows.chunks(4).flat_map(|case| case.iter().zip(&case[2..])) {
        assert_eq!(
            (&theirs["status"][..], &theirs["iterations"]),
            ("stationary", &ours["iterations"]),
            "{theirs:?}"
        );
        let [a, b] = [ours, theirs].map(|row| row["objective"].parse::<f64>().unwrap());
        assert!((a - b).abs() <= 1e-10 * a, "{}: {a} against {b}", ours["case"]);
        assert_eq!([&ours["self_timed"], &theirs["self_timed"]], ["0", "1"]);
    }
    let page = fs::read_to_string(folder.path().join("out/report.html")).unwrap();
    assert!(page.contains("The products of command are not the suite's"));
}

#[test]
fn a_command_is_judged_by_its_point_and_fails_alone() {
    let folder = tempfile::tempdir().unwrap();
    let scripts = [
        (r#"echo '{"x": [0, 0], "iterations": 3, "seconds": 0.125}' > "$2""#, "stationary", ""),
        (r#"echo '{"x": [1, 0], "objective": -9, "status": "stationary"}'"#, "stopped", ""),
        (r#"echo '{"x": [1, 0], "iterations": 50}'"#, "iteration_limit", ""),
        (r#"echo '{"x": [0, 0], "seconds": 9}'"#, "time_limit", ""),
        (r#"echo '{"x": [NaN, 0]}'"#, "diverged", "not finite"),
        (r#"echo '{"x": [3, 0]}'"#, "failed", "outside its bounds"),
        (r#"echo '{"x": [0]}'"#, "failed", "x has 1 entries, but needs 2"),
        (r#"echo '{"x": [0, 0], "seconds": -1}'"#, "failed", "seconds is -1"),
        ("true", "failed", "its answer: the file is empty"),
        ("echo no licence >&2; exit 3", "failed", "exit status: 3; no licence"),
        ("kill -9 $$", "failed", "signal: 9"),
    ];
    let solver = |(index, (script, ..)): (usize, &(&str, &str, &str))| {
        format!(
            "[[solver]]\nlabel = 's{index}'\nstartup_seconds = 60\ncommand = ['sh', '-c', {script:?}, 'sh']\n"
        )
    };
    let head = "data.quadratic.hessian = [[2, 0], [0, 2]]\nproblem = { lambda = 0.5, upper = 2, start = 1 }\n\
                stop = { max_seconds = 0.2, max_iterations = 50 }\n";
    let rows = run(
        folder.path(),
        &format!("{head}{}", scripts.iter().enumerate().map(solver).collect::<String>()),
    );
    for (row, (script, status, words)) in rows.iter().zip(scripts) {
        assert!(row["status"] == status && row["message"].contains(words), "{script}: {row:?}");
    }
    assert_eq!(
        [&rows[0]["iterations"], &rows[0]["seconds"], &rows[0]["gradients"]],
        ["3", "0.125", ""]
    );
    assert_eq!([&rows[1]["objective"], &rows[1]["residual"]], ["1.5", "2"]);

    // What it has started dies with it, and an argument is never read by a shell.
    let hang = "command = ['sh', '-c', '(sleep 4; touch late) & wait', '; touch injected']";
    let rows = run(folder.path(), &format!("{head}[[solver]]\nstartup_seconds = 0\n{hang}"));
    assert_eq!(rows[0]["status"], "time_limit");
    std::thread::sleep(std::time::Duration::from_secs(4));
    assert!(!folder.path().join("late").exists() && !folder.path().join("injected").exists());
}
