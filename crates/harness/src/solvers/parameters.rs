//! The parameters of the built-in solvers.

use eht_core::{Continuation, Eht, Method};
use eht_problems::Solver;
use serde::Deserialize;

/// A parameter that is left out takes the solver's default.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// Whether continuation wraps the method.
    pub continuation: bool,
    /// The time step of `eht`.
    pub h: Option<f64>,
    /// The damping of `eht`.
    pub beta: Option<f64>,
    /// The friction of `eht` and `adaptive`.
    pub epsilon: Option<f64>,
    /// γ over its least value, for `eht`.
    pub gamma_factor: Option<f64>,
    /// Errors, which turn `eht` into Algorithm 2.
    pub errors: Option<ErrorSequence>,
    /// L over L_f.
    pub l_factor: Option<f64>,
    /// The sufficient fall of `iht_ls`.
    pub eta: Option<f64>,
    /// The weight on ‖x‖₁ at which `lasso` answers.
    pub l1: Option<f64>,
    /// Whether `omp` goes on past k columns.
    pub to_zero_residual: Option<bool>,
}

/// eᵏ = scale·(−1)ᵏ/(k + 1)^decay in every coordinate.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ErrorSequence {
    /// The size of e⁰.
    pub scale: f64,
    /// The power at which the errors shrink; 0 keeps their size.
    pub decay: f64,
}

impl ErrorSequence {
    fn at(self, k: usize) -> f64 {
        let sign = if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        sign * self.scale / ((k + 1) as f64).powf(self.decay)
    }
}

impl Parameters {
    /// The names of those that are given.
    pub(crate) fn given(&self) -> impl Iterator<Item = &'static str> {
        let Self {
            continuation: _,
            h,
            beta,
            epsilon,
            gamma_factor,
            errors,
            l_factor,
            eta,
            l1,
            to_zero_residual,
        } = self;
        let numbers = [
            ("h", h),
            ("beta", beta),
            ("epsilon", epsilon),
            ("gamma_factor", gamma_factor),
            ("l_factor", l_factor),
            ("eta", eta),
            ("l1", l1),
        ];
        let numbers = numbers.into_iter().filter_map(|(name, value)| value.map(|_| name));
        numbers.chain(errors.map(|_| "errors")).chain(to_zero_residual.map(|_| "to_zero_residual"))
    }

    /// The method, under continuation if that is asked for.
    pub(super) fn wrap(&self, method: impl Method + Send + 'static) -> Box<dyn Solver + Send> {
        if self.continuation { Box::new(Continuation::new(method)) } else { Box::new(method) }
    }

    /// The same, for a method with one parameter, which `set` sets if it is given.
    pub(super) fn wrap_with<M: Method + Default + Send + 'static>(
        &self,
        value: Option<f64>,
        set: fn(M, f64) -> M,
    ) -> Box<dyn Solver + Send> {
        self.wrap(value.map_or_else(M::default, |value| set(M::default(), value)))
    }

    pub(super) fn eht(&self) -> Eht {
        let mut eht = Eht::new();
        if let Some(h) = self.h {
            eht = eht.with_h(h);
        }
        if let Some(beta) = self.beta {
            eht = eht.with_beta(beta);
        }
        if let Some(epsilon) = self.epsilon {
            eht = eht.with_epsilon(epsilon);
        }
        if let Some(gamma_factor) = self.gamma_factor {
            eht = eht.with_gamma_factor(gamma_factor);
        }
        if let Some(errors) = self.errors {
            eht = eht.with_errors(move |k, e| e.fill(errors.at(k)));
        }
        eht
    }
}
