//! Solves the problem, and explains how the run ended.

use eht_core::{Options, Problem, Status, StopRule};
use eht_harness::internal::{BuiltIn, InstanceFile, Parameters, ProblemFile};
use eht_harness::{Error, Result};
use eht_io::memory::check_fits;
use eht_problems::{Answer, Form, LossData, Products, Task};

use super::flags::{SolveFlags, StopName};
use super::printed::Printed;
use super::separation;
use crate::{machine, output, progress};

pub fn run(flags: &SolveFlags) -> Result<()> {
    let (built_in, parameters) = chosen_solver(flags)?;
    let solver = built_in.build(&parameters)?;
    machine::share_one_solve(flags.threads)?;
    machine::warn_of_slow_kernels();
    let in_file = |error: Error| error.within(flags.problem.display());
    let file = ProblemFile::read(&flags.problem).map_err(in_file)?;
    let InstanceFile { data, validation, warning, .. } = &file.instance;
    warning.iter().for_each(|text| output::message(format_args!("warning: {text}")));
    let products = flags.products.into();
    check_fits("solving it", working_bytes(data, built_in, products))
        .map_err(|it| in_file(it.into()))?;
    // A solver that works on the data forms its own Gram matrix, if it wants one.
    let loss =
        if built_in.works_on_data { data.loss_for(products, 0) } else { data.loss(products) };
    let loss = loss.map_err(|it| in_file(it.into()))?;
    let problem = file.problem(&*loss).map_err(in_file)?;
    let options = options(flags);
    if let Some(objection) = solver.objection(Form::of(&Task::new(data, &problem, &options, None)))
    {
        return Err(in_file(Error::Input(format!("{built_in} {objection}"))));
    }
    let solve = |options: &Options| {
        let task = Task::new(data, &problem, options, None).with_products(products);
        solver.solve(task.with_validation(validation.as_ref())).map_err(Error::input)
    };
    let answer = match built_in.name {
        "exact" => progress::showing("finding a start", |control, _| {
            progress::cancel_on_interrupt(&control);
            solve(&options.with_control(control))
        }),
        _ => solve(&options),
    }?;
    let printed = Printed::new(&file, built_in, flags, &answer);
    output::result(if flags.json { printed.json() } else { printed.text() })?;
    let penalty = problem.penalty();
    let last_is_charged =
        [penalty.lambda_pos(), penalty.lambda_neg()].map(|each| each.last() > Some(&0.0));
    if data.kind.has_intercept() && last_is_charged.contains(&true) {
        output::message(
            "note: the intercept is penalised, as the file states; to free it, give lambda_pos and \
             lambda_neg as lists that end in 0",
        );
    }
    separation::warning(data, penalty, &answer.x).into_iter().for_each(output::message);
    explain_status(&problem, &answer)
}

/// Beside the matrix. Some solvers copy its columns, or factor a square of its shorter side.
fn working_bytes(data: &LossData, solver: &BuiltIn, products: Products) -> f64 {
    let (rows, columns) = data.matrix.shape();
    let copies = if solver.works_on_data || solver.name == "cd" { 1.0 } else { 0.0 };
    data.working_bytes(products) + copies * 8.0 * rows as f64 * columns as f64
}

fn chosen_solver(flags: &SolveFlags) -> Result<(&'static BuiltIn, Parameters)> {
    let SolveFlags {
        solver, continuation, h, beta, epsilon, gamma_factor, l_factor, eta, l1, ..
    } = *flags;
    // These mean Algorithm 1, whatever auto stands for in this release.
    let names_eht = solver.name == "auto" && h.or(beta).or(epsilon).or(gamma_factor).is_some();
    let (errors, to_zero_residual) = (None, flags.to_zero_residual.then_some(true));
    let parameters = Parameters {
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
    };
    Ok((if names_eht { BuiltIn::named("eht")? } else { solver }, parameters))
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

/// A run that reached its limit is done, with a warning. One that broke down has failed.
fn explain_status(problem: &Problem<'_>, answer: &Answer) -> Result<()> {
    let after = format!("after {} iterations", answer.effort.iterations.unwrap_or(0.0));
    if answer.lower_bound.is_some() && answer.status != Status::Diverged {
        let cause = match answer.status {
            Status::Optimal => return Ok(()),
            Status::IterationLimit => "raise --max-iter",
            Status::TimeLimit => {
                "raise --max-seconds. How far it gets in a time depends on the clock"
            }
            _ if answer.note.is_empty() => "it was interrupted",
            _ => &answer.note,
        };
        output::message(format_args!("warning: not proved {after}; {cause}"));
        return Ok(());
    }
    let advice = match answer.status {
        Status::IterationLimit => {
            "raise --max-iter, scale the columns to a like size, or bound x if f has no minimiser"
        }
        Status::TimeLimit => "raise --max-seconds",
        Status::Stalled => Err(Error::Failed(format!(
            "no step lowers F {after}; the tolerance is finer than rounding allows, or the \
             numbers overflow"
        )))?,
        Status::EnergyRose => Err(Error::Failed(format!(
            "the energy rose {after}, so L_f = {:?} is too small; give a larger \"lipschitz\" in \
             the file",
            problem.lipschitz()?
        )))?,
        Status::Diverged => Err(Error::Failed(format!(
            "the numbers overflowed {after}; the data is too large, F has no least value, or a \
             given \"lipschitz\" is too small"
        )))?,
        _ => return Ok(()),
    };
    output::message(format_args!("warning: not stationary {after}; {advice}"));
    Ok(())
}
