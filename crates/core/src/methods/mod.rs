//! The paper's algorithms, their rivals and our extensions, one a file.

/// The hidden lines of each method's example: f(x) = ½‖x − c‖², where one entry is worth its λ.
macro_rules! example_problem {
    () => {
        " # let c = [3.0, 0.1];
 # let value = |x: &[f64]| 0.5 * ((x[0] - c[0]).powi(2) + (x[1] - c[1]).powi(2));
 # let loss = eht_core::FnLoss::new(2, value, |x, out| (0..2).for_each(|j| out[j] = x[j] - c[j]));
 # let penalty = eht_core::Penalty::new(2, 0.5, 0.5)?;
 # let problem = eht_core::Problem::new(&loss, penalty)?.with_lipschitz(1.0)?;"
    };
}

mod adaptive;
mod aht;
mod algorithm1;
mod auto;
mod continuation;
mod coordinate;
mod eht;
mod errors;
mod fista;
mod iht;
mod inertial;
mod line_search;
mod newton;
mod nmapg;
mod refit;
mod search;

pub use adaptive::Adaptive;
pub use aht::Aht;
pub use auto::Auto;
pub use continuation::Continuation;
pub use coordinate::CoordinateDescent;
pub use eht::Eht;
pub use fista::Fista;
pub use iht::Iht;
pub use line_search::IhtLineSearch;
pub use nmapg::Nmapg;
pub use refit::Refit;

use crate::checks::Range;
use crate::context::Context;
use crate::error::Result;
use crate::screening::Thresholding;
use crate::simd::vectorised;

/// The default for a factor that a theorem needs strictly above 1.
const JUST_ABOVE_ONE: f64 = 1.001;

/// L = l_factor·L_f, for a method whose theorem needs L > L_f.
fn l_above_lipschitz(context: &Context<'_>, l_factor: Option<f64>) -> Result<f64> {
    let l_factor = Range::ABOVE_ONE.check("l_factor", l_factor.unwrap_or(JUST_ABOVE_ONE))?;
    Ok(l_factor * context.lipschitz()?)
}

/// Writes the step of IHT, of length τ.
fn plain_step(context: &mut Context<'_>, tau: f64, next: &mut [f64]) -> Result<()> {
    context.screen(Thresholding::plain(tau));
    descend(context.x(), context.screened_gradient(), tau, next);
    context.threshold(next, tau, 0.0)
}

/// p = x − τg.
fn descend(x: &[f64], g: &[f64], tau: f64, p: &mut [f64]) {
    vectorised!(p.iter_mut().zip(x).zip(g).for_each(|((p, x), g)| *p = x - tau * g));
}
