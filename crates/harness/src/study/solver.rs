//! A study's solvers: built-in methods and commands, each over a grid of its parameters.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use eht_core::{Options, Penalty, Problem};
use eht_problems::family::{self, Gaussian};
use eht_problems::{DataMatrix, Form, LossData, LossKind, Products, Solver, Task};
use eht_results::Identity;
use serde::Deserialize;

use crate::error::{Error, Result, bail, ensure};
use crate::grid::{Choices, Picker, Place, expand};
use crate::solvers::{BuiltIn, Command, ErrorSequence, Parameters, PersistentCommand};

pub(super) const MAX_SOLVERS: usize = 1000;
const DEFAULT_STARTUP_SECONDS: f64 = 3.0;
/// A command that stays up starts once, so it can be given time for a slow import.
const PERSISTENT_STARTUP_SECONDS: f64 = 60.0;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct SolverKeys {
    label: Option<String>,
    method: Choices<&'static BuiltIn>,
    continuation: Choices<bool>,
    h: Choices<f64>,
    beta: Choices<f64>,
    epsilon: Choices<f64>,
    gamma_factor: Choices<f64>,
    errors: Option<ErrorSequence>,
    l_factor: Choices<f64>,
    eta: Choices<f64>,
    l1: Choices<f64>,
    to_zero_residual: Choices<bool>,
    screening: Choices<bool>,
    command: Option<Vec<String>>,
    persistent: Option<bool>,
    parameters: BTreeMap<String, Choices<Parameter>>,
    startup_seconds: Option<f64>,
    losses: Option<Vec<String>>,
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

/// One solver of a study.
#[derive(Clone)]
pub(crate) struct StudySolver {
    pub id: Identity,
    pub solver: Arc<dyn Solver + Send>,
    /// A text that differs whenever its parameters do.
    pub definition: String,
    /// The files whose contents also decide its answers.
    pub files: Vec<PathBuf>,
    pub screening: bool,
    /// Whether it is a command or a function of another language, which reports its own costs.
    pub is_command: bool,
    /// Whether it gets a dense copy of the matrix.
    pub is_process: bool,
    /// Whether it may hold factors and copies of the matrix of its own.
    pub works_on_data: bool,
}

impl StudySolver {
    pub fn new(id: Identity, solver: Arc<dyn Solver + Send>, definition: String) -> Self {
        let (files, is_command, is_process, works_on_data) = Default::default();
        Self {
            id,
            solver,
            definition,
            files,
            screening: true,
            is_command,
            is_process,
            works_on_data,
        }
    }
}

impl SolverKeys {
    pub fn solvers(&self, options: &Options, folder: &Path) -> Result<Vec<StudySolver>> {
        let label = self.label.clone().unwrap_or_else(|| self.default_label());
        let id = Identity::new(&label, Vec::new())?;
        let points = expand(MAX_SOLVERS, |picker| self.solver(id.clone(), picker, options, folder));
        let points = points.map_err(|error| error.within(format!("solver {label:?}")))?;
        let at_its_place = |(mut place, solver): (Place, StudySolver)| {
            // Unless the study says otherwise, a method's name is its label.
            let is_named_by_method =
                self.label.is_none() && place.first().is_some_and(|(key, _)| key == "method");
            let family = if is_named_by_method { place.remove(0).1 } else { label.clone() };
            Ok(StudySolver { id: Identity::new(&family, place)?, ..solver })
        };
        points.into_iter().map(at_its_place).collect()
    }

    fn default_label(&self) -> String {
        let method = Picker::default().pick("method", &self.method);
        method.map_or_else(|| "command".to_owned(), |method| method.to_string())
    }

    fn solver(
        &self,
        id: Identity,
        picker: &mut Picker,
        options: &Options,
        folder: &Path,
    ) -> Result<StudySolver> {
        let method = picker.pick("method", &self.method);
        let parameters = Parameters {
            continuation: picker.pick("continuation", &self.continuation).unwrap_or(false),
            h: picker.pick("h", &self.h),
            beta: picker.pick("beta", &self.beta),
            epsilon: picker.pick("epsilon", &self.epsilon),
            gamma_factor: picker.pick("gamma_factor", &self.gamma_factor),
            errors: self.errors,
            l_factor: picker.pick("l_factor", &self.l_factor),
            eta: picker.pick("eta", &self.eta),
            l1: picker.pick("l1", &self.l1),
            to_zero_residual: picker.pick("to_zero_residual", &self.to_zero_residual),
        };
        let screening = picker.pick("screening", &self.screening);
        let has_method_keys =
            parameters.continuation || parameters.given().count() > 0 || screening.is_some();
        match (method, &self.command) {
            (Some(method), None) => {
                let has_command_keys = !self.parameters.is_empty()
                    || self.startup_seconds.is_some()
                    || self.persistent.is_some()
                    || self.losses.is_some();
                ensure!(
                    !has_command_keys,
                    "persistent, parameters, losses and startup_seconds belong to a command"
                );
                ensure!(screening.is_none() || !method.works_on_data, "{method} has no screening");
                let solver = method.build(&parameters)?;
                check_parameters(&*solver, options)?;
                let solver =
                    StudySolver::new(id, solver.into(), format!("{method} {parameters:?}"));
                let (screening, works_on_data) = (screening.unwrap_or(true), method.works_on_data);
                Ok(StudySolver { screening, works_on_data, ..solver })
            }
            (None, Some(words)) => {
                ensure!(!has_method_keys, "a command takes its settings under `parameters`");
                let command = self.command(words, picker, folder)?;
                let Command { program, arguments, startup_seconds, .. } = &command;
                let definition = format!(
                    "{:?}",
                    (program.file_name(), arguments, startup_seconds, self.persistent)
                );
                let files = command.files();
                let solver: Arc<dyn Solver + Send> = match self.persistent {
                    Some(true) => Arc::new(PersistentCommand::new(command)),
                    _ => Arc::new(command),
                };
                let solver = StudySolver::new(id, solver, definition);
                Ok(StudySolver { files, is_command: true, is_process: true, ..solver })
            }
            _ => bail!("give either method or command"),
        }
    }

    fn command(&self, words: &[String], picker: &mut Picker, folder: &Path) -> Result<Command> {
        let Some((name, arguments)) = words.split_first() else {
            bail!("command is empty");
        };
        let mut arguments = arguments.to_vec();
        for (key, choices) in &self.parameters {
            let slot = format!("{{{key}}}");
            let is_used = arguments.iter().any(|argument| argument.contains(&slot));
            ensure!(is_used, "no argument of the command holds {slot}");
            let value = picker.pick(key, choices).map(|it| it.to_string()).unwrap_or_default();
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
        let stays_up = self.persistent == Some(true);
        let usual = if stays_up { PERSISTENT_STARTUP_SECONDS } else { DEFAULT_STARTUP_SECONDS };
        let startup_seconds = self.startup_seconds.unwrap_or(usual);
        ensure!(
            startup_seconds >= 0.0,
            "startup_seconds is {startup_seconds}, but must be 0 or more"
        );
        for name in self.losses.iter().flatten() {
            let is_known = family::named(name).is_some() || name == LossKind::Quadratic.name();
            ensure!(is_known, "losses has {name:?}, which is not the name of a loss");
        }
        Ok(Command { program, arguments, folder, startup_seconds, losses: self.losses.clone() })
    }
}

/// Starts the solver on the smallest of problems, which is where it checks its parameters.
pub(super) fn check_parameters(solver: &dyn Solver, options: &Options) -> Result<()> {
    let kind = LossKind::of(&Gaussian);
    let data = LossData::new(kind.clone(), DataMatrix::Dense(ndarray::array![[1.0]]), vec![0.0]);
    let loss = data.loss(Products::Tuned)?;
    let penalty = match solver.objection(Form::new(kind, false, true)) {
        None => Penalty::new(1, 1.0, 1.0)?,
        Some(_) => Penalty::new(1, 0.0, 0.0)?.with_size(1),
    };
    let problem = Problem::new(&*loss, penalty)?;
    let options = options.clone().with_max_iterations(0);
    solver.solve(Task::new(&data, &problem, &options, None)).map(drop).map_err(Error::input)
}
