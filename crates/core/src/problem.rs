//! How a caller states a problem, and solves it.

use std::ops::Deref;

use crate::answer::Answer;
use crate::checks::{Range, check_length};
use crate::composite::Composite;
use crate::context::Context;
use crate::driver::drive;
use crate::error::Result;
use crate::loss::Loss;
use crate::method::Method;
use crate::methods::Auto;
use crate::observer::Observer;
use crate::options::Options;
use crate::penalty::Penalty;
use crate::values::Values;

/// Minimise F(x) = f(x) + penalty(x) over the penalty's box, from a start.
#[derive(Clone)]
pub struct Problem<'a>(Composite<'a>);

impl<'a> Problem<'a> {
    /// A problem that starts at 0.
    pub fn new(loss: &'a dyn Loss, penalty: Penalty) -> Result<Self> {
        check_length("the penalty", penalty.dim(), loss.dim())?;
        Ok(Self(Composite { loss, penalty, start: vec![0.0; loss.dim()], lipschitz: None }))
    }

    /// Sets x⁰, which must lie in the box.
    pub fn with_start(mut self, start: impl Into<Values>) -> Result<Self> {
        self.0.start = start.into().into_finite("x0", self.dim())?;
        self.penalty.check_inside("x0", &self.start)?;
        Ok(self)
    }

    /// Sets L_f. It is used unchanged, and the loss is not asked for its own.
    pub fn with_lipschitz(mut self, lipschitz: f64) -> Result<Self> {
        self.0.lipschitz = Some(Range::NON_NEGATIVE.check("lipschitz", lipschitz)?);
        Ok(self)
    }

    /// Solves with [`Auto`] and the default options. [`solve`] takes a named method.
    pub fn solve(&self) -> Result<Answer> {
        solve(self, &Auto::new(), &Options::new(), None)
    }

    /// The largest residual that counts as stationary, for a method that is given no friction.
    pub fn tolerance(&self, options: &Options) -> Result<f64> {
        Context::new(self, options)?.tolerance()
    }
}

/// Runs a method on a problem until a stopping test, a limit or the observer ends it.
///
/// An `Err` means bad input. Every run that starts returns a point of the box, with the
/// certificate at that point and a [`Status`](crate::Status) to check.
///
/// ```
/// use eht_core::{Eht, FnLoss, Options, Penalty, Problem, Status, solve};
///
/// // f(x) = ½(x − 3)².
/// let loss = FnLoss::new(1, |x| 0.5 * (x[0] - 3.0).powi(2), |x, out| out[0] = x[0] - 3.0);
/// let problem = Problem::new(&loss, Penalty::new(1, 0.5, 0.5)?)?.with_lipschitz(1.0)?;
///
/// let options = Options::new().with_tolerance(1e-6).with_max_iterations(100);
/// let solution = solve(&problem, &Eht::new(), &options, None)?;
/// assert_eq!(solution.status(), Status::Stationary);
/// assert!((solution.x()[0] - 3.0).abs() <= 1e-6);
/// # Ok::<(), eht_core::Error>(())
/// ```
pub fn solve(
    problem: &Problem<'_>,
    method: &dyn Method,
    options: &Options,
    observer: Option<&mut dyn Observer>,
) -> Result<Answer> {
    drive(problem, method, options, observer)
}

impl<'a> Deref for Problem<'a> {
    type Target = Composite<'a>;

    fn deref(&self) -> &Composite<'a> {
        &self.0
    }
}
