//! The default method.

use super::Adaptive;
use super::continuation::{STAGE_ITERATIONS, Stages};
use crate::context::Context;
use crate::error::Result;
use crate::linalg::largest;
use crate::method::{Method, Step, Stepper};

/// The best general choice by F and time. It needs no L_f, and may change between releases.
///
/// It is now [`Continuation`](crate::Continuation) around [`Adaptive`]. A start other than 0 first
/// gets up to 30 adaptive steps of its own. If the path from 0 ends at a higher F than those reach,
/// the run goes on from them. So a stationary answer is never worse than the start.
#[derive(Clone, Debug, Default)]
pub struct Auto {
    adaptive: Adaptive,
}

impl Auto {
    /// The method, which has no parameters.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Method for Auto {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let method = &self.adaptive;
        if largest(context.x()) == 0.0 {
            return Ok(Box::new(Stages::new(method, context)?));
        }
        context.is_provisional = true;
        Ok(Box::new(Run { method, stepper: method.start(context)?, phase: Phase::FromStart }))
    }
}

struct Run<'m> {
    method: &'m Adaptive,
    stepper: Box<dyn Stepper + 'm>,
    phase: Phase,
}

enum Phase {
    FromStart,
    AtZero { rival: Vec<f64> },
    OnPath { rival: Vec<f64> },
    Chosen,
}

impl Stepper for Run<'_> {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        if let Phase::AtZero { rival } = &mut self.phase {
            self.stepper = Box::new(Stages::new(self.method, context)?);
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
