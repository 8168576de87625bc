//! A study's solvers: built-in methods and commands, each over a grid of its parameters.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eht_core::{FnLoss, Method, Options, Penalty, Problem, solve};
use serde::Deserialize;

use super::grid::{Choices, Picker, expand};
use crate::built_in::{BuiltIn, ErrorSequence, MethodName};
use crate::error::{Error, Result};
use crate::identity::Identity;

pub(super) const MAX_SOLVERS: usize = 1000;
const DEFAULT_STARTUP_SECONDS: f64 = 3.0;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SolverKeys {
    label: Option<String>,
    method: Choices<MethodName>,
    continuation: Choices<bool>,
    h: Choices<f64>,
    beta: Choices<f64>,
    epsilon: Choices<f64>,
    gamma_factor: Choices<f64>,
    errors: Option<ErrorSequence>,
    l_factor: Choices<f64>,
    eta: Choices<f64>,
    command: Option<Vec<String>>,
    parameters: BTreeMap<String, Choices<Parameter>>,
    startup_seconds: Option<f64>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(untagged, expecting = "a parameter must be a number, text, true or false")]
enum Parameter {
    Whole(i64),
    Number(f64),
    Flag(bool),
    Text(String),
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(value) => value.fmt(formatter),
            Self::Number(value) => write!(formatter, "{value:?}"),
            Self::Flag(value) => value.fmt(formatter),
            Self::Text(value) => value.fmt(formatter),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Solver {
    pub id: Identity,
    pub runner: Runner,
}

#[derive(Clone)]
pub(crate) enum Runner {
    Method {
        method: Arc<dyn Method + Send>,
        /// A text that differs whenever its parameters do.
        definition: String,
    },
    Command(Command),
}

/// A program that solves a problem file.
#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub program: PathBuf,
    /// These may still hold `{problem}` and `{answer}`.
    pub arguments: Vec<String>,
    pub folder: PathBuf,
    /// What it may take beyond the study's limit, to start and to read its problem.
    pub startup_seconds: f64,
}

impl SolverKeys {
    pub fn solvers(&self, options: &Options, folder: &Path) -> Result<Vec<Solver>> {
        let label = self.label.clone().unwrap_or_else(|| self.default_label());
        let points = expand(MAX_SOLVERS, |picker| self.runner(picker, options, folder));
        let points = points.map_err(|error| error.within(format!("solver {label:?}")))?;
        let solver = |(mut place, runner): (Vec<(String, String)>, _)| {
            // Unless the study says otherwise, a method's name is its label.
            let is_named_by_method =
                self.label.is_none() && place.first().is_some_and(|(key, _)| key == "method");
            let family = if is_named_by_method { place.remove(0).1 } else { label.clone() };
            Ok(Solver { id: Identity::new(&family, place)?, runner })
        };
        points.into_iter().map(solver).collect()
    }

    fn default_label(&self) -> String {
        let method = Picker::default().pick("method", &self.method);
        method.map_or_else(|| "command".to_owned(), |method| method.to_string())
    }

    fn runner(&self, picker: &mut Picker, options: &Options, folder: &Path) -> Result<Runner> {
        let method = picker.pick("method", &self.method);
        let built_in = BuiltIn {
            method: method.unwrap_or_default(),
            continuation: picker.pick("continuation", &self.continuation).unwrap_or(false),
            h: picker.pick("h", &self.h),
            beta: picker.pick("beta", &self.beta),
            epsilon: picker.pick("epsilon", &self.epsilon),
            gamma_factor: picker.pick("gamma_factor", &self.gamma_factor),
            errors: self.errors,
            l_factor: picker.pick("l_factor", &self.l_factor),
            eta: picker.pick("eta", &self.eta),
        };
        match (method, &self.command) {
            (Some(_), None) if self.parameters.is_empty() && self.startup_seconds.is_none() => {
                let method = built_in.build()?;
                check_parameters(&*method, options)?;
                Ok(Runner::Method { method: method.into(), definition: format!("{built_in:?}") })
            }
            (Some(_), None) => {
                Err(Error::input("parameters and startup_seconds belong to a command"))
            }
            // auto takes no parameter of a method.
            (None, Some(words)) if built_in.build().is_ok() => {
                self.command(words, picker, folder).map(Runner::Command)
            }
            (None, Some(_)) => Err(Error::input("a command takes its settings under `parameters`")),
            _ => Err(Error::input("give either method or command")),
        }
    }

    fn command(&self, words: &[String], picker: &mut Picker, folder: &Path) -> Result<Command> {
        let Some((name, arguments)) = words.split_first() else {
            return Err(Error::input("command is empty"));
        };
        let mut arguments = arguments.to_vec();
        for (key, choices) in &self.parameters {
            let slot = format!("{{{key}}}");
            if !arguments.iter().any(|argument| argument.contains(&slot)) {
                return Err(Error::Input(format!("no argument of the command holds {slot}")));
            }
            let value =
                picker.pick(key, choices).map(|value| value.to_string()).unwrap_or_default();
            arguments.iter_mut().for_each(|argument| *argument = argument.replace(&slot, &value));
        }
        if !arguments.iter().any(|argument| argument.contains("{problem}")) {
            arguments.extend(["{problem}", "{answer}"].map(str::to_owned));
        }
        let folder = std::path::absolute(folder.join(".")).map_err(Error::input)?;
        let program = which::which_in(name, std::env::var_os("PATH"), &folder).map_err(|_| {
            Error::Input(format!(
                "{name:?} is not a program on the PATH, or a path to one from the study's folder; \
                 there is no shell, so each argument is an entry of the list"
            ))
        })?;
        let startup_seconds = self.startup_seconds.unwrap_or(DEFAULT_STARTUP_SECONDS);
        if startup_seconds.is_nan() || startup_seconds < 0.0 {
            return Err(Error::Input(format!(
                "startup_seconds is {startup_seconds}, but must be 0 or more"
            )));
        }
        Ok(Command { program, arguments, folder, startup_seconds })
    }
}

/// Starts the method on the smallest of problems, which is where it checks its parameters.
pub(super) fn check_parameters(method: &dyn Method, options: &Options) -> Result<()> {
    let loss = FnLoss::new(1, |x| 0.5 * x[0] * x[0], |x, out| out[0] = x[0]).with_lipschitz(1.0);
    let problem = Problem::new(&loss, Penalty::new(1, 1.0, 1.0)?)?;
    solve(&problem, method, &options.clone().with_max_iterations(0), None)?;
    Ok(())
}
