//! Solves the problem, and prints how the run ended.

use clap::ArgMatches;
use eht_core::{Options, Parameter, ParameterKind};
use eht_harness::{BuiltIn, OneSolve, Parameters, ProblemFile, Setting, SolveRemarks};
use eht_io::{Error, Result};

use super::flags::SolveFlags;
use super::printed::Printed;
use crate::{machine, output, progress};

pub fn run(flags: &SolveFlags, given: &ArgMatches) -> Result<()> {
    let mut solve =
        OneSolve::new(flags.solver, &parameters(flags, given), flags.products, options(flags))?;
    machine::share_one_solve(flags.threads)?;
    machine::warn_of_slow_kernels();
    let in_file = |error: Error| error.within(flags.problem.display());
    let file = ProblemFile::read(&flags.problem).map_err(in_file)?;
    let loss = solve.loss(&file.instance.data).map_err(in_file)?;
    let problem = solve.problem(&file, &*loss).map_err(in_file)?;
    let answer = match solve.built_in.description.proves {
        true => progress::showing("finding a start", |control, _| {
            progress::cancel_on_interrupt(&control);
            solve.options = solve.options.clone().with_control(control);
            solve.run(&file, &problem, None)
        }),
        false => solve.run(&file, &problem, None),
    }?;
    let printed = Printed::new(&file, &solve, &answer);
    output::result(if flags.json { printed.json() } else { printed.text() })?;
    let remarks = SolveRemarks { file: &file, problem: &problem, answer: &answer };
    remarks.diagnostics(output::as_flag).into_iter().for_each(output::message);
    remarks.breakdown()?.map_or(Ok(()), |cause| Err(Error::Failed(cause)))
}

fn parameters(flags: &SolveFlags, given: &ArgMatches) -> Parameters {
    let setting = |Parameter { name, kind, .. }| {
        let value = match kind {
            ParameterKind::Number => Setting::Number(*given.get_one(name)?),
            ParameterKind::Flag if given.get_flag(name) => Setting::Flag(true),
            ParameterKind::Flag | ParameterKind::Table => return None,
        };
        Some((name.to_owned(), value))
    };
    let own = BuiltIn::all_parameters().into_iter().filter_map(setting).collect();
    Parameters { continuation: flags.continuation, own }
}

fn options(flags: &SolveFlags) -> Options {
    let mut options = Options::new().with_stop_rule(flags.stop);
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
