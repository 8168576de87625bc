//! Which of a plan's runs are stored.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use eht_results::{FAILED, LOWER_BOUND, PROVE};

use super::layout::Plan;
use super::shard::Shard;
use crate::digest::Digest;
use crate::entry::{Content, Entry};

#[derive(Clone, Copy, PartialEq)]
enum RunState {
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
pub(crate) struct RemainingWork {
    pub instance: bool,
    pub solvers: Vec<usize>,
}

struct CaseRuns {
    /// The place of its first trial among all of the plan's.
    first: usize,
    /// By key, each solver's place and whether it is a command.
    solvers: Arc<HashMap<Digest, (usize, bool)>>,
    proves: bool,
    /// For each trial, its instance and then its solvers.
    states: Vec<RunState>,
}

/// Which of a plan's runs a folder has.
pub struct StoredRuns {
    places: HashMap<Digest, usize>,
    cases: Vec<CaseRuns>,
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

impl StoredRuns {
    pub(crate) fn new(plan: &Plan) -> Self {
        let (mut cases, mut first) = (Vec::new(), 0);
        for study in &plan.studies {
            let solvers = study.solvers.iter().enumerate();
            let solvers = solvers.map(|(place, solver)| (solver.key, (place, solver.is_command)));
            let solvers = Arc::new(solvers.collect());
            for case in &study.cases {
                let states = vec![RunState::Missing; case.trials * (1 + study.solvers.len())];
                let proves = case.parameters.contains_key(PROVE);
                cases.push(CaseRuns { first, solvers: Arc::clone(&solvers), proves, states });
                first += case.trials;
            }
        }
        let places = plan.cases().enumerate().map(|(place, (_, case))| (case.key, place));
        Self { places: places.collect(), cases }
    }

    /// Takes an entry, unless it is no part of the plan or its slot is filled.
    pub(crate) fn admit(&mut self, entry: &Entry) -> Option<Slot> {
        let case = *self.places.get(&entry.case)?;
        let CaseRuns { solvers, proves, states, .. } = &mut self.cases[case];
        let (solver, state) = match &entry.content {
            // Proofs change no run, so they are no part of a key. Only the instance is done again.
            Content::Instance(record) if *proves && !record.has(LOWER_BOUND) => return None,
            Content::Instance(_) => (None, RunState::Done),
            Content::Run(solver, outcome) => {
                let &(place, is_command) = solvers.get(solver)?;
                let has_failed = is_command && outcome.status == FAILED;
                (Some(place), if has_failed { RunState::ToRetry } else { RunState::Done })
            }
        };
        let of_trial = states.chunks_mut(1 + solvers.len()).nth(entry.trial)?;
        let stored = &mut of_trial[solver.map_or(0, |place| 1 + place)];
        (*stored == RunState::Missing).then(|| {
            *stored = state;
            Slot { case, trial: entry.trial, solver }
        })
    }

    /// Each trial's shard, case, number and states.
    fn trials(&self, shards: usize) -> impl Iterator<Item = (Shard, usize, usize, &[RunState])> {
        self.cases.iter().enumerate().flat_map(move |(place, case)| {
            let trials = case.states.chunks(1 + case.solvers.len()).enumerate();
            trials.map(move |(trial, states)| {
                (Shard::owning(case.first + trial, shards), place, trial, states)
            })
        })
    }

    /// Those of one shard, or else all.
    fn trials_of(&self, shard: Option<Shard>) -> impl Iterator<Item = (usize, usize, &[RunState])> {
        let shard = shard.unwrap_or(Shard { number: 1, count: 1 });
        let own = self.trials(shard.count).filter(move |(owner, ..)| *owner == shard);
        own.map(|(_, case, trial, states)| (case, trial, states))
    }

    /// The case and the number of each trial that a shard has yet to finish.
    pub fn unfinished(&self, shard: Option<Shard>) -> Vec<(usize, usize)> {
        let open = self.trials_of(shard).filter(|(.., states)| !is_finished(states));
        open.map(|(case, trial, _)| (case, trial)).collect()
    }

    pub(crate) fn remaining(&self, case: usize, trial: usize) -> RemainingWork {
        let CaseRuns { solvers, states, .. } = &self.cases[case];
        let states = &states[trial * (1 + solvers.len())..];
        let open = (0..solvers.len()).filter(|solver| states[1 + solver] != RunState::Done);
        RemainingWork { instance: states[0] != RunState::Done, solvers: open.collect() }
    }

    pub fn counts(&self, shard: Option<Shard>) -> Counts {
        let mut counts = Counts::default();
        for (.., states) in self.trials_of(shard) {
            let runs_in = |state| states[1..].iter().filter(|&&it| it == state).count();
            counts.trials += 1;
            counts.finished_trials += usize::from(is_finished(states));
            counts.runs += states.len() - 1;
            counts.finished_runs += runs_in(RunState::Done);
            counts.runs_to_retry += runs_in(RunState::ToRetry);
        }
        counts
    }

    /// The numbers of the shards that have work left.
    pub fn unfinished_shards(&self, shards: usize) -> Vec<usize> {
        self.shards_where(shards, |states| !is_finished(states))
    }

    /// The numbers of the shards without which there is no merge.
    pub fn missing_shards(&self, shards: usize) -> Vec<usize> {
        self.shards_where(shards, |states| states.contains(&RunState::Missing))
    }

    fn shards_where(&self, shards: usize, test: impl Fn(&[RunState]) -> bool) -> Vec<usize> {
        let found = self.trials(shards).filter(|(.., states)| test(states));
        Vec::from_iter(found.map(|(shard, ..)| shard.number).collect::<BTreeSet<_>>())
    }
}

fn is_finished(states: &[RunState]) -> bool {
    states.iter().all(|&state| state == RunState::Done)
}
