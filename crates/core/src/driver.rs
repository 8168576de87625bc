//! The one loop that every method runs under.

use std::ops::ControlFlow;

use eht_linalg::work::uncounted;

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
        let effort = effort(&context, &clock);
        return answer(context, status, effort);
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
    let effort = effort(&context, &clock);
    Ok(Answer { x, residual, ..answer(context, status, effort)? })
}

/// Takes steps until the run ends. `show` hands an iterate to the observer.
fn iterate<'o, 'run>(
    context: &mut Context<'_>,
    method: &dyn Method,
    clock: &mut ObserverClock<'o, 'run>,
    show: impl Fn(&mut ObserverClock<'o, 'run>, State<'_>) -> Result<ControlFlow<()>>,
) -> Result<Status> {
    let penalty = context.problem.penalty();
    let mut stepper = method.start(context)?;
    let tolerance = context.tolerance()?;
    let mut energy = EnergyCheck::new(penalty.dim());
    let mut next = context.current.clone();

    Ok(loop {
        if let Some(status) = arrive(context, clock, &show)? {
            break status;
        }
        let was_certified = is_certified(context);
        let allowed = context.stopping.check_interrupt();
        let step = match allowed.and_then(|()| stepper.step(context, &mut next.x)) {
            Err(Error::OutOfTime) => break Status::TimeLimit,
            Err(Error::Cancelled) => break Status::Stopped,
            step => step?,
        };
        if step.stalled {
            if context.stopping.residual > tolerance {
                break Status::Stalled;
            }
            next.x.copy_from_slice(context.x());
        }
        if !all_finite(&next.x) {
            break Status::Diverged;
        }
        penalty.check_inside("the method's next iterate x", &next.x)?;
        if was_certified && is_settled(context, &next.x) {
            break Status::Stationary;
        }
        if is_at_limit(context) {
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

/// Finds the certificate at a new iterate, and shows it. Returns the status if the run ends there
/// with no look at the next step.
pub(crate) fn arrive<'o, 'run>(
    context: &mut Context<'_>,
    clock: &mut ObserverClock<'o, 'run>,
    show: impl Fn(&mut ObserverClock<'o, 'run>, State<'_>) -> Result<ControlFlow<()>>,
) -> Result<Option<Status>> {
    let options = context.stopping.options;
    let residual = context.problem.penalty().residual(context.x(), &context.current.gradient);
    context.stopping.residual = residual;
    let task = format_args!("residual {residual:.1e}");
    options.control.report(&task, context.iteration(), options.max_iterations);
    if show(clock, state_of(context))?.is_break() {
        return Ok(Some(Status::Stopped));
    }
    context.stopping.deadline = clock.deadline(options.max_seconds);
    Ok(if is_certified(context) {
        (options.stop_rule == StopRule::Paper).then_some(Status::Stationary)
    } else {
        is_at_limit(context).then_some(Status::IterationLimit)
    })
}

/// Whether the iterate passes the first half of the stopping test.
fn is_certified(context: &Context<'_>) -> bool {
    let stopping = &context.stopping;
    stopping.tolerance.is_some_and(|tolerance| stopping.residual <= tolerance)
        && context.may_stop()
        && stopping.options.stop_rule != StopRule::Never
}

/// Whether it passes both halves, given the iterate that would follow.
pub(crate) fn is_settled(context: &Context<'_>, next: &[f64]) -> bool {
    is_certified(context) && context.problem.penalty().same_support(context.x(), next)
}

pub(crate) fn is_at_limit(context: &Context<'_>) -> bool {
    context.iteration() == context.stopping.options.max_iterations
}

pub(crate) fn effort(context: &Context<'_>, clock: &ObserverClock<'_, '_>) -> Effort {
    Effort {
        iterations: Some(context.iteration() as f64),
        gradients: Some(context.counts.gradients.get() as f64),
        values: Some(context.counts.values as f64),
        work: Some(clock.work()),
        seconds: Some(clock.seconds()),
        ..Effort::default()
    }
}

fn answer(mut context: Context<'_>, status: Status, effort: Effort) -> Result<Answer> {
    let loss = uncounted(|| context.evaluations.oracle.value(&context.current.x))?;
    Ok(Answer {
        status: if loss.is_finite() { status } else { Status::Diverged },
        effort,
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
