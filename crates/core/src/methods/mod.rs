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

/// The default for a factor that a theorem needs strictly above 1.
const JUST_ABOVE_ONE: f64 = 1.001;
