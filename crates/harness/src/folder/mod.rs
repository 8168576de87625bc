//! A run's folder. Finished runs go into `pieces/` as they come, and `results.h5` is made from those.

mod frame;
mod holding;
mod journal;
mod kept;
mod lock;
mod merge;
mod piece;
mod plan_file;

use std::path::PathBuf;

use crate::error::Result;
use crate::plan::{Plan, Shard};
use crate::provenance::Sitting;
use journal::Journal;
pub use lock::Lock;
use plan_file::Stored;

const PIECES: &str = "pieces";
/// The plan of the latest run, which is the one that a merge completes.
const PLAN: &str = "plan";

/// Where messages for the user go.
pub type Say<'a> = &'a (dyn Fn(&str) + Sync);

/// A folder that this process holds, alone or beside the other shards of one plan.
pub struct Folder<'a> {
    path: PathBuf,
    pieces: PathBuf,
    is_new: bool,
    shard: Option<Shard>,
    say: Say<'a>,
    busy: Lock,
    /// Released after `busy`, so that whoever waits at the gate finds the folder free.
    other_lock: Option<Lock>,
}

impl Folder<'_> {
    fn say(&self, message: &str) {
        (self.say)(message);
    }

    /// The plan of the latest run here, if there was one and its file is whole.
    pub fn plan(&self) -> Result<Option<Plan>> {
        Ok(match plan_file::read(&self.pieces.join(PLAN))? {
            Stored::Whole(plan) => Some(plan),
            Stored::Absent | Stored::Damaged => None,
        })
    }

    /// Makes `plan` the folder's, and says why if it leaves out runs of the one before.
    pub fn adopt(&self, plan: &Plan) -> Result<()> {
        let path = self.pieces.join(PLAN);
        match plan_file::read(&path)? {
            Stored::Absent => {}
            Stored::Damaged => {
                self.say(&format!("warning: {} is damaged, and is written again", path.display()));
            }
            Stored::Whole(earlier) if earlier.to_bytes() == plan.to_bytes() => return Ok(()),
            Stored::Whole(earlier) => {
                if let Some(change) = plan.departure_from(&earlier) {
                    self.say(&format!(
                        "note: since the last run in {}, {change}. Stored runs that no longer \
                         apply are not used.",
                        self.path.display()
                    ));
                }
            }
        }
        plan_file::write(&path, plan)
    }

    pub(crate) fn journal(&self, plan: &Plan, sitting: &Sitting) -> Journal {
        let shard = self.shard.unwrap_or(Shard::WHOLE).number();
        Journal::new(self.pieces.clone(), plan.fingerprint(), shard, sitting)
    }
}
