//! Solves the problem, and prints how the run ended.

use eht_core::{Options, StopRule};
use eht_harness::internal::{OneSolve, Parameters, ProblemFile};
use eht_harness::{Error, Result};
use eht_summary::SolveSummary;

use super::flags::{SolveFlags, StopName};
use crate::{machine, output, progress};

pub fn run(flags: &SolveFlags) -> Result<()> {
    let (parameters, products) = (parameters(flags), flags.products.into());
    let mut solve = OneSolve::new(flags.solver, &parameters, products, options(flags))?;
    machine::share_one_solve(flags.threads)?;
    machine::warn_of_slow_kernels();
    let in_file = |error: Error| error.within(flags.problem.display());
    let file = ProblemFile::read(&flags.problem).map_err(in_file)?;
    let loss = solve.loss(&file.instance.data).map_err(in_file)?;
    let problem = solve.problem(&file, &*loss).map_err(in_file)?;
    let answer = match solve.built_in.name {
        "exact" => progress::showing("finding a start", |control, _| {
            progress::cancel_on_interrupt(&control);
            solve.options = solve.options.clone().with_control(control);
            solve.run(&file, &problem, None)
        }),
        _ => solve.run(&file, &problem, None),
    }?;
    let summary = SolveSummary { solve: &solve, file: &file, problem: &problem, answer: &answer };
    output::result(if flags.json { summary.json() } else { summary.text() })?;
    summary.diagnostics(output::as_flag).into_iter().for_each(output::message);
    summary.breakdown()?.map_or(Ok(()), |cause| Err(Error::Failed(cause)))
}

fn parameters(flags: &SolveFlags) -> Parameters {
    let SolveFlags { continuation, h, beta, epsilon, gamma_factor, l_factor, eta, l1, .. } = *flags;
    let (errors, to_zero_residual) = (None, flags.to_zero_residual.then_some(true));
    Parameters {
        continuation,
        h,
        beta,
        epsilon,
        gamma_factor,
        l_factor,
        eta,
        errors,
        l1,
        to_zero_residual,
    }
}

fn options(flags: &SolveFlags) -> Options {
    let mut options = Options::new().with_stop_rule(match flags.stop {
        StopName::Settled => StopRule::Settled,
        StopName::Paper => StopRule::Paper,
    });
    if let Some(tolerance) = flags.tol {
        options = options.with_tolerance(tolerance);
    }
    if let Some(seconds) = flags.max_seconds {
        options = options.with_max_seconds(seconds);
    }
    if let Some(iterations) = flags.max_iter {
        options = options.with_max_iterations(iterations);
    }
    options
}
