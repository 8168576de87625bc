//! The paper's algorithms and its baselines, one a file.

mod aht;
mod eht;
mod fista;
mod iht;
mod inertial;

pub use aht::Aht;
pub use eht::Eht;
pub use fista::Fista;
pub use iht::Iht;

use crate::simd::vectorised;

/// The default for a factor that a theorem needs strictly above 1.
const JUST_ABOVE_ONE: f64 = 1.001;

/// p = x − τg.
fn descend(x: &[f64], g: &[f64], tau: f64, p: &mut [f64]) {
    vectorised!(p.iter_mut().zip(x).zip(g).for_each(|((p, x), g)| *p = x - tau * g));
}
