//! `--slurm`: a job array for the shards that have work left, and a merge that waits for it.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use eht_harness::internal::{Folder, Plan, ranges};
use eht_harness::{Error, Result};
use eht_io::write_atomically;
use xxhash_rust::xxh3::xxh3_64;

use super::cluster;
use super::flags::{RunFlags, SlurmFlags};
use super::stored::merge_and_report;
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

/// `study` is the file of `eht run`, or `None` for `eht reproduce`.
pub fn submit(study: Option<&Path>, plan: Plan, path: &Path, flags: &RunFlags) -> Result<()> {
    let asked = flags.slurm.shards;
    plan.clone().with_shards(asked.unwrap_or(1))?;
    cluster::check_present()?;
    let most = cluster::most_shards()?;
    if let Some(asked) = asked.filter(|&asked| asked > most) {
        return Err(Error::Input(format!(
            "shards is {asked}, but this cluster's MaxArraySize and max_array_tasks allow {most}"
        )));
    }

    let folder = Folder::lock_before_shards(path, &|text| output::message(text))?;
    let job = Job::new(path, &flags.slurm)?;
    job.refuse_if_queued()?;
    let earlier = folder.plan()?.map(|it| it.shards()).filter(|&it| it > 1);
    let shards = asked.unwrap_or(earlier.unwrap_or(DEFAULT_SHARDS).min(plan.trials()).min(most));
    let plan = plan.with_shards(shards)?;
    let unfinished = folder.unfinished_shards(&plan, flags.fresh)?;
    if unfinished.is_empty() {
        output::message("No shard is missing, so nothing is submitted.");
        folder.set_plan(&plan)?;
        return merge_and_report(&folder, path);
    }

    let array =
        job.submit_shards(&unfinished, shards, shard_arguments(study, &plan, &job, flags)?, flags)?;
    output::result(format_args!("job {array}: shards {} of {shards}", ranges(&unfinished)))?;
    // Only now, so that a refusal by sbatch costs nothing. The shards wait until the folder is free.
    folder.set_plan(&plan)?;
    if flags.fresh {
        folder.discard_pieces()?;
    }
    let merge = job.submit_merge(&array).map_err(|error| {
        error.within(format!("job {array} is queued, but you must run `eht merge` after it"))
    })?;
    output::result(format_args!("job {merge}: merge"))?;
    output::message(format_args!(
        "The logs go to {}. If a shard does not finish, this command submits it again.",
        path.join(LOGS).display()
    ));
    Ok(())
}

fn shard_arguments(
    study: Option<&Path>,
    plan: &Plan,
    job: &Job<'_>,
    flags: &RunFlags,
) -> Result<Vec<OsString>> {
    let mut words: Vec<OsString> = match study {
        Some(file) => vec!["run".into(), absolute(file)?.into()],
        None => vec!["reproduce".into()],
    };
    words.extend(["--out".into(), job.folder.clone().into()]);
    let options = [
        Some(format!("--submitted-plan={}", plan.fingerprint())),
        Some(format!("--threads={}", flags.threads.unwrap_or(1))),
        flags.trials.map(|trials| format!("--trials={trials}")),
        flags
            .products
            .and_then(|it| it.to_possible_value())
            .map(|it| format!("--products={}", it.get_name())),
        flags.seed.map(|seed| format!("--seed={seed}")),
        flags.max_memory.map(|gigabytes| format!("--max-memory={gigabytes}")),
    ];
    words.extend(options.into_iter().flatten().map(OsString::from));
    Ok(words)
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|cause| Error::reading(path, cause))
}

/// What the array and the merge have in common.
struct Job<'a> {
    folder: PathBuf,
    /// It stands for the folder, so that the queue shows whether that is in use.
    name: String,
    flags: &'a SlurmFlags,
}

impl<'a> Job<'a> {
    fn new(path: &Path, flags: &'a SlurmFlags) -> Result<Self> {
        let real = fs::canonicalize(path).map_err(|cause| Error::reading(path, cause))?;
        let name = format!("eht-{:016x}", xxh3_64(real.as_os_str().as_bytes()));
        Ok(Self { folder: absolute(path)?, name, flags })
    }

    fn refuse_if_queued(&self) -> Result<()> {
        match cluster::jobs_named(&self.name).map(|jobs| jobs.join(" ")) {
            Ok(jobs) if jobs.is_empty() => {}
            Ok(jobs) => {
                return Err(Error::Failed(format!(
                    "{} is busy: Slurm still has jobs for it; wait for them, or run `scancel {jobs}`",
                    self.folder.display()
                )));
            }
            // The locks still keep two jobs from doing one shard at once.
            Err(cause) => {
                output::message(format_args!("warning: cannot see earlier jobs: {cause}"))
            }
        }
        Ok(())
    }

    fn submit_shards(
        &self,
        numbers: &[usize],
        count: usize,
        arguments: Vec<OsString>,
        flags: &RunFlags,
    ) -> Result<String> {
        let options = [
            format!("--array={}", ranges(numbers)),
            format!("--cpus-per-task={}", flags.threads.unwrap_or(1)),
        ];
        self.submit(&options, "shard%a", &count.to_string(), arguments)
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
        arguments: Vec<OsString>,
    ) -> Result<String> {
        let logs = self.folder.join(LOGS);
        fs::create_dir_all(&logs).map_err(|cause| Error::writing(&logs, cause))?;
        let script = logs.join("job.sh");
        write_atomically(&script, |file| fs::write(file, SCRIPT))?;
        let program = std::env::current_exe()
            .map_err(|cause| Error::Failed(format!("cannot find this program's path: {cause}")))?;

        let SlurmFlags { partition, time, mem, account, .. } = self.flags;
        let chosen = [("partition", partition), ("time", time), ("mem", mem), ("account", account)];
        let chosen = chosen.map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        let fixed = ["--nodes=1", "--ntasks=1", "--requeue", "--open-mode=append"];
        let mut words: Vec<OsString> = fixed.map(OsString::from).to_vec();
        words.push(format!("--job-name={}", self.name).into());
        words.extend(chosen.iter().flatten().chain(options).map(OsString::from));
        words.extend(["--output".into(), log_pattern(&logs, log)]);
        words.extend([script.into(), role.into(), program.into()]);
        cluster::sbatch(words.into_iter().chain(arguments))
    }
}

/// Slurm fills in each `%` of a log's path, unless the path has a backslash. Then it fills in none,
/// so all shards share one log, and it reads two backslashes as one.
fn log_pattern(folder: &Path, name: &str) -> OsString {
    let bytes = folder.as_os_str().as_bytes();
    let (special, name) = if bytes.contains(&b'\\') {
        (b'\\', name.replace("%a", "s"))
    } else {
        (b'%', name.to_owned())
    };
    let doubled =
        bytes.iter().flat_map(|&it| std::iter::repeat_n(it, 1 + usize::from(it == special)));
    let mut pattern = OsString::from_vec(doubled.collect());
    pattern.push(OsStr::new(&format!("/{name}.log")));
    pattern
}
