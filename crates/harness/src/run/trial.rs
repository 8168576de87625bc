//! Every solver of a study on one instance.

use std::time::Instant;

use eht_core::{Observer, Problem, Status, solve};

use super::instance::Instance;
use super::record::{Record, stack};
use super::trace::Tracer;
use crate::error::Result;
use crate::results::{CaseResults, SolverResults};
use crate::study::{Case, Solver, Study};

pub(super) struct Trial {
    number: usize,
    instance: Record,
    solvers: Vec<(Status, Record)>,
}

impl Trial {
    pub fn run(study: &Study, case: &Case, seed: u64, number: usize) -> Result<Self> {
        let instance = Instance::draw(&case.source, seed, number as u64)?;

        // What the solvers share is timed apart, so that the first does not pay for the rest.
        let started = Instant::now();
        let loss = instance.loss()?;
        let problem = instance.problem(&*loss, &study.problem)?;
        let lipschitz = problem.lipschitz()?;
        // A Gram matrix is formed by the first evaluator, unless L_f has needed it.
        drop(loss.evaluator());
        let mut record = Record::default();
        record.number("setup_seconds", started.elapsed().as_secs_f64());

        record.number("lipschitz", lipschitz);
        record.number("checksum", instance.checksum().into());
        if let Some(truth) = instance.truth() {
            record.vector("x_true", truth);
        }
        let solvers = study.solvers.iter().map(|solver| {
            run_solver(study, solver, &instance, &problem)
                .map_err(|error| error.within(&solver.label))
        });
        Ok(Self { number, instance: record, solvers: solvers.collect::<Result<_>>()? })
    }
}

fn run_solver(
    study: &Study,
    solver: &Solver,
    instance: &Instance<'_>,
    problem: &Problem<'_>,
) -> Result<(Status, Record)> {
    let mut tracer = Tracer::new(&study.trace, instance.columns());
    let observer = (!study.trace.is_empty()).then_some(&mut tracer as &mut dyn Observer);
    let solution = solve(problem, &*solver.build()?, &study.options(), observer)?;

    let mut record = Record::default();
    record.count("iterations", solution.iterations());
    record.count("gradients", solution.gradients());
    record.count("nonzeros", solution.nonzeros());
    record.number("seconds", solution.seconds());
    record.number("objective", solution.objective());
    record.number("residual", solution.residual());
    record.vector("x", solution.x());
    instance.judge(solution.x(), &mut record);
    tracer.add_to(&mut record);
    Ok((solution.status(), record))
}

pub(super) fn collect_case(study: &Study, case: &Case, trials: Vec<Trial>) -> CaseResults {
    let terms = &study.problem;
    let penalties = [("lambda_pos", terms.lambda_pos), ("lambda_neg", terms.lambda_neg)];
    let solvers = study.solvers.iter().enumerate().map(|(index, solver)| {
        let runs = trials.iter().map(|trial| &trial.solvers[index]);
        SolverResults {
            label: solver.label.clone(),
            status: runs.clone().map(|(status, _)| status.name().to_owned()).collect(),
            measures: stack(&runs.map(|(_, record)| record).collect::<Vec<_>>()),
        }
    });
    CaseResults {
        name: case.name.clone(),
        trials: trials.iter().map(|trial| trial.number as i32).collect(),
        parameters: case
            .parameters
            .iter()
            .chain(&penalties)
            .map(|&(name, value)| (name.to_owned(), value))
            .collect(),
        instance: stack(&trials.iter().map(|trial| &trial.instance).collect::<Vec<_>>()),
        solvers: solvers.collect(),
    }
}
