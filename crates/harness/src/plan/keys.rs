//! The keys under which runs are stored. Each covers all that decides a run's numbers, and no
//! label.
//!
//! They are made from `Debug` texts, so that a new field is never forgotten. Those texts may
//! change between releases, as a key must anyway.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use eht_results::Program;

use crate::digest::Digest;
use crate::study::{Case, Definition};

pub(super) struct RunKeys {
    program_and_seed: String,
    cases: DuplicateKeys,
    /// A grid of commands names the same files many times.
    files: HashMap<PathBuf, Digest>,
}

/// Numbers the entries that have one definition, so that each has runs and timings of its own.
#[derive(Default)]
struct DuplicateKeys(HashMap<Digest, u64>);

impl DuplicateKeys {
    fn key(&mut self, definition: &str) -> Digest {
        let digest = Digest::of(definition);
        let seen = self.0.entry(digest).or_default();
        *seen += 1;
        Digest::of_words([digest.bits, *seen])
    }
}

impl RunKeys {
    pub fn new(program: &Program, seed: u64) -> Self {
        let program_and_seed = format!("{program:?} {seed}");
        Self { program_and_seed, cases: DuplicateKeys::default(), files: HashMap::new() }
    }

    pub fn of_case(&mut self, study: &Definition, case: &Case) -> Digest {
        let Case { source, terms, .. } = case;

        let problem =
            (&source.definition, source.shape, source.validation_rows, source.test_rows, terms);
        let settings = (
            &study.stop,
            &study.trace,
            study.trace_iterations,
            study.products,
            study.charges_setup,
            study.repeats,
        );
        self.cases.key(&format!("{} {problem:?} {settings:?}", self.program_and_seed))
    }

    pub fn of_solvers(&mut self, study: &Definition) -> Vec<Digest> {
        let mut duplicates = DuplicateKeys::default();
        let keys = study.solvers.iter().map(|solver| {
            let of_file =
                |path: &PathBuf| *self.files.entry(path.clone()).or_insert_with(|| content(path));
            let contents: Vec<Digest> = solver.files.iter().map(of_file).collect();
            duplicates.key(&format!("{} {} {contents:?}", solver.definition, solver.screening))
        });
        keys.collect()
    }
}

/// A program that may be run and not read is known by its size and its date.
fn content(path: &Path) -> Digest {
    Digest::of_file(path).unwrap_or_else(|_| {
        let marks = path.metadata().ok().map(|file| (file.len(), file.modified().ok()));
        Digest::of(format!("{marks:?}"))
    })
}
