//! What counts as solved and as spent, and what a command may hand back.

use eht_harness::Study;
use eht_results::{Comparison, Cost, Results};

use crate::{execute, run};

/// f(x) = ½‖x − (3, 0.1)‖², whose best point of size 1 is (3, 0).
const INSTANCE: &str = r#"{"a": [[1, 0], [0, 1]], "b": [3, 0.1], "x_true": [3, 0]"#;

/// Runs a shell script on that instance with more keys. The script gets the problem's and the
/// answer's paths.
fn with_script(script: &str, instance_keys: &str, keys: &str, trials: usize) -> Results {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("data")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    (0..trials)
        .for_each(|it| write(&format!("data/{it}.json"), &format!("{INSTANCE}{instance_keys}}}")));
    write("solver.sh", script);
    write(
        "study.toml",
        &format!(
            "repeats = 1\ndata.instances.path = 'data'\nproblem.size = 'true'\n[[solver]]\ncommand = ['sh', 'solver.sh']\n{keys}"
        ),
    );
    execute(Study::read(folder.path().join("study.toml")).unwrap(), 1).unwrap()
}

fn answering(answer: &str) -> Results {
    with_script(&format!("echo '{answer}'"), "", "", 1)
}

fn compared(results: &Results) -> Comparison<'_> {
    Comparison::new(results.studies[0].cases.iter().collect(), results.studies[0].criteria)
}

fn message(results: &Results, trial: usize) -> &str {
    &results.studies[0].cases[0].solvers[0].messages[trial]
}

#[test]
fn a_run_is_judged_by_its_objective_and_zero_alone_solves_nothing() {
    for (x, status, is_solved) in [
        ("[3.0001, 0]", "stopped", true),
        ("[0, 0]", "stopped", false),
        ("[0, 0.1]", "stationary", false),
    ] {
        let results = answering(&format!(r#"{{"x": {x}}}"#));
        let comparison = compared(&results);
        assert_eq!(comparison.statuses(0).next(), Some(status), "{x}");
        assert_eq!(
            (comparison.solved(0), comparison.recovered(0)),
            (vec![is_solved], vec![is_solved]),
            "{x}"
        );
    }
    assert!(message(&answering(r#"{"x": [3, 0.1]}"#), 0).contains("2 nonzeros"));
}

#[test]
fn a_trace_gives_the_first_time_under_the_target() {
    let results = answering(
        r#"{"x": [3, 0], "seconds": 9, "trace_x": [[0, 0], [3, 0], [3, 0]], "trace_seconds": [0, 2, 9]}"#,
    );
    let comparison = compared(&results);
    assert_eq!(comparison.costs(0, Cost::Seconds), [Some(9.0)]);
    assert_eq!(comparison.first_costs(0, Cost::Seconds), [Some(2.0)]);
    assert_eq!(comparison.solvers()[0].trace("error").unwrap().rows, [[1.0, 0.0, 0.0]]);

    for (keys, words) in [
        (r#""trace_objective": [1, 2], "trace_seconds": [0]"#, "trace_seconds has 1 entries"),
        (r#""trace_seconds": [2, 1]"#, "never fall"),
        (r#""trace_x": [[1, 2, 3]]"#, "needs a row of 2"),
        (r#""tarce_x": [[1, 2]]"#, "\"tarce_x\" is not stored"),
    ] {
        let results = answering(&format!(r#"{{"x": [3, 0], {keys}}}"#));
        assert!(message(&results, 0).contains(words), "{}", message(&results, 0));
    }
}

#[test]
fn rows_for_validation_choose_from_a_path_and_else_the_objective_does() {
    // The last point fits both sets of rows better, but is over the size.
    let script = r#"echo '{"path": [[0, 0], [1, 0], [3, 0], [1.2, 0.1]]}'"#;
    for (keys, expected) in
        [("", 3.0), (r#", "a_validation": [[1, 0]], "b_validation": [1.2]"#, 1.0)]
    {
        let results = with_script(script, keys, "", 1);
        assert_eq!(
            compared(&results).solvers()[0].measures.matrix("x").unwrap().row(0).to_vec(),
            [expected, 0.0]
        );
    }
}

#[test]
fn a_command_that_stays_up_is_started_again_only_after_a_failure() {
    let script = r#"count=0; echo ready
        while read line; do
            count=$((count + 1)); [ $count = 3 ] && { echo tired >&2; exit 1; }
            echo "{\"x\": [3, 0], \"iterations\": $count}" > "$2"; echo chatter; echo ready
        done"#;
    let results = with_script(script, "", "persistent = true", 4);
    assert_eq!(format!("{:?}", compared(&results).column(0, "iterations")), "[1.0, 2.0, NaN, 1.0]");
    assert!(message(&results, 2).contains("tired"));

    for (script, words) in [
        ("sleep 60", "did not print the line `ready`"),
        ("echo ready; read line; echo ready; sleep 60", "no answer"),
    ] {
        let results = with_script(script, "", "persistent = true\nstartup_seconds = 0.5", 2);
        assert!(message(&results, 1).contains(words), "{}", message(&results, 1));
    }
}

#[test]
fn the_gram_matrix_is_charged_to_the_solvers_that_use_it() {
    let text = "data.regression = { rows = 200, columns = 20, nonzeros = 3 }\nproblem.size = 3\nsolver = [{ method = ['iht', 'htp'] }]";
    let results = run(text, 1, 1).unwrap();
    let [charged, own] = [0, 1].map(|solver| compared(&results).column(solver, "setup_seconds")[0]);
    assert!(charged > 0.0 && compared(&results).column(0, "seconds")[0] > charged && own == 0.0);
    assert!(
        !compared(&run(&format!("charge_setup = false\n{text}"), 1, 1).unwrap())
            .has("setup_seconds")
    );
}

#[test]
fn a_solver_that_cannot_take_the_form_is_refused_by_name() {
    for (source, problem, method, words) in [
        ("regression", "size = 2", "cd", "cannot take a limit on size"),
        ("regression", "lambda = 1", "omp", "needs a limit on size"),
        ("regression", "size = 2, lambda = 1", "sp", "no λ above 0"),
        ("classification", "size = 2", "vamp", "not the logistic loss"),
    ] {
        let text = format!(
            "data.{source} = {{ rows = 9, columns = 4, nonzeros = 2 }}\nproblem = {{ {problem} }}\nsolver = [{{ method = '{method}' }}]"
        );
        let error =
            Study::parse(&text).and_then(|study| crate::plan(&study)).err().unwrap().to_string();
        assert!(error.contains(method) && error.contains(words), "{error}");
    }
}
