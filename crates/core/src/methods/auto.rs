//! The default method.

use super::adaptive;
use super::continuation::{STAGE_ITERATIONS, Stages};
use super::newton::Newton;
use crate::context::Context;
use crate::error::Result;
use crate::linalg::largest;
use crate::method::{Method, Step, Stepper};

/// Adaptive steps crawl where the support is ill-conditioned. After this many, Newton takes over.
const PATIENCE: usize = 20;

/// The best general choice by F, though seldom the quickest. It needs no L_f.
///
/// # Update rule
///
/// It may change between releases. It is now [`Continuation`](crate::Continuation) around
/// [`Adaptive`](crate::Adaptive). A support that has held for 20 steps is refitted, as by
/// [`Refit`](crate::Refit). A start other than 0 first gets up to 30 steps of its own. If the path
/// from 0 ends at a higher F than those reach, the run goes on from them. So a stationary answer
/// is never worse than the start.
///
/// # Parameters
///
/// None.
///
/// # Source
///
/// Our own.
///
/// # Example
///
/// ```
/// # use eht_core::{Auto, Options, solve};
#[doc = example_problem!()]
/// let method = Auto::new();
/// let solution = solve(&problem, &method, &Options::new(), None)?;
/// assert_eq!(solution.nonzeros(), 1);
/// # Ok::<(), eht_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Auto;

impl Auto {
    /// The method, which has no parameters.
    pub fn new() -> Self {
        Self
    }
}

impl Method for Auto {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let method = &Finishing;
        if largest(context.x()) == 0.0 {
            return Ok(Box::new(Stages::new(method, context)?));
        }
        context.is_provisional = true;
        Ok(Box::new(Run { stepper: method.start(context)?, phase: Phase::FromStart }))
    }
}

struct Run {
    stepper: Box<dyn Stepper>,
    phase: Phase,
}

enum Phase {
    FromStart,
    AtZero { rival: Vec<f64> },
    OnPath { rival: Vec<f64> },
    Chosen,
}

impl Stepper for Run {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        if let Phase::AtZero { rival } = &mut self.phase {
            self.stepper = Box::new(Stages::new(&Finishing, context)?);
            self.phase = Phase::OnPath { rival: std::mem::take(rival) };
        }
        let could_end = !context.is_staged() && context.residual <= context.tolerance()?;
        let step = self.stepper.step(context, next)?;
        let is_over =
            step.stalled || (could_end && context.penalty().same_support(context.x(), next));
        match &self.phase {
            Phase::FromStart if is_over || context.iteration() == STAGE_ITERATIONS => {
                self.phase = Phase::AtZero { rival: context.x().to_vec() };
                next.fill(0.0);
                Ok(Step::new())
            }
            Phase::OnPath { rival } if is_over => {
                let rival_wins = context.objective_change(rival)? < 0.0;
                if rival_wins {
                    next.copy_from_slice(rival);
                }
                (self.phase, context.is_provisional) = (Phase::Chosen, false);
                Ok(if rival_wins { Step::new() } else { step })
            }
            _ => Ok(step),
        }
    }
}

/// The adaptive step, with a refit of a support that holds.
struct Finishing;

struct FinishingRun {
    adaptive: adaptive::Run,
    held: usize,
    newton: Option<Newton>,
}

impl Method for Finishing {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        Ok(Box::new(FinishingRun {
            adaptive: adaptive::Run::new(context, None)?,
            held: 0,
            newton: None,
        }))
    }
}

impl Stepper for FinishingRun {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let step = self.adaptive.step(context, next)?;
        let holds = !step.stalled && context.penalty().same_support(context.x(), next);
        self.held = if holds { self.held + 1 } else { 0 };
        if self.held == PATIENCE {
            let newton = self.newton.get_or_insert_with(|| Newton::new(context));
            newton.refit(context, self.adaptive.search.tau, next)?;
            self.held = 0;
        }
        Ok(step)
    }
}
