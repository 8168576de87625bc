//! Watching a run without changing its counts or its time.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::context::Context;
use crate::error::Result;
use crate::linalg::dot;
use crate::loss::Oracle;

/// Sees every iterate of a run, from the start to the point returned. A closure is one.
///
/// ```
/// use std::ops::ControlFlow;
/// use eht_core::{Iht, Iterate, Options, solve};
/// # use eht_core::{FnLoss, Penalty, Problem};
/// # let loss = FnLoss::new(1, |x| 0.5 * (x[0] - 3.0).powi(2), |x, out| out[0] = x[0] - 3.0);
/// # let problem = Problem::new(&loss, Penalty::new(1, 0.5, 0.5)?)?.with_lipschitz(2.0)?;
///
/// let mut curve = Vec::new();
/// let mut record = |iterate: &mut Iterate<'_, '_>| {
///     curve.push(iterate.objective()?);
///     Ok(ControlFlow::Continue(()))
/// };
/// let solution = solve(&problem, &Iht::new(), &Options::new(), Some(&mut record))?;
/// assert_eq!(curve.len(), solution.iterations() + 1);
/// # Ok::<(), eht_core::Error>(())
/// ```
pub trait Observer {
    /// Returns `ControlFlow::Break(())` to end the run at this iterate.
    fn observe(&mut self, iterate: &mut Iterate<'_, '_>) -> Result<ControlFlow<()>>;
}

impl<F: FnMut(&mut Iterate<'_, '_>) -> Result<ControlFlow<()>>> Observer for F {
    fn observe(&mut self, iterate: &mut Iterate<'_, '_>) -> Result<ControlFlow<()>> {
        self(iterate)
    }
}

/// One iterate, as an [`Observer`] sees it. What is asked of it is neither counted nor timed.
pub struct Iterate<'i, 'run> {
    context: &'i Context<'run>,
    values: &'i mut LossValues<'run>,
    residual: f64,
    seconds: f64,
}

impl Iterate<'_, '_> {
    /// k, which is 0 at the start.
    pub fn iteration(&self) -> usize {
        self.context.iteration()
    }

    /// xᵏ.
    pub fn x(&self) -> &[f64] {
        self.context.x()
    }

    /// xᵏ⁻¹, or the start when k is 0.
    pub fn previous_x(&self) -> &[f64] {
        self.context.previous_x()
    }

    /// The certificate at xᵏ.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The gradients that the method has asked for so far.
    pub fn gradients(&self) -> usize {
        self.context.gradients.get()
    }

    /// The run's time so far.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// f(xᵏ). For a quadratic loss it comes from the gradient, at no product, with an error of
    /// about 10⁻¹⁵·|f(0)|.
    pub fn loss(&mut self) -> Result<f64> {
        self.values.at(self.context)
    }

    /// F(xᵏ), as accurate as [`loss`](Self::loss).
    pub fn objective(&mut self) -> Result<f64> {
        Ok(self.loss()? + self.context.problem.penalty().value(self.x()))
    }
}

/// Values of f, from an evaluator apart from the run's so that its state stays as it was.
struct LossValues<'run> {
    oracle: Oracle<'run>,
    /// f(0) and ∇f(0), once they have been needed.
    at_zero: Option<(f64, Vec<f64>)>,
}

impl LossValues<'_> {
    fn at(&mut self, context: &Context<'_>) -> Result<f64> {
        let x = context.x();
        if !context.problem.loss().is_quadratic() {
            return self.oracle.value(x);
        }
        let (value, gradient) = match &mut self.at_zero {
            Some(known) => known,
            unknown => {
                let zero = vec![0.0; x.len()];
                unknown.insert((self.oracle.value(&zero)?, self.oracle.new_gradient(&zero)?))
            }
        };
        Ok(*value + 0.5 * (dot(gradient, x) + dot(&context.current.gradient, x)))
    }
}

/// A run's observer, and the clock that stands still while it works.
pub(crate) struct Audience<'o, 'run> {
    observer: Option<&'o mut dyn Observer>,
    values: Option<LossValues<'run>>,
    started: Instant,
    paused: Duration,
}

impl<'o, 'run> Audience<'o, 'run> {
    pub fn new(observer: Option<&'o mut dyn Observer>) -> Self {
        Self { observer, values: None, started: Instant::now(), paused: Duration::ZERO }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().saturating_sub(self.paused).as_secs_f64()
    }

    /// When the run will have had this many seconds, if the clock is not stopped again.
    pub fn deadline(&self, seconds: f64) -> Option<Instant> {
        self.started
            .checked_add(Duration::try_from_secs_f64(seconds).ok()?.checked_add(self.paused)?)
    }

    pub fn show(&mut self, context: &Context<'run>, residual: f64) -> Result<ControlFlow<()>> {
        let Some(observer) = &mut self.observer else {
            return Ok(ControlFlow::Continue(()));
        };
        let arrived = self.started.elapsed();
        let seconds = arrived.saturating_sub(self.paused).as_secs_f64();
        let values = self.values.get_or_insert_with(|| LossValues {
            oracle: Oracle::new(context.problem.loss()),
            at_zero: None,
        });
        let flow = observer.observe(&mut Iterate { context, values, residual, seconds });
        self.paused += self.started.elapsed().saturating_sub(arrived);
        flow
    }
}
