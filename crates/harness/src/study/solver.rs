//! A method and its parameters, by name.

use eht_core::{Aht, Eht, Fista, Iht, Method};
use serde::Deserialize;

use crate::error::{Error, Result};

/// A built-in method.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum MethodName {
    /// [`Eht`].
    Eht,
    /// [`Iht`].
    Iht,
    /// [`Aht`].
    Aht,
    /// [`Fista`].
    Fista,
}

/// A labelled method. A parameter that is left out takes the method's default.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solver {
    /// Its name in results and messages.
    pub label: String,
    /// The method.
    pub method: MethodName,
    /// The time step of `eht`.
    pub h: Option<f64>,
    /// The damping of `eht`.
    pub beta: Option<f64>,
    /// The friction of `eht`.
    pub epsilon: Option<f64>,
    /// γ over its least value, for `eht`.
    pub gamma_factor: Option<f64>,
    /// Errors, which turn `eht` into Algorithm 2.
    pub errors: Option<ErrorSequence>,
    /// L over L_f, for the other methods.
    pub l_factor: Option<f64>,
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

impl Solver {
    /// The method, unless a parameter belongs to another one.
    pub fn build(&self) -> Result<Box<dyn Method>> {
        self.check_parameters_apply()?;
        Ok(match self.method {
            MethodName::Eht => Box::new(self.eht()),
            MethodName::Iht => Box::new(set(Iht::new(), self.l_factor, Iht::with_l_factor)),
            MethodName::Aht => Box::new(set(Aht::new(), self.l_factor, Aht::with_l_factor)),
            MethodName::Fista => Box::new(set(Fista::new(), self.l_factor, Fista::with_l_factor)),
        })
    }

    fn eht(&self) -> Eht {
        let eht = set(Eht::new(), self.h, Eht::with_h);
        let eht = set(eht, self.beta, Eht::with_beta);
        let eht = set(eht, self.epsilon, Eht::with_epsilon);
        let eht = set(eht, self.gamma_factor, Eht::with_gamma_factor);
        set(eht, self.errors, |eht, errors| eht.with_errors(move |k, e| e.fill(errors.at(k))))
    }

    fn check_parameters_apply(&self) -> Result<()> {
        let of_eht = [
            ("h", self.h.is_some()),
            ("beta", self.beta.is_some()),
            ("epsilon", self.epsilon.is_some()),
            ("gamma_factor", self.gamma_factor.is_some()),
            ("errors", self.errors.is_some()),
        ];
        let of_baselines = [("l_factor", self.l_factor.is_some())];
        let (foreign, owners) = match self.method {
            MethodName::Eht => (&of_baselines[..], "iht, aht and fista"),
            _ => (&of_eht[..], "eht"),
        };
        match foreign.iter().find(|(_, given)| *given) {
            None => Ok(()),
            Some((name, _)) => Err(Error::Input(format!(
                "{name} is a parameter of {owners}, not of the solver {}",
                self.label
            ))),
        }
    }
}

fn set<M, V>(method: M, value: Option<V>, with: impl FnOnce(M, V) -> M) -> M {
    match value {
        Some(value) => with(method, value),
        None => method,
    }
}
