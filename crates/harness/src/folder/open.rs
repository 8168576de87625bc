//! A folder that this process has locked, and its plan.

use std::path::PathBuf;

use eht_io::{Code, Diagnostic, Lock};

use super::journal::Journal;
use super::plan_file::{self, Stored};
use crate::error::Result;
use crate::host::Host;
use crate::plan::{Plan, Shard};

pub(super) const PIECES: &str = "pieces";
/// The plan of the latest run, which is the one that a merge completes.
pub(super) const PLAN: &str = "plan";

/// Where messages for the user go.
pub type Notify<'a> = &'a (dyn Fn(&Diagnostic) + Sync);

/// A folder that this process holds, alone or beside the other shards of one plan.
pub struct Folder<'a> {
    pub(super) path: PathBuf,
    pub(super) pieces: PathBuf,
    pub(super) is_new: bool,
    pub(super) shard: Option<Shard>,
    pub(super) notify: Notify<'a>,
    pub(super) busy: Lock,
    /// The gate or a shard's own lock. It is released after `busy`, so that a shard that waits at
    /// the gate finds the folder free.
    pub(super) other_lock: Option<Lock>,
}

impl Folder<'_> {
    pub(crate) fn report_progress(&self, message: String) {
        (self.notify)(&Diagnostic::progress(Code::Storage, message));
    }

    pub(crate) fn note(&self, message: String) {
        (self.notify)(&Diagnostic::note(Code::Storage, message));
    }

    pub(super) fn warn(&self, message: String) {
        (self.notify)(&Diagnostic::warning(Code::Storage, message));
    }

    /// The plan of the latest run here, if there was one and its file is whole.
    pub fn plan(&self) -> Result<Option<Plan>> {
        Ok(match plan_file::read(&self.pieces.join(PLAN))? {
            Stored::Whole(plan) => Some(plan),
            Stored::Absent | Stored::Damaged => None,
        })
    }

    /// Makes `plan` the folder's, and says why if it leaves out runs of the one before.
    pub fn set_plan(&self, plan: &Plan) -> Result<()> {
        let path = self.pieces.join(PLAN);
        match plan_file::read(&path)? {
            Stored::Absent => {}
            Stored::Damaged => {
                self.warn(format!("{} is damaged, and is written again", path.display()))
            }
            Stored::Whole(earlier) if earlier == *plan => return Ok(()),
            Stored::Whole(earlier) => {
                if let Some(change) = plan.loss_of_runs_from(&earlier) {
                    let change = format!("since the last run in {}, {change}", self.path.display());
                    self.note(format!("{change}. Stored runs that no longer apply are not used."));
                }
            }
        }
        plan_file::write(&path, plan)
    }

    pub(crate) fn journal(&self, plan: &Plan, host: Host) -> Journal {
        let shard = self.shard.map_or(1, |shard| shard.number);
        Journal::new(self.pieces.clone(), plan.fingerprint(), shard, host)
    }
}
