//! The paper's algorithms, their rivals and our extensions, one to a file.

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
mod backtracking;
mod continuation;
mod coordinate;
mod eht;
mod errors;
mod fista;
mod iht;
mod line_search;
mod newton;
mod nmapg;
mod plain_step;
mod refit;
mod step_length;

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
