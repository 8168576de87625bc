//! A method of your own in a study: hard thresholding with momentum that restarts.
//!
//! Usage: own-method STUDY.toml FOLDER, and then `eht report FOLDER`.

use eht_core::{Context, Continuation, Method, Result, Step, Stepper};
use eht_harness::Study;

/// The parameters, which all runs share. Stored runs are known by its `Debug` text.
#[derive(Debug)]
struct Restarted {
    momentum: f64,
}

/// The state of one run.
struct Run {
    momentum: f64,
    tau: f64,
    overshot: bool,
    y: Vec<f64>,
}

impl Method for Restarted {
    fn start(&self, context: &mut Context<'_>) -> Result<Box<dyn Stepper + '_>> {
        let tau = 1.0 / (1.001 * context.lipschitz()?);
        Ok(Box::new(Run { momentum: self.momentum, tau, overshot: false, y: context.x().to_vec() }))
    }
}

impl Stepper for Run {
    fn step(&mut self, context: &mut Context<'_>, next: &mut [f64]) -> Result<Step> {
        let momentum = if self.overshot { 0.0 } else { self.momentum };
        // This leaves the gradient at y in `next`, and the driver counts it.
        context.extrapolate(momentum, &mut self.y, next)?;
        next.iter_mut().zip(&self.y).for_each(|(p, y)| *p = y - self.tau * *p);
        context.threshold(next, self.tau, 0.0)?;
        let turns = (0..next.len()).map(|j| (self.y[j] - next[j]) * (next[j] - context.x()[j]));
        self.overshot = turns.sum::<f64>() > 0.0;
        Ok(Step::new())
    }
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let [_, study, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: own-method STUDY.toml FOLDER".into());
    };
    Study::read(study)?
        .with_solver("restarted", Restarted { momentum: 0.5 })?
        .with_solver("restarted, continued", Continuation::new(Restarted { momentum: 0.5 }))?
        .run(folder)?;
    Ok(())
}
