//! A built-in method and its parameters, by name.

use std::str::FromStr;

use eht_core::{
    Adaptive, Aht, Auto, Continuation, CoordinateDescent, Eht, Fista, Iht, IhtLineSearch, Method,
    Nmapg, Refit,
};
use serde::Deserialize;
use serde::de::IntoDeserializer;

use crate::error::{Error, Result};
use crate::words::words;

words!(
    /// A built-in method.
    #[derive(Default)]
    pub MethodName {
        /// [`Auto`].
        #[default]
        Auto = "auto",
        /// [`Eht`].
        Eht = "eht",
        /// [`Iht`].
        Iht = "iht",
        /// [`Aht`].
        Aht = "aht",
        /// [`Fista`].
        Fista = "fista",
        /// [`IhtLineSearch`].
        IhtLineSearch = "iht_ls",
        /// [`Nmapg`].
        Nmapg = "nmapg",
        /// [`Refit`].
        Refit = "refit",
        /// [`CoordinateDescent`].
        CoordinateDescent = "cd",
        /// [`Adaptive`].
        Adaptive = "adaptive",
    }
);

impl FromStr for MethodName {
    type Err = serde::de::value::Error;

    fn from_str(word: &str) -> std::result::Result<Self, Self::Err> {
        Self::deserialize(word.into_deserializer())
    }
}

/// A method. A parameter that is left out takes the method's default.
#[derive(Clone, Debug, Default)]
pub struct BuiltIn {
    /// The method.
    pub method: MethodName,
    /// Whether continuation wraps it.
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

impl BuiltIn {
    /// The method, unless a parameter belongs to another one.
    pub fn build(&self) -> Result<Box<dyn Method + Send>> {
        self.check_parameters_apply()?;
        let Self { l_factor, eta, epsilon, .. } = *self;
        let method: Box<dyn Method + Send> = match self.method {
            MethodName::Auto => Box::new(Auto::new()),
            MethodName::Eht => Box::new(self.eht()),
            MethodName::Iht => set(l_factor, Iht::with_l_factor),
            MethodName::Aht => set(l_factor, Aht::with_l_factor),
            MethodName::Fista => set(l_factor, Fista::with_l_factor),
            MethodName::IhtLineSearch => set(eta, IhtLineSearch::with_eta),
            MethodName::Nmapg => set(l_factor, Nmapg::with_l_factor),
            MethodName::Refit => set(l_factor, Refit::with_l_factor),
            MethodName::CoordinateDescent => Box::new(CoordinateDescent::new()),
            MethodName::Adaptive => set(epsilon, Adaptive::with_epsilon),
        };
        Ok(if self.continuation { Box::new(Continuation::new(method)) } else { method })
    }

    fn eht(&self) -> Eht {
        let eht = self.h.into_iter().fold(Eht::new(), Eht::with_h);
        let eht = self.beta.into_iter().fold(eht, Eht::with_beta);
        let eht = self.epsilon.into_iter().fold(eht, Eht::with_epsilon);
        let eht = self.gamma_factor.into_iter().fold(eht, Eht::with_gamma_factor);
        self.errors
            .into_iter()
            .fold(eht, |eht, errors| eht.with_errors(move |k, e| e.fill(errors.at(k))))
    }

    fn check_parameters_apply(&self) -> Result<()> {
        use MethodName::{Adaptive, Aht, Auto, Eht, Fista, Iht, IhtLineSearch, Nmapg, Refit};
        if self.continuation && self.method == Auto {
            return Err(Error::input("auto has its own continuation; name the method to wrap"));
        }
        if self.errors.is_some_and(|it| !(it.scale.is_finite() && it.decay >= 0.0)) {
            return Err(Error::input("errors needs a finite scale, and a decay of 0 or more"));
        }
        let parameters: [(_, _, &[MethodName]); 7] = [
            ("h", self.h.is_some(), &[Eht]),
            ("beta", self.beta.is_some(), &[Eht]),
            ("epsilon", self.epsilon.is_some(), &[Eht, Adaptive]),
            ("gamma_factor", self.gamma_factor.is_some(), &[Eht]),
            ("errors", self.errors.is_some(), &[Eht]),
            ("l_factor", self.l_factor.is_some(), &[Iht, Aht, Fista, Nmapg, Refit]),
            ("eta", self.eta.is_some(), &[IhtLineSearch]),
        ];
        match parameters.iter().find(|(_, given, owners)| *given && !owners.contains(&self.method))
        {
            None => Ok(()),
            Some((name, _, owners)) => {
                let owners: Vec<_> = owners.iter().map(MethodName::to_string).collect();
                Err(Error::Input(format!(
                    "{name} is a parameter of {}, not of {}",
                    owners.join(", "),
                    self.method
                )))
            }
        }
    }
}

/// A method with its one parameter, if that is given.
fn set<M: Method + Default + Send + 'static>(
    value: Option<f64>,
    with: fn(M, f64) -> M,
) -> Box<dyn Method + Send> {
    Box::new(value.into_iter().fold(M::default(), with))
}
