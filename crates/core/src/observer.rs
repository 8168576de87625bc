//! Watching a run without changing its counts or its time.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use eht_linalg::dot;
use eht_linalg::work::{Meter, uncounted};

use crate::checks::check_length;
use crate::composite::Composite;
use crate::error::Result;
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
    state: State<'i>,
    values: &'i mut LossValues<'run>,
    seconds: f64,
}

/// Where a run stands.
#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub iteration: usize,
    pub x: &'a [f64],
    pub previous_x: &'a [f64],
    /// ∇f(x), at least where x is nonzero.
    pub gradient: &'a [f64],
    pub residual: f64,
    pub gradients: usize,
}

impl Iterate<'_, '_> {
    /// k, which is 0 at the start.
    pub fn iteration(&self) -> usize {
        self.state.iteration
    }

    /// xᵏ.
    pub fn x(&self) -> &[f64] {
        self.state.x
    }

    /// xᵏ⁻¹, or the start when k is 0.
    pub fn previous_x(&self) -> &[f64] {
        self.state.previous_x
    }

    /// The certificate at xᵏ.
    pub fn residual(&self) -> f64 {
        self.state.residual
    }

    /// The gradients that the method has asked for so far.
    pub fn gradients(&self) -> usize {
        self.state.gradients
    }

    /// The run's time so far.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// f(xᵏ). For a quadratic loss it comes from the gradient, at no product, with an error of
    /// about 10⁻¹⁵·|f(0)|.
    pub fn loss(&mut self) -> Result<f64> {
        self.values.at(self.state)
    }

    /// F(xᵏ), as accurate as [`loss`](Self::loss). It is infinite at a point that the problem does
    /// not allow, which only a solver without the driver can show.
    pub fn objective(&mut self) -> Result<f64> {
        let penalty = self.values.problem.penalty();
        Ok(self.loss()? + penalty.cost(self.x()))
    }
}

/// Shows an observer any finite point, for a solver that does not run under the driver.
pub fn show_point(
    observer: &mut dyn Observer,
    problem: &Composite<'_>,
    iteration: usize,
    x: &[f64],
    previous_x: &[f64],
) -> Result<ControlFlow<()>> {
    check_length("a point of the trace", x.len(), problem.dim())?;
    let gradient = &Oracle::new(problem.loss()).new_gradient(x)?;
    let residual = problem.penalty().residual(x, gradient);
    let state = State { iteration, x, previous_x, gradient, residual, gradients: 0 };
    ObserverClock::new(Some(observer)).show(problem, state)
}

/// Values of f, from an evaluator apart from the run's so that its state stays as it was.
struct LossValues<'run> {
    problem: &'run Composite<'run>,
    oracle: Oracle<'run>,
    /// f(0) and ∇f(0), once they have been needed.
    at_zero: Option<(f64, Vec<f64>)>,
}

impl LossValues<'_> {
    /// For a quadratic, f(x) = f(0) + ½(∇f(0) + ∇f(x))ᵀx.
    fn at(&mut self, state: State<'_>) -> Result<f64> {
        let x = state.x;
        if !self.problem.loss().is_quadratic() {
            return self.oracle.value(x);
        }
        let (value, gradient) = match &mut self.at_zero {
            Some(known) => known,
            unknown => {
                let zero = vec![0.0; x.len()];
                unknown.insert((self.oracle.value(&zero)?, self.oracle.new_gradient(&zero)?))
            }
        };
        Ok(*value + 0.5 * (dot(gradient, x) + dot(state.gradient, x)))
    }
}

/// A run's observer, and the clock that stands still while it works.
pub(crate) struct ObserverClock<'o, 'run> {
    observer: Option<&'o mut dyn Observer>,
    values: Option<LossValues<'run>>,
    started: Instant,
    paused: Duration,
    work: Meter,
}

impl<'o, 'run> ObserverClock<'o, 'run> {
    pub fn new(observer: Option<&'o mut dyn Observer>) -> Self {
        Self::since(Instant::now(), observer)
    }

    /// A clock that has been running for a while.
    pub fn since(started: Instant, observer: Option<&'o mut dyn Observer>) -> Self {
        Self { observer, values: None, started, paused: Duration::ZERO, work: Meter::start() }
    }

    pub fn set_observer(&mut self, observer: &'o mut dyn Observer) {
        self.observer = Some(observer);
    }

    /// The multiply-adds so far, without the observer's.
    pub fn work(&self) -> f64 {
        self.work.read() as f64
    }

    pub fn has_observer(&self) -> bool {
        self.observer.is_some()
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().saturating_sub(self.paused).as_secs_f64()
    }

    /// When the run will have had this many seconds, if the clock is not stopped again.
    pub fn deadline(&self, seconds: f64) -> Option<Instant> {
        self.started
            .checked_add(Duration::try_from_secs_f64(seconds).ok()?.checked_add(self.paused)?)
    }

    /// Shows the observer an iterate, with the clock stopped.
    pub fn show(
        &mut self,
        problem: &'run Composite<'run>,
        state: State<'_>,
    ) -> Result<ControlFlow<()>> {
        let Some(observer) = &mut self.observer else {
            return Ok(ControlFlow::Continue(()));
        };
        let arrived = self.started.elapsed();
        let seconds = arrived.saturating_sub(self.paused).as_secs_f64();
        let values = self.values.get_or_insert_with(|| LossValues {
            problem,
            oracle: Oracle::new(problem.loss()),
            at_zero: None,
        });
        let flow = uncounted(|| observer.observe(&mut Iterate { state, values, seconds }));
        self.paused += self.started.elapsed().saturating_sub(arrived);
        flow
    }
}
