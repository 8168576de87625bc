//! Which of a plan's runs are stored.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::{Plan, Shard};
use crate::digest::Digest;
use crate::entry::{Content, Entry, FAILED};

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Missing,
    /// A command that failed. The cause may lie outside the study, so each rerun tries it again.
    ToRetry,
    Done,
}

/// Where an entry belongs in a plan.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub case: usize,
    pub trial: usize,
    /// `None` for the instance.
    pub solver: Option<usize>,
}

/// What is left to do on one trial.
pub(crate) struct Remainder {
    pub instance: bool,
    pub solvers: Vec<usize>,
}

struct CaseTally {
    /// The place of its first trial among all of the plan's.
    first: usize,
    /// By key, each solver's place and whether it is a command.
    solvers: Arc<HashMap<Digest, (usize, bool)>>,
    /// For each trial, its instance and then its solvers.
    marks: Vec<Mark>,
}

pub(crate) struct Tally {
    places: HashMap<Digest, usize>,
    cases: Vec<CaseTally>,
}

/// How much of a shard is stored.
#[derive(Default)]
pub struct Counts {
    /// Its trials.
    pub trials: usize,
    /// Those with no run left to do.
    pub finished_trials: usize,
    /// Its runs.
    pub runs: usize,
    /// Those that are kept.
    pub finished_runs: usize,
    /// Those in which a command failed.
    pub runs_to_retry: usize,
}

impl Tally {
    pub fn new(plan: &Plan) -> Self {
        let (mut cases, mut first) = (Vec::new(), 0);
        for study in &plan.studies {
            let solvers = study.solvers.iter().enumerate();
            let solvers = solvers.map(|(place, solver)| (solver.key, (place, solver.is_command)));
            let solvers = Arc::new(solvers.collect());
            for case in &study.cases {
                let marks = vec![Mark::Missing; case.trials * (1 + study.solvers.len())];
                cases.push(CaseTally { first, solvers: Arc::clone(&solvers), marks });
                first += case.trials;
            }
        }
        let places = plan.cases().enumerate().map(|(place, (_, case))| (case.key, place));
        Self { places: places.collect(), cases }
    }

    /// Takes an entry, unless it is no part of the plan or its slot is filled.
    pub fn admit(&mut self, entry: &Entry) -> Option<Slot> {
        let case = *self.places.get(&entry.case)?;
        let CaseTally { solvers, marks, .. } = &mut self.cases[case];
        let (solver, mark) = match &entry.content {
            Content::Instance(_) => (None, Mark::Done),
            Content::Run { solver, outcome } => {
                let &(place, is_command) = solvers.get(solver)?;
                let has_failed = is_command && outcome.status == FAILED;
                (Some(place), if has_failed { Mark::ToRetry } else { Mark::Done })
            }
        };
        let of_trial = marks.chunks_mut(1 + solvers.len()).nth(entry.trial)?;
        let stored = &mut of_trial[solver.map_or(0, |place| 1 + place)];
        (*stored == Mark::Missing).then(|| {
            *stored = mark;
            Slot { case, trial: entry.trial, solver }
        })
    }

    /// Each trial's shard, case, number and marks.
    fn trials(&self, shards: usize) -> impl Iterator<Item = (Shard, usize, usize, &[Mark])> {
        self.cases.iter().enumerate().flat_map(move |(place, case)| {
            let trials = case.marks.chunks(1 + case.solvers.len()).enumerate();
            trials.map(move |(trial, marks)| {
                (Shard::owning(case.first + trial, shards), place, trial, marks)
            })
        })
    }

    fn trials_of(&self, shard: Shard) -> impl Iterator<Item = (usize, usize, &[Mark])> {
        let own = self.trials(shard.count()).filter(move |(owner, ..)| *owner == shard);
        own.map(|(_, case, trial, marks)| (case, trial, marks))
    }

    /// The case and the number of each trial that a shard has yet to finish.
    pub fn unfinished(&self, shard: Shard) -> Vec<(usize, usize)> {
        let open = self.trials_of(shard).filter(|(.., marks)| !is_finished(marks));
        open.map(|(case, trial, _)| (case, trial)).collect()
    }

    pub fn remainder(&self, case: usize, trial: usize) -> Remainder {
        let CaseTally { solvers, marks, .. } = &self.cases[case];
        let marks = &marks[trial * (1 + solvers.len())..];
        let open = (0..solvers.len()).filter(|solver| marks[1 + solver] != Mark::Done);
        Remainder { instance: marks[0] != Mark::Done, solvers: open.collect() }
    }

    pub fn counts(&self, shard: Shard) -> Counts {
        let mut counts = Counts::default();
        for (.., marks) in self.trials_of(shard) {
            let runs_marked = |mark| marks[1..].iter().filter(|&&it| it == mark).count();
            counts.trials += 1;
            counts.finished_trials += usize::from(is_finished(marks));
            counts.runs += marks.len() - 1;
            counts.finished_runs += runs_marked(Mark::Done);
            counts.runs_to_retry += runs_marked(Mark::ToRetry);
        }
        counts
    }

    /// The numbers of the shards that have work left.
    pub fn unfinished_shards(&self, shards: usize) -> Vec<usize> {
        self.shards_where(shards, |marks| !is_finished(marks))
    }

    /// The numbers of the shards without which there is no merge.
    pub fn missing_shards(&self, shards: usize) -> Vec<usize> {
        self.shards_where(shards, |marks| marks.contains(&Mark::Missing))
    }

    fn shards_where(&self, shards: usize, test: impl Fn(&[Mark]) -> bool) -> Vec<usize> {
        let found = self.trials(shards).filter(|(.., marks)| test(marks));
        Vec::from_iter(found.map(|(shard, ..)| shard.number()).collect::<BTreeSet<_>>())
    }
}

fn is_finished(marks: &[Mark]) -> bool {
    marks.iter().all(|&mark| mark == Mark::Done)
}
