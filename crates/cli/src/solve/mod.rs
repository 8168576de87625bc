//! `eht solve`.

mod flags;

use eht_core::{Options, Problem, Solution, Status, StopRule, solve};
use eht_harness::internal::{BuiltIn, MethodName, ProblemFile};
use eht_harness::{Error, Result};
use serde::Serialize;

use crate::{machine, output};
pub use flags::SolveFlags;
use flags::StopName;

pub fn run(flags: &SolveFlags) -> Result<()> {
    let solver = solver(flags);
    let method = solver.build()?;
    machine::share_one_solve(flags.threads)?;
    machine::warn_of_slow_kernels();
    let in_file = |error: Error| error.within(flags.problem.display());
    let file = ProblemFile::read(&flags.problem).map_err(in_file)?;
    let loss = file.loss().map_err(in_file)?;
    let problem = file.problem(&*loss).map_err(in_file)?;
    let solution = solve(&problem, &*method, &options(flags), None)?;

    let answer = Answer::new(&file, &solver, &solution);
    output::result(if flags.json { answer.json()? } else { answer.text() })?;
    let penalty = problem.penalty();
    let last_is_charged =
        [penalty.lambda_pos(), penalty.lambda_neg()].map(|each| each.last() > Some(&0.0));
    if file.has_intercept() && last_is_charged.contains(&true) {
        output::message(
            "note: the intercept is penalised, as the file states; to free it, give lambda_pos and \
             lambda_neg as lists that end in 0",
        );
    }
    explain_status(&problem, &solution)
}

fn solver(flags: &SolveFlags) -> BuiltIn {
    let SolveFlags { solver, continuation, h, beta, epsilon, gamma_factor, l_factor, eta, .. } =
        *flags;
    // These mean Algorithm 1, whatever auto stands for in this release.
    let names_eht = solver == MethodName::Auto && h.or(beta).or(epsilon).or(gamma_factor).is_some();
    let method = if names_eht { MethodName::Eht } else { solver };
    BuiltIn { method, continuation, h, beta, epsilon, gamma_factor, l_factor, eta, errors: None }
}

fn options(flags: &SolveFlags) -> Options {
    let options = Options::new().with_stop_rule(match flags.stop {
        StopName::Settled => StopRule::Settled,
        StopName::Paper => StopRule::Paper,
    });
    let options = flags.tol.into_iter().fold(options, Options::with_tolerance);
    let options = flags.max_seconds.into_iter().fold(options, Options::with_max_seconds);
    flags.max_iter.into_iter().fold(options, Options::with_max_iterations)
}

/// A run that reached its limit is done, with a warning. One that broke down has failed.
fn explain_status(problem: &Problem<'_>, solution: &Solution) -> Result<()> {
    let iterations = solution.iterations();
    match solution.status() {
        Status::IterationLimit => {
            output::message(format_args!(
                "warning: not stationary after {iterations} iterations; raise --max-iter, scale the \
                 columns to a like size, or bound x if f has no minimiser"
            ));
            Ok(())
        }
        Status::TimeLimit => {
            output::message(format_args!(
                "warning: not stationary after {iterations} iterations; raise --max-seconds"
            ));
            Ok(())
        }
        Status::Stalled => Err(Error::Failed(format!(
            "no step lowers F after {iterations} iterations; the tolerance is finer than rounding \
             allows, or the numbers overflow"
        ))),
        Status::EnergyRose => Err(Error::Failed(format!(
            "the energy rose after {iterations} iterations, so L_f = {:?} is too small; give a larger \
             \"lipschitz\" in the file",
            problem.lipschitz()?
        ))),
        Status::Diverged => Err(Error::Failed(format!(
            "the numbers overflowed after {iterations} iterations; the data is too large, F has no \
             least value, or a given \"lipschitz\" is too small"
        ))),
        _ => Ok(()),
    }
}

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    solver: String,
    status: &'static str,
    iterations: usize,
    gradients: usize,
    objective: f64,
    loss: f64,
    residual: f64,
    tolerance: f64,
    nonzeros: usize,
    x: &'a [f64],
    #[serde(skip)]
    has_intercept: bool,
}

impl<'a> Answer<'a> {
    fn new(file: &'a ProblemFile, solver: &BuiltIn, solution: &'a Solution) -> Self {
        Self {
            name: file.name(),
            solver: format!(
                "{}{}",
                solver.method,
                if solver.continuation { " with continuation" } else { "" }
            ),
            status: solution.status().name(),
            iterations: solution.iterations(),
            gradients: solution.gradients(),
            objective: solution.objective(),
            loss: solution.loss(),
            residual: solution.residual(),
            tolerance: solution.tolerance(),
            nonzeros: solution.nonzeros(),
            x: solution.x(),
            has_intercept: file.has_intercept(),
        }
    }

    fn json(&self) -> Result<String> {
        serde_json::to_string(self).map_err(|cause| Error::Failed(cause.to_string()))
    }

    fn text(&self) -> String {
        // A name must not be able to steer the terminal.
        let name =
            self.name.map(|name| format!("problem     {}", name.replace(char::is_control, " ")));
        let mut lines = Vec::from_iter(name);
        lines.extend([
            format!(
                "status      {} after {} iterations of {}",
                self.status, self.iterations, self.solver
            ),
            format!(
                "objective   {} (loss {})",
                seven_digits(self.objective),
                seven_digits(self.loss)
            ),
            format!("residual    {:.1e} (tolerance {:.1e})", self.residual, self.tolerance),
            format!("nonzeros    {} of {}", self.nonzeros, self.x.len()),
        ]);
        for (index, &value) in self.x.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            let role =
                if self.has_intercept && index + 1 == self.x.len() { " (intercept)" } else { "" };
            lines.push(format!("  {:<9} {}{role}", format!("x[{index}]"), seven_digits(value)));
        }
        lines.join("\n")
    }
}

fn seven_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}
