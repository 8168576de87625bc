//! A program's own solver, the choice of products and screening, and cancelling.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use eht_core::{Control, Iht};
use eht_harness::{Error, Study};
use eht_problems::{Answer, Effort, Failure, Solver, Task};

use crate::run;

const WIDE: &str = "trials = 4\nproblem.lambda_share = 0.1\n\
    data.regression = { rows = 60, columns = 200, nonzeros = 3 }\n";

/// One step of forward selection, from the matrix itself.
#[derive(Debug)]
struct BestColumn;

impl Solver for BestColumn {
    fn solve(&self, mut task: Task<'_>) -> Result<Answer, Failure> {
        let (a, b) = (task.data.matrix.dense(), ndarray::aview1(&task.data.response));
        let fits = a.columns().into_iter().map(|column| (column.dot(&b), column.dot(&column)));
        let gain = |&(_, (along, square)): &(usize, (f64, f64))| along * along / square;
        let (j, (along, square)) =
            fits.enumerate().max_by(|a, b| gain(a).total_cmp(&gain(b))).unwrap();
        let mut x = vec![0.0; a.ncols()];
        assert!(task.trace(&x, Effort::default())?.is_continue());
        x[j] = along / square;
        assert!(task.trace(&x, Effort::default())?.is_continue());
        let effort = Effort { iterations: Some(1.0), ..Effort::default() };
        task.answer(x, effort)
    }
}

#[test]
fn a_solver_that_is_no_method_is_judged_and_traced_like_one() {
    let results =
        Study::parse(WIDE).unwrap().with_solver("best", BestColumn).unwrap().results().unwrap();
    let measure =
        |name| results.measure(0, "best", name).unwrap().iter().copied().collect::<Vec<_>>();
    assert_eq!(results.cases(), ["regression"]);
    assert_eq!(results.statuses(0, "best").unwrap(), ["stationary"; 4]);
    assert_eq!([measure("nonzeros"), measure("iterations")], [[1.0; 4]; 2]);
    assert!(measure("gradients").iter().all(|it| it.is_nan()));
    assert!(measure("seconds").iter().all(|&it| it > 0.0));
    assert!(results.measure(1, "best", "x").is_err() && results.measure(0, "none", "x").is_err());

    let file = tempfile::NamedTempFile::new().unwrap();
    results.write(file.path()).unwrap();
    let stored = eht_results::read(file.path()).unwrap();
    let curves = stored.studies[0].cases[0].solvers[0].trace("objective").unwrap();
    for (curve, last) in curves.rows().zip(measure("objective")) {
        assert!(curve.len() == 2 && curve[0] > last && (curve[1] - last).abs() < 1e-9 * curve[0]);
    }
}

/// Says, by failing, what it was given.
#[derive(Debug)]
struct Inspector;

impl Solver for Inspector {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let can_screen =
            task.problem.loss().linear_model().is_some_and(|it| it.matrix().columns().is_some());
        Err(Failure::Failed(format!("can screen: {can_screen}")))
    }
}

#[test]
fn blas_products_take_the_same_iterations_on_every_kind_of_data_and_are_recorded() {
    let heart = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/heart_scale");
    for data in [
        "regression = { rows = 60, columns = 200, nonzeros = 3 }",
        "regression = { rows = 200, columns = 20, nonzeros = 3 }",
        "classification = { rows = 80, columns = 10, nonzeros = 3 }",
        "dct = { rows = 30, columns = 60, nonzeros = 3 }",
        "quadratic.hessian = [[2, 1], [1, 3]]",
        &format!("file = {{ path = '{heart}', loss = 'logistic' }}"),
    ] {
        let text = format!(
            "data.{data}\nproblem = {{ lambda = 0.02, lower = -1, upper = 1, start = 0.5 }}\n\
             stop.tolerance = 1e-4\nsolver = [{{ method = ['eht', 'iht', 'cd'] }}]"
        );
        let [tuned, blas] =
            ["", "products = 'blas'\n"].map(|key| run(&format!("{key}{text}"), 2, 1).unwrap());
        assert_eq!([tuned.products(), blas.products()], ["tuned", "blas"]);
        for (tuned, blas) in
            tuned.studies[0].cases[0].solvers.iter().zip(&blas.studies[0].cases[0].solvers)
        {
            assert_eq!(
                tuned.column("iterations").unwrap(),
                blas.column("iterations").unwrap(),
                "{data}"
            );
        }
    }
    for (key, said) in [("", "can screen: true"), ("products = 'blas'\n", "can screen: false")] {
        let study =
            Study::parse(&format!("{key}{WIDE}")).unwrap().with_solver("it", Inspector).unwrap();
        assert_eq!(
            crate::execute(study, 1).unwrap().studies[0].cases[0].solvers[0].messages[0],
            said
        );
    }
}

#[test]
fn screening_can_be_switched_off_and_changes_no_iteration() {
    let results =
        run(&format!("{WIDE}solver = [{{ method = 'eht', screening = [true, false] }}]"), 4, 1)
            .unwrap();
    let case = &results.studies[0].cases[0];
    let [on, off] =
        ["eht screening=true", "eht screening=false"].map(|label| case.solver(label).unwrap());
    assert_eq!(on.column("iterations").unwrap(), off.column("iterations").unwrap());
    assert_eq!(on.column("nonzeros").unwrap(), off.column("nonzeros").unwrap());
    let refusal =
        Study::parse(&format!("{WIDE}solver = [{{ command = ['sh'], screening = false }}]"));
    assert!(refusal.err().unwrap().to_string().contains("a command takes its settings"));
}

/// IHT, which cancels its study as it starts its third run.
#[derive(Clone)]
struct Cancelling(Arc<AtomicUsize>);

impl std::fmt::Debug for Cancelling {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Cancelling")
    }
}

impl Solver for Cancelling {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        if self.0.fetch_add(1, Relaxed) == 2 {
            task.options.control().cancel();
        }
        Iht::new().solve(task)
    }
}

#[test]
fn a_cancelled_study_stores_no_unfinished_run_and_goes_on_from_the_rest() {
    let (folder, solver) = (tempfile::tempdir().unwrap(), Cancelling(Arc::default()));
    let study = || Study::parse(WIDE).unwrap().with_solver("mine", solver.clone()).unwrap();
    assert!(matches!(study().run(folder.path()), Err(Error::Cancelled)));
    assert!(!folder.path().join("results.h5").exists());

    let reports = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&reports);
    let control =
        Control::new().with_watcher(move |it| seen.lock().unwrap().push((it.done, it.total)));
    study().with_control(control).run(folder.path()).unwrap();
    assert_eq!(reports.lock().unwrap().iter().max(), Some(&(4, 4)));
    let results = eht_results::read(&folder.path().join("results.h5")).unwrap();
    assert_eq!(results.studies[0].cases[0].solvers[0].status, ["stationary"; 4]);
}

#[test]
fn cancelling_ends_a_command() {
    let folder = tempfile::tempdir().unwrap();
    let (started, control) = (folder.path().join("started"), Control::new());
    let text = format!(
        "{WIDE}solver = [{{ command = ['sh', '-c', 'touch {}; sleep 3600'] }}]",
        started.display()
    );
    let study = Study::parse(&text).unwrap().with_control(control.clone());
    let running = std::thread::spawn(|| study.results());
    let deadline = Instant::now() + Duration::from_secs(60);
    while !started.exists() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(10));
    }
    control.cancel();
    assert!(started.exists() && matches!(running.join().unwrap(), Err(Error::Cancelled)));
}
