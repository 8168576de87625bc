//! A method of your own: hard thresholding with momentum that restarts.
//!
//! > y = x + momentum·(x − x_prev), and x⁺ is the thresholded y − τ∇f(y).
//!
//! The momentum is left out for one step whenever it has carried the iterate too far. With a
//! momentum of 0 this is the built-in `iht`.

use eht_core::{Context, Method, Result, Step, Stepper};

/// The parameters, which all runs share. Stored runs are known by its `Debug` text.
#[derive(Debug)]
pub struct Restarted {
    pub momentum: f64,
}

/// The state of one run.
struct RestartedStepper {
    momentum: f64,
    tau: f64,
    has_overshot: bool,
    y: Vec<f64>,
}

impl Method for Restarted {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let (tau, y) = (1.0 / (1.001 * context.lipschitz()?), context.x().to_vec());
        Ok(Box::new(RestartedStepper { momentum: self.momentum, tau, has_overshot: false, y }))
    }
}

impl Stepper for RestartedStepper {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let (momentum, tau) = (if self.has_overshot { 0.0 } else { self.momentum }, self.tau);
        // This writes y, and leaves ∇f(y) in `next`. It skips the columns that a step of this
        // length provably leaves at 0.
        context.extrapolate_screened(momentum, tau, &mut self.y, next)?;
        next.iter_mut().zip(&self.y).for_each(|(gradient, y)| *gradient = y - tau * *gradient);
        context.threshold(next, tau, 0.0)?;

        // The momentum has overshot if the step from y points against the whole move.
        let along_move = |((y, next), x): ((&f64, &f64), &f64)| (next - y) * (next - x);
        self.has_overshot = momentum > 0.0
            && self.y.iter().zip(&*next).zip(context.x()).map(along_move).sum::<f64>() < 0.0;
        Ok(Step::new())
    }
}
