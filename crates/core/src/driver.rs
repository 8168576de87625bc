//! The one loop that every method runs under.

use std::ops::ControlFlow;

use crate::answer::{Answer, Effort, Status};
use crate::checks::{Range, all_finite};
use crate::composite::Composite;
use crate::context::Context;
use crate::energy::EnergyCheck;
use crate::error::{Error, Result};
use crate::loss::Rescaled;
use crate::method::Method;
use crate::observer::{Observer, ObserverClock, State};
use crate::options::{Options, StopRule};
use crate::units::Units;

/// What [`solve`](crate::solve) does.
pub(crate) fn drive(
    problem: &Composite<'_>,
    method: &dyn Method,
    options: &Options,
    observer: Option<&mut dyn Observer>,
) -> Result<Answer> {
    let limit = Range { holds: |seconds| seconds > 0.0, name: "above 0" };
    limit.check("max_seconds", options.max_seconds)?;
    if problem.penalty().size().is_some() && !method.takes_size() {
        return Err(Error::SizeNotTaken);
    }
    let mut clock = ObserverClock::new(observer);
    let Some(units) = method.rescales().then(|| Units::of(problem)).flatten() else {
        let mut context = Context::new(problem, options)?;
        let status =
            iterate(&mut context, method, &mut clock, |clock, it| clock.show(problem, it))?;
        return answer(context, status, clock.seconds());
    };

    let loss = Rescaled::new(problem.loss(), &units.factors);
    let rescaled = units.problem(&loss)?;
    let mut context = Context::new(&rescaled, options)?;
    context.set_tolerance_by(&|gradient| units.gradient_size(gradient))?;
    let status = iterate(&mut context, method, &mut clock, |clock, state| {
        if !clock.has_observer() {
            return Ok(ControlFlow::Continue(()));
        }
        let (x, previous_x) = (&units.point(state.x), &units.point(state.previous_x));
        let gradient = &units.divided(state.gradient);
        let residual = problem.penalty().residual(x, gradient);
        clock.show(problem, State { x, previous_x, gradient, residual, ..state })
    })?;
    let x = units.point(context.x());
    let residual = problem.penalty().residual(&x, &units.divided(&context.current.gradient));
    Ok(Answer { x, residual, ..answer(context, status, clock.seconds())? })
}

/// Takes steps until the run ends. `show` hands an iterate to the observer.
fn iterate<'o, 'run>(
    context: &mut Context<'_>,
    method: &dyn Method,
    clock: &mut ObserverClock<'o, 'run>,
    show: impl Fn(&mut ObserverClock<'o, 'run>, State<'_>) -> Result<ControlFlow<()>>,
) -> Result<Status> {
    let (penalty, options) = (context.problem.penalty(), context.stopping.options);
    let mut stepper = method.start(context)?;
    let tolerance = context.tolerance()?;
    let mut energy = EnergyCheck::new(penalty.dim());
    let mut next = context.current.clone();

    Ok(loop {
        let residual = penalty.residual(context.x(), &context.current.gradient);
        context.stopping.residual = residual;
        let task = format_args!("residual {residual:.1e}");
        options.control.report(&task, context.iteration(), options.max_iterations);
        if show(clock, state_of(context))?.is_break() {
            break Status::Stopped;
        }
        context.stopping.deadline = clock.deadline(options.max_seconds);
        let certified =
            residual <= tolerance && context.may_stop() && options.stop_rule != StopRule::Never;
        let at_limit = context.iteration() == options.max_iterations;
        if certified && options.stop_rule == StopRule::Paper {
            break Status::Stationary;
        }
        if at_limit && !certified {
            break Status::IterationLimit;
        }

        let allowed = context.stopping.check_interrupt();
        let step = match allowed.and_then(|()| stepper.step(context, &mut next.x)) {
            Err(Error::OutOfTime) => break Status::TimeLimit,
            Err(Error::Cancelled) => break Status::Stopped,
            step => step?,
        };
        if step.stalled {
            if residual > tolerance {
                break Status::Stalled;
            }
            next.x.copy_from_slice(context.x());
        }
        if !all_finite(&next.x) {
            break Status::Diverged;
        }
        penalty.check_inside("the method's next iterate x", &next.x)?;
        if certified && context.may_stop() && penalty.same_support(context.x(), &next.x) {
            break Status::Stationary;
        }
        if at_limit {
            break Status::IterationLimit;
        }

        context.evaluate_next(&mut next)?;
        if !all_finite(&next.gradient) {
            break Status::Diverged;
        }
        if energy.rises(context, &next, &step)? {
            break Status::EnergyRose;
        }
        context.advance(&mut next);
    })
}

fn answer(mut context: Context<'_>, status: Status, seconds: f64) -> Result<Answer> {
    let loss = context.evaluations.oracle.value(&context.current.x)?;
    Ok(Answer {
        status: if loss.is_finite() { status } else { Status::Diverged },
        effort: Effort {
            iterations: Some(context.iteration() as f64),
            gradients: Some(context.counts.gradients.get() as f64),
            values: Some(context.counts.values as f64),
            seconds: Some(seconds),
            ..Effort::default()
        },
        loss,
        objective: loss + context.problem.penalty().value(context.x()),
        residual: context.stopping.residual,
        tolerance: context.tolerance()?,
        x: context.current.x,
        ..Answer::default()
    })
}

fn state_of<'c>(context: &'c Context<'_>) -> State<'c> {
    State {
        iteration: context.iteration(),
        x: context.x(),
        previous_x: context.previous_x(),
        gradient: &context.current.gradient,
        residual: context.stopping.residual,
        gradients: context.counts.gradients.get(),
    }
}
