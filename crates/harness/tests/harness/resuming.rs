//! What the program's own tests cannot vary: the program, and a user's method.

use std::path::Path;
use std::sync::Mutex;

use eht_core::{Context, Iht, Method, Stepper};
use eht_harness::run::{RunSettings, StudyRun};
use eht_harness::{Plan, Study};
use eht_results::Program;

use crate::studies::STUDY;

/// What a run of the study says.
fn run_as(program: Program, folder: &Path) -> String {
    let studies = vec![Study::parse(STUDY).unwrap().into_definition()];
    let plan = Plan::new(&studies, program, None).unwrap();
    let (run, said) =
        (StudyRun::new(studies, plan, RunSettings::default()).unwrap(), Mutex::new(vec![]));
    let notify = |message: &eht_io::Diagnostic| said.lock().unwrap().push(message.to_string());
    let (folder, stored) = eht_harness::run::resume(&run, folder, false, &notify).unwrap();
    eht_harness::run::complete(&run, &folder, &stored).unwrap();
    eht_harness::folder::merge(&folder).unwrap();
    said.into_inner().unwrap().join("\n")
}

#[test]
fn the_runs_of_another_program_are_neither_used_nor_lost() {
    let first = || Program::new("1.0", "abc", "1234");
    for second in [["1.1", "abc", "1234"], ["1.0", "abd", "1234"], ["1.0", "abc", "1235"]] {
        let (folder, second) =
            (tempfile::tempdir().unwrap(), Program::new(second[0], second[1], second[2]));
        let program_of =
            |file| eht_results::read(&folder.path().join(file)).unwrap().provenance.program;
        run_as(first(), folder.path());
        let said = run_as(second.clone(), folder.path());
        assert!(
            said.contains("the program has changed from eht 1.0") && said.contains("Kept 0 of")
        );
        assert_eq!(["earlier/1/results.h5", "results.h5"].map(program_of), [first(), second]);
        assert!(run_as(first(), folder.path()).contains("Kept 24 of 24"));
    }
}

#[test]
fn a_users_method_is_kept_only_while_its_parameters_are_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let measure = |l_factor, name| {
        let study =
            Study::parse(STUDY).unwrap().with_solver("mine", Iht::new().with_l_factor(l_factor));
        study.unwrap().run(folder.path()).unwrap();
        let results = eht_results::read(&folder.path().join("results.h5")).unwrap();
        results.first_case("small").unwrap().solver("mine").unwrap().column(name).unwrap()
    };
    assert_eq!(measure(2.0, "seconds"), measure(2.0, "seconds"));
    assert_ne!(measure(2.0, "iterations"), measure(4.0, "iterations"));
}

/// Fails from a start whose first entry is positive, with that entry as its cause.
#[derive(Debug)]
struct Fussy(Iht);

impl Method for Fussy {
    fn start(&self, context: &mut Context<'_>) -> eht_core::Result<Box<dyn Stepper + '_>> {
        if context.x()[0] > 0.0 {
            std::panic::resume_unwind(Box::new(format!("λ {}", context.x()[0])));
        }
        self.0.start(context)
    }
}

#[test]
fn long_lists_of_messages_and_ragged_curves_come_back_whole() {
    let text = "trials = 2500\ntrace = ['x', 'objective']\ndata.quadratic.hessian = [[2, 1], [1, 2]]\n\
                problem = { lambda = 0, start = 'random' }";
    let study =
        Study::parse(text).unwrap().with_solver("fussy", Fussy(Iht::new().with_l_factor(2.0)));
    let folder = tempfile::tempdir().unwrap();
    let study = study.unwrap();
    let studies = vec![study.clone().into_definition()];
    let plan = Plan::new(&studies, Program::new("", "", ""), None).unwrap();
    let written =
        StudyRun::new(studies.clone(), plan, RunSettings::default()).unwrap().in_memory().unwrap();
    study.run(folder.path()).unwrap();
    let read = eht_results::read(&folder.path().join("results.h5")).unwrap();
    let [written, read] = [&written, &read].map(|it| &it.studies[0].cases[0].solvers[0]);
    assert!((1000..1500).contains(&read.messages.iter().filter(|it| it.starts_with("λ")).count()));
    assert_eq!(read.messages, written.messages);
    assert!(read.trace("x").unwrap().iterates > 64);
    assert_eq!(format!("{:?}", read.traces), format!("{:?}", written.traces));
}
