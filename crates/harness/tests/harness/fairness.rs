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

#[test]
fn an_answer_past_a_limit_is_none_unless_its_trace_shows_where_it_stood() {
    let limited = |answer: &str| {
        with_script(
            &format!("echo '{answer}'"),
            "",
            "[stop]\nmax_iterations = 1\nmax_seconds = 9",
            1,
        )
    };
    for (keys, status) in
        [(r#""iterations": 2"#, "iteration_limit"), (r#""seconds": 20"#, "time_limit")]
    {
        let results = limited(&format!(r#"{{"x": [3, 0], {keys}}}"#));
        assert_eq!(
            (compared(&results).statuses(0).next(), compared(&results).solved(0)),
            (Some(status), vec![false])
        );
    }
    let results = limited(r#"{"x": [3, 0], "iterations": 2, "trace_x": [[0, 0], [1, 0], [3, 0]]}"#);
    assert_eq!(
        compared(&results).solvers()[0].measures.matrix("x").unwrap().row(0).to_vec(),
        [1.0, 0.0]
    );
}

#[test]
fn lipschitz_is_charged_to_those_that_use_it_and_work_counts_refits() {
    let text = "data.regression = { rows = 60, columns = 200, nonzeros = 5 }\nproblem.size = 5\n\
                solver = [{ method = ['iht', 'htp'] }]";
    let results = run(text, 1, 1).unwrap();
    let all = compared(&results);
    let lipschitz = all.of_instances("lipschitz_seconds")[0];
    assert!(lipschitz > 0.0 && all.column(0, "setup_seconds")[0] >= lipschitz);
    assert_eq!(all.column(1, "setup_seconds"), [0.0]);
    assert!(all.column(1, "work")[0] > all.column(1, "gradients")[0]);
}

#[test]
fn separable_classes_have_no_false_winner_and_are_scored_as_they_stand() {
    let text = "data.classification = { rows = 400, columns = 50, nonzeros = 5, signal = 'signs' }\n\
                problem.size = 'true'\ntrace = []\nsolver = [{ method = ['omp', 'auto'] }]";
    let results = run(text, 3, 1).unwrap();
    let all = compared(&results);
    assert!(all.column(0, "objective")[0] < 0.5 * all.column(1, "objective")[0]);
    for solver in 0..2 {
        assert_eq!([all.solved(solver), all.recovered(solver)], [[true; 3]; 2]);
        assert_eq!(all.column(solver, "nonzeros"), [5.0; 3]);
    }
    let free = run(
        &text
            .replace("size = 'true'", "lambda_pos = 0.05\nproblem.lambda_neg = 0")
            .replace("'omp', ", ""),
        1,
        1,
    );
    let free = free.unwrap();
    assert_eq!(
        compared(&free).column(0, "test_error"),
        compared(&free).column(0, "test_error_signed")
    );
}

#[test]
fn a_solver_sits_out_the_family_that_it_cannot_take() {
    let family = |source| {
        format!(
            "[[family]]\ndata.{source} = {{ rows = 30, columns = 9, nonzeros = 2 }}\nproblem.size = 2\n"
        )
    };
    let text = format!(
        "solver = [{{ method = ['vamp', 'omp'] }}]\n{}{}",
        family("regression"),
        family("classification")
    );
    let results = run(&text, 1, 1).unwrap();
    assert_eq!(Vec::from_iter(compared(&results).statuses(0)), ["stationary", "sat_out"]);
    assert_eq!([0, 1].map(|solver| compared(&results).takes_all(solver)), [false, true]);
}
