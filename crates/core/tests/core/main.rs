//! The step, the driver and the checks on input, through the public interface.

mod driver;
mod input;
mod step;

use std::ops::ControlFlow;

use eht_core::{
    Aht, Answer, Eht, Fista, FnLoss, Iht, Iterate, Loss, Method, Options, Problem, solve,
};

/// f(x) = ½ Σ wⱼ(xⱼ − cⱼ)².
fn bowl(weights: Vec<f64>, centre: Vec<f64>) -> impl Loss {
    let (dim, lipschitz) = (weights.len(), weights.iter().copied().fold(0.0, f64::max));
    let (w, c) = (weights.clone(), centre.clone());
    let value = move |x: &[f64]| (0..dim).map(|j| 0.5 * w[j] * (x[j] - c[j]).powi(2)).sum();
    let gradient = move |x: &[f64], out: &mut [f64]| {
        (0..dim).for_each(|j| out[j] = weights[j] * (x[j] - centre[j]));
    };
    FnLoss::new(dim, value, gradient).with_lipschitz(lipschitz)
}

fn methods() -> [Box<dyn Method>; 4] {
    [Box::new(Eht::new()), Box::new(Iht::new()), Box::new(Aht::new()), Box::new(Fista::new())]
}

fn iterates(
    problem: &Problem<'_>,
    method: &dyn Method,
    options: &Options,
) -> (Vec<Vec<f64>>, Answer) {
    let mut seen = Vec::new();
    let mut record = |iterate: &mut Iterate<'_, '_>| {
        seen.push(iterate.x().to_vec());
        Ok(ControlFlow::Continue(()))
    };
    let solution = solve(problem, method, options, Some(&mut record)).unwrap();
    (seen, solution)
}
