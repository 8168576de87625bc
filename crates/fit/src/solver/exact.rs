//! Branch and bound as a solver of one problem.

use eht_core::{Auto, Described, Description, Status, solve};
use eht_exact::{Goal, Prover};
use eht_problems::{Answer, Effort, Failure, Form, LossKind, Solver, Task};
use serde::Deserialize;

use super::as_fit::{on_own_threads, request_of};
use super::search::Search;
use crate::problem::{Objective, exact_problem};
use crate::select::prepare;

/// The counted work that is one iteration, which is about a millisecond's.
const ITERATION_WORK: u64 = 1_000_000;
/// On a larger matrix, [`Auto`] would take longer than an easy proof.
const MOST_DESCENDED_ENTRIES: usize = 4_000_000;
/// A proof that is not done after this work, and this much for each entry, asks [`Search`] too.
const FIRST_WORK: (u64, u64) = (100_000_000, 100);
/// The most iterations of each of those two.
const START_ITERATIONS: usize = 1000;

/// Branch and bound, as a [`Solver`] for a price, a limit on size, or both.
///
/// Its answer has a [lower bound](Answer::lower_bound), and the status [`Status::Optimal`] if that
/// [proves](crate::Proof) it. At a limit, or when cancelled, it gives the best point and the bound so
/// far. An iteration is a counted amount of work, of about a millisecond. Under a limit on
/// iterations, its answer is the same on any number of threads.
///
/// ```
/// use eht_core::{Options, Penalty, Problem, Status};
/// use eht_problems::family::Gaussian;
/// use eht_problems::{LossData, LossKind, Products, Solver, Task, USUAL_GRADIENTS};
///
/// let a = ndarray::array![[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
/// let data = LossData::new(LossKind::of(&Gaussian), a.into(), vec![2.0, 0.1, 2.0]);
/// let loss = data.loss(Products::Tuned, USUAL_GRADIENTS)?;
/// let problem = Problem::new(&*loss, Penalty::new(2, 0.5, 0.5)?)?;
/// let answer = eht_fit::Exact::new().solve(Task::new(&data, &problem, &Options::new(), None))?;
/// assert_eq!((answer.status, answer.x[1]), (Status::Optimal, 0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Exact;

impl Described for Exact {
    const DESCRIPTION: Description = Description {
        proves: true,
        ..Description::with_matrix_copy(
            "exact",
            "Branch and bound: the true optimum, or a lower bound and the gap",
        )
    };
}

impl Exact {
    /// The solver, which has no parameters.
    pub fn new() -> Self {
        Self
    }
}

/// How a proof ended.
struct Outcome {
    /// Each point that was the best for a time, with the seconds at which it was found.
    points: Vec<(Vec<f64>, f64)>,
    lower_bound: f64,
    status: Status,
    has_rounding_doubt: bool,
    work: u64,
    has_used_loss: bool,
}

impl Solver for Exact {
    fn solve(&self, mut task: Task<'_>) -> Result<Answer, Failure> {
        let form = Form::of(&task);
        let (LossKind::Family(family), None) = (&form.loss, self.objection(form.clone())) else {
            let objection = self.objection(form).unwrap_or_default();
            return Err(Failure::Failed(format!("this method {objection}")));
        };
        let request = request_of(family, &task).map_err(|it| Failure::Failed(it.to_string()))?;
        let (&Task { data, problem, options, .. }, before) = (&task, task.seconds());
        let outcome = on_own_threads(|| {
            let objective = prepare(&request, vec![1.0; request.target.len()]);
            let options =
                options.clone().with_max_seconds((options.max_seconds() - before).max(1e-9));
            prove(&objective, &Task::new(data, problem, &options, None))
        })??;

        let iterations = outcome.work.div_ceil(ITERATION_WORK).min(options.max_iterations() as u64);
        let mut effort = Effort {
            iterations: Some(iterations as f64),
            used_data_alone: !outcome.has_used_loss,
            ..Effort::default()
        };
        let (seconds, mut best) = (task.seconds(), Vec::new());
        for (x, found) in outcome.points {
            effort.seconds = Some(before + found);
            let _ = task.trace(&x, effort)?;
            best = x;
        }
        effort.seconds = Some(seconds);
        let mut answer = task.answer(best, effort)?;
        answer.lower_bound = Some(outcome.lower_bound.min(answer.objective));
        if answer.status != Status::Diverged {
            answer.status = outcome.status;
        }
        if outcome.has_rounding_doubt {
            answer.note =
                "rounding leaves the gap open, since some columns are nearly dependent".to_owned();
        }
        Ok(answer)
    }

    fn objection(&self, form: Form) -> Option<String> {
        match form.loss {
            LossKind::Family(family) if !eht_exact::takes(&*family) => {
                Some(format!("has no lower bound for the loss {}", family.name()))
            }
            _ => Search::new().objection(form),
        }
    }
}

fn prove(objective: &Objective<'_>, task: &Task<'_>) -> Result<Outcome, Failure> {
    let (&Task { data, problem, options, .. }, unit) = (task, objective.units.value());
    let (penalty, (rows, columns)) = (problem.penalty(), data.matrix.shape());
    let mut scaled = exact_problem(objective, Goal::One(penalty.size().unwrap_or(usize::MAX)));
    for (j, column) in scaled.columns.iter_mut().enumerate() {
        column.prices = (penalty.lambda_neg()[j] / unit, penalty.lambda_pos()[j] / unit);
        column.is_counted =
            penalty.counts(j) || (penalty.size().is_none() && column.prices != (0.0, 0.0));
    }
    let mut prover = Prover::new(&scaled);
    let offer = |prover: &mut Prover<'_>, x: &[f64]| {
        let entries = x.iter().enumerate().filter(|(_, x)| **x != 0.0);
        prover.offer(&entries.map(|(j, x)| (j, x * objective.units.column(j))).collect::<Vec<_>>());
    };
    let (mut points, mut least) = (Vec::new(), f64::INFINITY);
    let mut record = |prover: &Prover<'_>| {
        if prover.best(0).value < least {
            let mut x = vec![0.0; problem.dim()];
            prover.best(0).entries.iter().for_each(|&(j, it)| x[j] = objective.unscaled(j, it));
            points.push((x, task.seconds()));
            least = prover.best(0).value;
        }
    };
    let start_options = || {
        let seconds = (options.max_seconds() - task.seconds()).max(1e-9);
        let options = options.clone().with_control(options.control().without_watcher());
        options.with_max_iterations(START_ITERATIONS).with_max_seconds(seconds)
    };

    offer(&mut prover, problem.start());
    record(&prover);
    let descends = rows * columns <= MOST_DESCENDED_ENTRIES;
    // A start that fails, or has no time, leaves the proof to find its own.
    if descends && let Ok(solution) = solve(problem, &Auto::new(), &start_options(), None) {
        offer(&mut prover, solution.x());
        record(&prover);
    }
    let most_work = ITERATION_WORK.saturating_mul(options.max_iterations() as u64);
    let first_work = FIRST_WORK.0 + FIRST_WORK.1 * objective.z.stored_entries() as u64;
    let (deadline, mut has_searched) = (task.deadline(), false);
    while prover.advance(most_work, &deadline) {
        record(&prover);
        if !has_searched && prover.work() > first_work && prover.gap(0) > 0.0 {
            if let Ok(answer) =
                Search::new().solve(Task::new(data, problem, &start_options(), None))
            {
                offer(&mut prover, &answer.x);
                record(&prover);
            }
            has_searched = true;
        }
        let done = (prover.work() / ITERATION_WORK) as usize;
        let gap = format_args!("proving: the gap is {:.4}%", 100.0 * prover.gap(0));
        options.control().report(&gap, done, options.max_iterations());
    }
    let has_rounding_doubt = prover.gap(0) > 0.0 && prover.is_exhausted(0);
    let status = match prover.gap(0) {
        0.0 => Status::Optimal,
        _ if has_rounding_doubt || options.control().is_cancelled() => Status::Stopped,
        _ if task.is_over() => Status::TimeLimit,
        _ => Status::IterationLimit,
    };
    let (lower_bound, has_used_loss) = (prover.lower_bound(0) * unit, descends || has_searched);
    Ok(Outcome {
        points,
        lower_bound,
        status,
        has_rounding_doubt,
        work: prover.work(),
        has_used_loss,
    })
}
