//! Makes `results.h5` from the pieces, and moves aside one that it would not fully replace.
//!
//! Each results file gets a *receipt*: its plan, under a name that holds the file's digest. A file
//! without one was edited, damaged or brought from elsewhere.

use std::fs;
use std::path::{Path, PathBuf};

use eht_io::{Error, Result, move_aside, write_atomically};
use eht_results::RESULTS_FILE;

use super::open::{Folder, PLAN};
use super::plan_file::{self, Stored};
use super::resuming::read_entries;
use crate::digest::Digest;
use crate::plan::{Plan, loss_of_runs_from, ranges};
use crate::results_builder::ResultsBuilder;

const RECEIPT: &str = "receipt";

/// Writes `results.h5` for the folder's plan, or names the shards that it lacks.
pub fn merge(folder: &Folder<'_>) -> Result<()> {
    let Some(plan) = folder.plan()? else {
        return Err(Error::Failed(format!(
            "{} is missing or damaged; run the study or any shard of it again, which keeps \
             what is finished",
            folder.pieces.join(PLAN).display()
        )));
    };
    let mut builder = ResultsBuilder::new(&plan);
    read_entries(folder, &plan, &mut |host, entry| builder.add(host, entry))?;
    check_complete(folder, &plan, &builder.stored.missing_shards(plan.shards))?;
    let results = builder.finish();

    let mut receipt = PathBuf::new();
    write_atomically(&folder.path.join(RESULTS_FILE), |temporary| {
        eht_results::write_to(&results, temporary)?;
        receipt = receipt_for(folder, temporary)?;
        move_aside_unless_within(folder, &plan)?;
        // Before the rename, so that a kill leaves no file without its receipt.
        plan_file::write(&receipt, &plan)
    })?;
    remove_receipts_except(folder, &receipt);
    Ok(())
}

fn check_complete(folder: &Folder<'_>, plan: &Plan, missing: &[usize]) -> Result<()> {
    let (folder, count, numbers) = (folder.path.display(), plan.shards, ranges(missing));
    let fault = format!("missing or unfinished in {folder}");
    Err(Error::Failed(match missing {
        [] => return Ok(()),
        _ if count == 1 => format!("the run in {folder} is unfinished; its command resumes it"),
        [one] => format!("shard {one}/{count} is {fault}; run it again"),
        _ => format!("shards {numbers} of {count} are {fault}; run them again"),
    }))
}

fn receipt_for(folder: &Folder<'_>, file: &Path) -> Result<PathBuf> {
    let digest = Digest::of_file(file).map_err(|cause| Error::reading(file, cause))?;
    Ok(folder.pieces.join(format!("{digest}.{RECEIPT}")))
}

/// A receipt that cannot be removed does no harm.
fn remove_receipts_except(folder: &Folder<'_>, current: &Path) {
    let files = fs::read_dir(&folder.pieces).into_iter().flatten().flatten();
    for path in files.map(|file| file.path()) {
        // Also the temporary file of one, which a kill may have left.
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.split('.').nth(1) == Some(RECEIPT) && path != current {
            let _ = fs::remove_file(path);
        }
    }
}

fn move_aside_unless_within(folder: &Folder<'_>, plan: &Plan) -> Result<()> {
    let old = folder.path.join(RESULTS_FILE);
    if !old.exists() {
        return Ok(());
    }
    let reason = match plan_file::read(&receipt_for(folder, &old)?) {
        Ok(Stored::Whole(earlier)) => loss_of_runs_from(plan, &earlier),
        _ => Some("it is damaged, edited or open for writing, or its pieces are gone".into()),
    };
    if let Some(reason) = reason {
        let new = move_aside(&folder.path, std::slice::from_ref(&old))?.join(RESULTS_FILE);
        let [old, new] = [&old, &new].map(|path| path.display());
        folder.note(format!("the earlier {old} is moved to {new}, since {reason}."));
    }
    Ok(())
}
