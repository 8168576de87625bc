//! The default method.

use eht_linalg::max_abs;
use serde::Deserialize;

use super::escape::leave_support;
use crate::context::Context;
use crate::description::{Described, Description};
use crate::error::Result;
use crate::method::{Method, Step, Stepper, stepper};
use crate::methods::adaptive::AdaptiveStepper;
use crate::methods::backtracking::Backtracking;
use crate::methods::continuation::{ContinuationStepper, STAGE_ITERATIONS};
use crate::methods::newton::Newton;
use crate::methods::step_length::{along_coordinate, along_last_step};

/// Adaptive steps crawl where the support is ill-conditioned. After this many, Newton takes over.
const STEPS_BEFORE_REFIT: usize = 20;

/// The best general choice by F, though seldom the quickest. It needs no L_f.
///
/// # Update rule
///
/// It may change between releases. It is now [`Continuation`](crate::Continuation) around
/// [`Adaptive`](crate::Adaptive). A support that has held for 20 steps is refitted, as by
/// [`Refit`](crate::Refit). A start other than 0 first gets up to 30 steps of its own. If the path
/// from 0 ends at a higher F than those reach, the run goes on from them. So a stationary answer
/// is never worse than the start. Before it ends with at most 500 nonzeros, it tries single drops,
/// adds and swaps of coordinates, each with the others refitted. Unless the support then stands
/// clear of all other coordinates, it also tries several such moves together, and for a quadratic loss
/// a start from basis pursuit.
///
/// It works in units in which every coordinate has the same curvature, so a column's units do not
/// change its answer. A loss that offers no [`coordinates`](crate::Loss::coordinates), or whose
/// operator offers no [`columns`](crate::Operator::columns), is taken in its own units.
///
/// # Source
///
/// Our own.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Auto;

impl Described for Auto {
    const DESCRIPTION: Description = Description {
        has_continuation: true,
        ..Description::new("auto", "The best general choice, which may change between releases")
    };
}

impl Auto {
    /// The method, which has no parameters.
    pub fn new() -> Self {
        Self
    }
}

impl Method for Auto {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        context.evaluations.method_screens = true;
        let method = &AdaptiveWithRefit;
        let mut inner: Box<dyn Stepper> = if max_abs(context.x()) == 0.0 {
            Box::new(ContinuationStepper::new(method, context)?)
        } else {
            context.stopping.is_postponed = true;
            Box::new(WarmStartStepper { stepper: method.start(context)?, phase: Phase::FromStart })
        };
        let (mut tried_at, mut may_pursue) = (Vec::new(), context.evaluations.is_quadratic);
        Ok(stepper(move |context, next| {
            let mut step = inner.step(context, next)?;
            let holds =
                |next: &[f64]| step.stalled || context.penalty().same_support(context.x(), next);
            let is_new =
                || tried_at.is_empty() || !context.penalty().same_support(&tried_at, context.x());
            if context.may_stop() && holds(next) && is_new() && context.is_stationary()? {
                tried_at = context.x().to_vec();
                step.stalled &= !leave_support(context, next, &mut may_pursue)?;
            }
            Ok(step)
        }))
    }

    fn rescales(&self) -> bool {
        true
    }
}

/// From a start other than 0: improve the start, then follow the path from 0, and keep the better.
struct WarmStartStepper {
    stepper: Box<dyn Stepper>,
    phase: Phase,
}

enum Phase {
    /// Taking steps from the given start.
    FromStart,
    /// The iterate has just been set to 0. `from_start` is the point that those steps reached.
    AtZero { from_start: Vec<f64> },
    /// Following the falling λ from 0.
    OnPath { from_start: Vec<f64> },
    /// Going on from the better of the two points.
    Chosen,
}

impl Stepper for WarmStartStepper {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        if let Phase::AtZero { from_start } = &mut self.phase {
            self.stepper = Box::new(ContinuationStepper::new(&AdaptiveWithRefit, context)?);
            self.phase = Phase::OnPath { from_start: std::mem::take(from_start) };
        }
        let could_end = !context.is_in_stage() && context.is_stationary()?;
        let step = self.stepper.step(context, next)?;
        let is_over =
            step.stalled || (could_end && context.penalty().same_support(context.x(), next));
        match &self.phase {
            Phase::FromStart if is_over || context.iteration() == STAGE_ITERATIONS => {
                self.phase = Phase::AtZero { from_start: context.x().to_vec() };
                next.fill(0.0);
                Ok(Step::new())
            }
            Phase::OnPath { from_start } if is_over => {
                let start_was_better = context.objective_change(from_start)? < 0.0;
                if start_was_better {
                    next.copy_from_slice(from_start);
                }
                self.phase = Phase::Chosen;
                context.stopping.is_postponed = false;
                Ok(if start_was_better { Step::new() } else { step })
            }
            _ => Ok(step),
        }
    }
}

/// The adaptive step, with a refit of a support that holds.
struct AdaptiveWithRefit;

impl Method for AdaptiveWithRefit {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let epsilon = context.choose_friction(None)?;
        // After a step, the search starts from that step's own curvature.
        let tau =
            if along_last_step(context).is_none() { along_coordinate(context)? } else { None };
        let search = match tau {
            Some(tau) => Backtracking::starting_at(tau, context),
            None => Backtracking::new(context)?,
        };
        let mut adaptive = AdaptiveStepper { search, epsilon };
        let (mut steps_held, mut newton) = (0, None);
        Ok(stepper(move |context, next| {
            let step = adaptive.step(context, next)?;
            let holds = !step.stalled && context.penalty().same_support(context.x(), next);
            steps_held = if holds { steps_held + 1 } else { 0 };
            if steps_held == STEPS_BEFORE_REFIT {
                let newton = newton.get_or_insert_with(|| Newton::new(context));
                newton.refit(context, adaptive.search.tau, next)?;
                steps_held = 0;
            }
            Ok(step)
        }))
    }
}
