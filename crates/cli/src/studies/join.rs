//! `eht join`.

use std::path::{Path, PathBuf};

use eht_harness::folder::Folder;
use eht_io::{Error, Result, ensure, move_aside};
use eht_results::{RESULTS_FILE, ReportChoices};

use super::stored::{read_results, report};
use crate::output;

pub fn join(folders: &[PathBuf], out: &Path) -> Result<()> {
    ensure!(
        !Folder::has_begun(out),
        "a study runs into {}, and its next run would replace the joined results; give --out another folder",
        out.display()
    );
    let mut all: Vec<_> =
        folders.iter().map(|folder| Ok((folder, read_results(folder)?))).collect::<Result<_>>()?;
    // One study joins a whole reproduction, whichever is named first.
    all.sort_by_key(|(_, results)| std::cmp::Reverse(results.studies.len()));
    let (_, mut joined) = all.remove(0);
    for (folder, results) in all {
        // It may become part of a label, which should not show the rest of the path.
        let whole = std::fs::canonicalize(folder).unwrap_or_else(|_| folder.clone());
        let name = whole.file_name().unwrap_or_default().to_string_lossy();
        eht_harness::join(&mut joined, results, &name)?.iter().for_each(output::message);
    }
    std::fs::create_dir_all(out).map_err(|cause| Error::writing(out, cause))?;
    let file = out.join(RESULTS_FILE);
    if file.exists() {
        let place = move_aside(out, std::slice::from_ref(&file))?;
        output::message(format_args!(
            "note: the results that were there are now in {}",
            place.display()
        ));
    }
    eht_results::write(&joined, &file)?;
    report(out, out, &ReportChoices::default())
}
