//! What the driver needs of a method.

use crate::context::Context;
use crate::error::Result;

/// A method's parameters. One value can serve many runs at once.
///
/// ```
/// use eht_core::{Context, Method, Result, Step, Stepper, Thresholding};
///
/// /// Hard thresholding with half the usual step.
/// struct HalfStep;
/// struct HalfStepper { tau: f64 }
///
/// impl Method for HalfStep {
///     fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
///         Ok(Box::new(HalfStepper { tau: 0.5 / context.lipschitz()? }))
///     }
/// }
///
/// impl Stepper for HalfStepper {
///     fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
///         // `context.gradient()` would give the same step, and read every column.
///         let screened = context.screen(Thresholding::new(self.tau))?;
///         for ((p, x), g) in next.iter_mut().zip(screened.x).zip(screened.gradient) {
///             *p = x - self.tau * g;
///         }
///         context.threshold(next, self.tau, 0.0)?;
///         Ok(Step::new())
///     }
/// }
/// ```
pub trait Method: Sync {
    /// Checks the parameters and allocates what the run needs.
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>>;

    /// Whether it can keep to [a limit on size](crate::Penalty::with_size). A method does if every
    /// iterate comes from [`Context::threshold`].
    fn takes_size(&self) -> bool {
        true
    }

    /// Whether it works in units in which every coordinate has the same curvature.
    fn rescales(&self) -> bool {
        false
    }
}

impl<M: Method + ?Sized> Method for Box<M> {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        (**self).start(context)
    }

    fn takes_size(&self) -> bool {
        (**self).takes_size()
    }

    fn rescales(&self) -> bool {
        (**self).rescales()
    }
}

/// One run of a [`Method`].
pub trait Stepper {
    /// Overwrites `next` with the next iterate, which must lie in the box. Unless the run ends,
    /// that point is [`Context::x`] in the next call.
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step>;
}

/// A stepper from a closure, which holds the run's state in what it captures.
pub(crate) fn stepper<'a>(
    step: impl FnMut(&mut Context<'_>, &mut [f64]) -> Result<Step> + 'a,
) -> Box<dyn Stepper + 'a> {
    Box::new(FnStepper(step))
}

struct FnStepper<F>(F);

impl<F: FnMut(&mut Context<'_>, &mut [f64]) -> Result<Step>> Stepper for FnStepper<F> {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        (self.0)(context, next)
    }
}

/// What a method tells the driver about the step that it has just taken.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub(crate) energy_weight: Option<f64>,
    pub(crate) stalled: bool,
}

impl Step {
    /// A step that promises nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// A step under which the energy F(x) + weight·‖x − x_prev‖² does not rise, if L_f is right.
    /// A run that breaks this promise ends with [`Status::EnergyRose`](crate::Status::EnergyRose).
    pub fn descending(weight: f64) -> Self {
        Self { energy_weight: Some(weight), stalled: false }
    }

    /// No step could be found, and `next` is ignored. Unless x is stationary, the run ends with
    /// [`Status::Stalled`](crate::Status::Stalled).
    pub fn stalled() -> Self {
        Self { energy_weight: None, stalled: true }
    }
}
