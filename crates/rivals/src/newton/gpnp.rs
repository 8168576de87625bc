//! Gradient projection Newton pursuit (Zhou, 2022).
//!
//! > u = Hₖ(x − α∇f(x)), for the first α of 5, 5/2, 5/4, … at which f(u) ≤ f(x) − ½σ‖u − x‖². If u has the
//! > support of x, Newton's step on it follows, unless that raises f.
//!
//! α and σ are in units of the mean curvature. That descent ends at the first stationary point. So we then
//! let it *escape*: it refits the support of the longest step whatever f does, and descends again.

use eht_core::{Described, Description, Parameter};
use eht_problems::{Answer, Failure, Form, Solver, Task};
use serde::Deserialize;

use super::step::{is_level, newton_point};
use crate::model::Model;
use crate::pursuit::has_progressed;
use crate::run::{Point, Run, needs_size, run};

const LONGEST: f64 = 5.0;
const SIGMA: f64 = 1e-4;
const MOST_HALVINGS: usize = 40;
const USUAL_ESCAPES: f64 = 30.0;
/// An escape that leads back to a known point makes the next one this much longer.
const FURTHER: f64 = 1.3;
/// It trusts the best point once this many escapes have led back to it.
const MOST_RETURNS: usize = 4;

/// Gradient projection Newton pursuit.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Gpnp {
    /// The escapes in a row that may fail to lower f.
    pub escapes: Option<f64>,
}

impl Described for Gpnp {
    const DESCRIPTION: Description = Description {
        parameters: &[Parameter::number(
            "escapes",
            "The escapes from a stationary point that may fail in a row; 0 is the plain descent [default: 30]",
        )],
        ..Description::with_matrix_copy("gpnp", "Gradient projection Newton pursuit")
    };
}

impl Solver for Gpnp {
    fn solve(&self, task: Task<'_>) -> Result<Answer, Failure> {
        let value = self.escapes.unwrap_or(USUAL_ESCAPES);
        if !(value >= 0.0 && value.fract() == 0.0) {
            let expected = "a whole number of 0 or more";
            return Err(eht_core::Error::Parameter { name: "escapes", value, expected }.into());
        }
        run(self, task, |run| pursue(run, value as usize))
    }

    fn objection(&self, form: Form) -> Option<String> {
        needs_size(form)
    }
}

fn pursue(run: &mut Run<'_, '_>, escapes: usize) -> Result<Vec<f64>, Failure> {
    let (model, constraints) = (run.model, run.constraints);
    let mut at = descend(run, run.empty.clone())?;
    let (mut known, mut length, mut failures, mut returns) = (vec![at.loss], LONGEST, 0, 0);
    while failures < escapes
        && returns < MOST_RETURNS
        && run.may_go_on()
        && !model.is_exact(at.loss)
    {
        let (least, step) = (run.least_objective(), length / model.mean_curvature(&at.x));
        let chosen = constraints.project_step(&at.x, step.min(f64::MAX), &at.correlations);
        let landed = Point::new(model, model.refit(&constraints.support(&chosen), &at.x));
        run.consider(&landed.x, landed.loss);
        run.count_step(&landed.x)?;
        at = descend(run, landed)?;

        if has_progressed(least, at.loss) {
            (failures, returns) = (0, 0);
        } else {
            failures += 1;
            returns += usize::from(!has_progressed(at.loss, least));
        }
        length = if known.iter().any(|&loss| is_level(loss, at.loss)) {
            FURTHER * length
        } else {
            LONGEST
        };
        known.push(at.loss);
    }
    Ok(run.without_rounding(run.best()))
}

/// The paper's steps, until they stand still.
fn descend(run: &mut Run<'_, '_>, mut at: Point) -> Result<Point, Failure> {
    while run.may_go_on() && !run.model.is_exact(at.loss) {
        let Some(x) = step(run.model, &at) else { break };
        let before = at.loss;
        at = Point::new(run.model, x);
        run.consider(&at.x, at.loss);
        run.count_step(&at.x)?;
        if is_level(before, at.loss) {
            break;
        }
    }
    Ok(at)
}

fn step(model: &dyn Model, at: &Point) -> Option<Vec<f64>> {
    let (constraints, curvature) = (model.constraints(), model.mean_curvature(&at.x));
    let (projected, loss) = (0..MOST_HALVINGS).find_map(|halvings| {
        let length = (LONGEST / curvature).min(f64::MAX) * 0.5_f64.powi(halvings as i32);
        let point = constraints.project_step(&at.x, length, &at.correlations);
        let distance: f64 = at.x.iter().zip(&point).map(|(from, to)| (to - from).powi(2)).sum();
        let loss = model.loss(&point);
        (loss <= at.loss - 0.5 * SIGMA * curvature * distance).then_some((point, loss))
    })?;
    if constraints.support(&projected) != constraints.support(&at.x) {
        return Some(projected);
    }
    let newton = newton_point(model, &projected, &projected);
    Some(if model.loss(&newton) <= loss { newton } else { projected })
}
