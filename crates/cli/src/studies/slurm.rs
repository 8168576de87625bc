//! `--slurm`: a job array for the shards that have work left, and a merge that waits for it.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use eht_harness::folder::{Folder, start_afresh, starting_point};
use eht_harness::{Plan, ranges};
use eht_io::{Error, Result, bail, write_atomically};
use xxhash_rust::xxh3::xxh3_64;

use super::flags::{RunFlags, SlurmFlags};
use super::stored::merge_and_report;
use super::{cluster, shipped};
use crate::output;

const DEFAULT_SHARDS: usize = 16;
const LOGS: &str = "slurm";

/// Paths reach it as arguments, so no shell or `#SBATCH` line ever reads one.
const SCRIPT: &str = r#"#!/bin/sh
# The first argument is "merge" or the number of shards, and the rest are the command.
role=$1
shift
if [ "$role" = merge ]; then exec "$@"; fi
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$role"
"#;

/// `study` is the argument of `eht run`, or `None` for `eht reproduce`.
pub fn submit(study: Option<&Path>, plan: Plan, path: &Path, flags: &RunFlags) -> Result<()> {
    let asked = flags.slurm.shards;
    plan.clone().with_shards(asked.unwrap_or(1))?;
    cluster::check_present()?;
    let most = cluster::most_shards()?;
    if let Some(asked) = asked.filter(|&asked| asked > most) {
        bail!(
            "shards is {asked}, but this cluster's MaxArraySize and max_array_tasks allow {most}"
        );
    }

    let folder = Folder::lock_before_shards(path, &|text| output::message(text))?;
    let job = Job::new(path, flags)?;
    job.refuse_if_queued()?;
    // A plan of a newer format must not block a fresh start.
    let earlier = if flags.fresh { folder.plan().unwrap_or_default() } else { folder.plan()? };
    let earlier = earlier.map(|it| it.shards).filter(|&it| it > 1);
    let shards = asked.unwrap_or(earlier.unwrap_or(DEFAULT_SHARDS).min(plan.trials()).min(most));
    let plan = plan.with_shards(shards)?;
    let mut unfinished = starting_point(&folder, &plan, flags.fresh)?.unfinished_shards(shards);
    if unfinished.is_empty() && plan.has_commands() {
        output::message("No shard is missing. One is submitted, to check the commands' answers.");
        unfinished.push(1);
    }
    if unfinished.is_empty() {
        output::message("No shard is missing, so nothing is submitted.");
        folder.set_plan(&plan)?;
        return merge_and_report(&folder, path);
    }

    let array = job.submit_shards(study, &plan, &unfinished)?;
    output::result(format_args!("job {array}: shards {} of {shards}", ranges(&unfinished)))?;
    // Only now, so that a refusal by sbatch costs nothing. The shards wait until the folder is
    // free.
    if flags.fresh {
        start_afresh(&folder)?;
    }
    folder.set_plan(&plan)?;
    let merge = job.submit_merge(&array).map_err(|error| {
        error.within(format!("job {array} is queued, but you must run `eht merge` after it"))
    })?;
    output::result(format_args!("job {merge}: merge"))?;
    let advice = "If a shard does not finish, this command submits it again.";
    output::message(format_args!("The logs go to {}. {advice}", path.join(LOGS).display()));
    Ok(())
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| Error::reading(path, cause))
}

/// What the array and the merge have in common.
struct Job<'a> {
    folder: PathBuf,
    /// It stands for the folder, so that the queue shows whether that is in use.
    name: String,
    flags: &'a RunFlags,
}

impl<'a> Job<'a> {
    fn new(path: &Path, flags: &'a RunFlags) -> Result<Self> {
        let real = fs::canonicalize(path).map_err(|cause| Error::reading(path, cause))?;
        let name = format!("eht-{:016x}", xxh3_64(real.as_os_str().as_bytes()));
        Ok(Self { folder: absolute(path)?, name, flags })
    }

    fn refuse_if_queued(&self) -> Result<()> {
        let jobs = cluster::jobs_named(&self.name).unwrap_or_else(|cause| {
            // The locks still keep two jobs from doing one shard at once.
            output::message(format_args!("warning: cannot see earlier jobs: {cause}"));
            Vec::new()
        });
        if jobs.is_empty() {
            return Ok(());
        }
        let (folder, jobs) = (self.folder.display(), jobs.join(" "));
        Err(Error::Failed(format!(
            "{folder} is busy: Slurm still has jobs for it; wait for them, or run `scancel {jobs}`"
        )))
    }

    fn submit_shards(&self, study: Option<&Path>, plan: &Plan, shards: &[usize]) -> Result<String> {
        let mut words: Vec<OsString> = match study {
            Some(name) if shipped::named_by(name).is_some() => vec!["run".into(), name.into()],
            Some(file) => vec!["run".into(), absolute(file)?.into()],
            None => vec!["reproduce".into()],
        };
        words.extend(["--out".into(), self.folder.clone().into()]);
        let RunFlags { threads, trials, products, seed, max_memory, .. } = *self.flags;
        let threads = threads.unwrap_or(1);
        let flags = [
            Some(format!("--submitted-plan={}", plan.fingerprint())),
            Some(format!("--threads={threads}")),
            trials.map(|trials| format!("--trials={trials}")),
            products.map(|products| format!("--products={products}")),
            self.flags.prove.then(|| "--prove".to_owned()),
            seed.map(|seed| format!("--seed={seed}")),
            max_memory.map(|gigabytes| format!("--max-memory={gigabytes}")),
        ];
        words.extend(flags.into_iter().flatten().map(OsString::from));
        let options = [format!("--array={}", ranges(shards)), format!("--cpus-per-task={threads}")];
        self.submit(&options, "shard%a", &plan.shards.to_string(), words)
    }

    /// After `afterok`, one cancelled shard would leave it pending for ever. This way it runs, and
    /// names what is missing.
    fn submit_merge(&self, array: &str) -> Result<String> {
        let options = [format!("--dependency=afterany:{array}"), "--cpus-per-task=1".to_owned()];
        self.submit(&options, "merge", "merge", vec!["merge".into(), self.folder.clone().into()])
    }

    fn submit(
        &self,
        options: &[String],
        log: &str,
        role: &str,
        command: Vec<OsString>,
    ) -> Result<String> {
        let logs = self.folder.join(LOGS);
        fs::create_dir_all(&logs).map_err(|cause| Error::writing(&logs, cause))?;
        let script = logs.join("job.sh");
        write_atomically(&script, |file| fs::write(file, SCRIPT))?;
        let program = (self.flags.slurm.launcher.clone().map_or_else(std::env::current_exe, Ok))
            .map_err(|cause| Error::Failed(format!("cannot find this program's path: {cause}")))?;

        let SlurmFlags { partition, time, mem, account, .. } = &self.flags.slurm;
        let chosen = [("partition", partition), ("time", time), ("mem", mem), ("account", account)];
        let chosen = chosen.map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        let fixed = ["--nodes=1", "--ntasks=1", "--requeue", "--export=ALL", "--open-mode=append"];
        let mut words: Vec<OsString> = fixed.map(OsString::from).to_vec();
        words.push(format!("--job-name={}", self.name).into());
        words.extend(chosen.iter().flatten().chain(options).map(OsString::from));
        words.extend(["--output".into(), log_pattern(&logs, log)]);
        words.extend([script.into(), role.into(), program.into()]);
        cluster::sbatch(words.into_iter().chain(command))
    }
}

/// Slurm fills in each `%` of a log's path, unless the path has a backslash. Then it fills in none,
/// so all shards share one log, and it reads two backslashes as one.
fn log_pattern(folder: &Path, name: &str) -> OsString {
    let bytes = folder.as_os_str().as_bytes();
    let special = if bytes.contains(&b'\\') { b'\\' } else { b'%' };
    let name = if special == b'%' { name } else { &name.replace("%a", "s") };
    let doubled = bytes.iter().flat_map(|&it| if it == special { vec![it, it] } else { vec![it] });
    OsString::from_vec(doubled.chain(format!("/{name}.log").into_bytes()).collect())
}
