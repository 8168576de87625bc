//! The keys under which runs are stored. Each covers all that decides a run's numbers, and no label.
//!
//! They are made from `Debug` texts, so that a new field is never forgotten. Those texts may
//! change between releases, as a key must anyway.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::digest::Digest;
use crate::provenance::Program;
use crate::study::{Case, Command, Kind, Runner, Study};

pub(super) struct Keys {
    program_and_seed: String,
    cases: Twins,
    /// A grid of commands names the same files many times.
    files: HashMap<PathBuf, Digest>,
}

/// Two entries that are defined alike are still two, each with runs and timings of its own.
#[derive(Default)]
struct Twins(HashMap<Digest, u64>);

impl Twins {
    fn key(&mut self, definition: &str) -> Digest {
        let digest = Digest::of(definition);
        let seen = self.0.entry(digest).or_default();
        *seen += 1;
        Digest::of_words([digest.0, *seen])
    }
}

impl Keys {
    pub fn new(program: &Program, seed: u64) -> Self {
        let program_and_seed = format!("{program:?} {seed}");
        Self { program_and_seed, cases: Twins::default(), files: HashMap::new() }
    }

    pub fn of_case(&mut self, study: &Study, case: &Case) -> Digest {
        let Case { source, terms, .. } = case;
        let data = match &source.kind {
            // The text of a large array leaves out its middle.
            Kind::Quadratic(hessian) => Digest::of_numbers(&**hessian).to_string(),
            Kind::File { table: _, digest, is_logistic, centre, unit_columns } => {
                format!("{digest} {is_logistic} {centre} {unit_columns}")
            }
            generated => format!("{generated:?}"),
        };
        let problem = (data, source.shape, source.test_rows, terms);
        let settings = (&study.stop, &study.trace, study.trace_iterations);
        self.cases.key(&format!("{} {problem:?} {settings:?}", self.program_and_seed))
    }

    pub fn of_solvers(&mut self, study: &Study) -> Vec<Digest> {
        let mut twins = Twins::default();
        let keys = study.solvers.iter().map(|solver| match &solver.runner {
            Runner::Method { definition, .. } => twins.key(definition),
            Runner::Command(command) => twins.key(&self.definition(command)),
        });
        keys.collect()
    }

    /// Its words, and the contents of its program and of every file that an argument names.
    fn definition(&mut self, command: &Command) -> String {
        let Command { program, arguments, folder, startup_seconds } = command;
        let after_equals = arguments.iter().filter_map(|word| Some(word.split_once('=')?.1));
        let named = arguments.iter().map(String::as_str).chain(after_equals);
        let files = named.map(|word| folder.join(word)).filter(|path| path.is_file());
        let content = |path| *self.files.entry(path).or_insert_with_key(|path| content(path));
        let contents: Vec<_> = files.chain([program.clone()]).map(content).collect();
        format!("{:?}", (program.file_name(), arguments, startup_seconds, contents))
    }
}

/// A program that may be run and not read is known by its size and its date.
fn content(path: &Path) -> Digest {
    Digest::of_file(path).unwrap_or_else(|_| {
        let marks = path.metadata().ok().map(|file| (file.len(), file.modified().ok()));
        Digest::of(format!("{marks:?}"))
    })
}
