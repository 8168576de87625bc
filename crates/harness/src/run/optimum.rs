//! An instance's true optimum, or bounds on it.

use eht_core::{Control, Options, Problem, Status};
use eht_fit::Exact;
use eht_problems::{Answer, Solver, Task};
use eht_results::{BEST_POINT, LOWER_BOUND, OPTIMUM, UPPER_BOUND};

use super::instance::Instance;
use crate::entry::Record;

/// The limit is counted, so that the results repeat. An iteration is about a millisecond.
const ITERATIONS: usize = 5000;

/// Records what branch and bound finds. That is all NaN if there is no problem, or none that it takes.
pub(super) fn record(
    instance: &Instance<'_>,
    problem: Option<&Problem<'_>>,
    control: &Control,
    record: &mut Record,
) {
    let options =
        Options::new().with_max_iterations(ITERATIONS).with_control(control.without_watcher());
    let solve =
        |problem| Exact::new().solve(Task::new(&instance.data.train, problem, &options, None)).ok();
    let answer: Option<Answer> = problem.and_then(solve);
    let number = |of: fn(&Answer) -> Option<f64>| answer.as_ref().and_then(of).unwrap_or(f64::NAN);
    record.number(OPTIMUM, number(|it| (it.status == Status::Optimal).then_some(it.objective)));
    record.number(LOWER_BOUND, number(|it| it.lower_bound));
    record.number(UPPER_BOUND, number(|it| Some(it.objective)));
    record.vector(
        BEST_POINT,
        &answer.map_or_else(|| vec![f64::NAN; instance.case.source.dim()], |it| it.x),
    );
}
