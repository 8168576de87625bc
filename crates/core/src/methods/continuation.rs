//! Any method, down a falling λ or up a rising size.

use super::step_length;
use crate::context::Context;
use crate::error::Result;
use crate::method::{Method, Step, Stepper};

pub(super) const STAGE_ITERATIONS: usize = 30;

/// A stage is over once its support holds, and its residual is under this share of its largest.
const STAGE_ACCURACY: f64 = 1e-2;
/// Under a limit on size, each stage allows this many times the nonzeros of the last.
const SIZE_GROWTH: f64 = 1.3;
/// The certificate says nothing of such a stage, so it is over once its support has held this long.
const STEPS_HELD: usize = 3;

/// Any method, down a falling λ. **It starts at x = 0, whatever the problem's start.**
///
/// # Update rule
///
/// λ₁ and λ₂ are multiplied by a power of two, at first the largest under which some coordinate is
/// worth its penalty. Each stage halves them, and has up to 30 iterations. It ends sooner once the
/// support holds and the residual has fallen a hundredfold. The last stage has the problem's own λ,
/// and only it can pass the stopping test.
///
/// Under a limit on size, λ stays as it is, and the limit rises instead: from 1, by 30% a stage.
///
/// # Parameters
///
/// The wrapped method, which is started anew for each stage and sees that stage's penalty.
///
/// # Source
///
/// Our extension of the paper's Algorithm 1.
///
/// # Example
///
/// ```
/// # use eht_core::{Continuation, Eht, Options, solve};
#[doc = example_problem!()]
/// let method = Continuation::new(Eht::new());
/// let solution = solve(&problem, &method, &Options::new(), None)?;
/// assert_eq!(solution.nonzeros(), 1);
/// # Ok::<(), eht_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Continuation<M> {
    method: M,
}

impl<M: Method> Continuation<M> {
    /// Wraps a method.
    pub fn new(method: M) -> Self {
        Self { method }
    }
}

impl<M: Method> Method for Continuation<M> {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        context.restart_at_zero()?;
        Ok(Box::new(ContinuationStepper::new(&self.method, context)?))
    }

    fn takes_size(&self) -> bool {
        self.method.takes_size()
    }

    fn rescales(&self) -> bool {
        self.method.rescales()
    }
}

pub(super) struct ContinuationStepper<'m> {
    method: &'m dyn Method,
    stepper: Box<dyn Stepper + 'm>,
    /// The stages that are still to come.
    level: i32,
    iterations: usize,
    steps_held: usize,
    largest_residual: f64,
}

impl<'m> ContinuationStepper<'m> {
    /// The context must be at 0.
    pub fn new(method: &'m dyn Method, context: &mut Context<'_>) -> Result<Self> {
        let stages = match context.problem.penalty().size() {
            Some(size) => (size as f64).log(SIZE_GROWTH),
            None => largest_useful_factor(context)?.log2(),
        };
        let level = stages.floor().clamp(0.0, 1000.0) as i32;
        enter_stage(context, level);
        let stepper = method.start(context)?;
        Ok(Self { method, stepper, level, iterations: 0, steps_held: 0, largest_residual: 0.0 })
    }

    /// Starts the method afresh, one level down.
    fn next_stage(&mut self, context: &mut Context<'_>) -> Result<()> {
        self.level -= 1;
        enter_stage(context, self.level);
        self.stepper = self.method.start(context)?;
        (self.iterations, self.steps_held, self.largest_residual) = (0, 0, 0.0);
        Ok(())
    }

    fn is_stage_over(&self, context: &Context<'_>) -> bool {
        let is_settled = match context.penalty().size() {
            Some(_) => self.steps_held >= STEPS_HELD,
            None => {
                self.steps_held > 0
                    && context.stopping.residual <= STAGE_ACCURACY * self.largest_residual
            }
        };
        self.iterations == STAGE_ITERATIONS || is_settled
    }
}

impl Stepper for ContinuationStepper<'_> {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        if self.level > 0 && self.is_stage_over(context) {
            self.next_stage(context)?;
        }
        let is_stationary = context.is_stationary()?;
        loop {
            let step = self.stepper.step(context, next)?;
            let holds = self.level > 0 && context.penalty().same_support(context.x(), next);
            // A stage with nothing left to do costs no iteration.
            if self.level > 0 && (step.stalled || (is_stationary && holds)) {
                self.next_stage(context)?;
                continue;
            }
            self.iterations += 1;
            self.steps_held = if holds { self.steps_held + 1 } else { 0 };
            self.largest_residual = self.largest_residual.max(context.stopping.residual);
            return Ok(step);
        }
    }
}

fn enter_stage(context: &mut Context<'_>, level: i32) {
    match context.problem.penalty().size() {
        Some(size) => context.lower_size((size as f64 / SIZE_GROWTH.powi(level)) as usize),
        None => context.scale_penalty(2_f64.powi(level)),
    }
}

/// The factor on λ above which no coordinate is worth its penalty. It takes the curvature of f
/// along the steepest one, since the method may do without L_f.
fn largest_useful_factor(context: &mut Context<'_>) -> Result<f64> {
    let Some(tau) = step_length::along_coordinate(context)? else { return Ok(1.0) };
    context.problem.penalty().critical_factor(context.gradient(), 1.0 / tau)
}
