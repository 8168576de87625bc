//! Slurm's commands, and what their output means.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::process::{Command, Stdio};

use eht_io::{Error, Result};

use crate::output;

/// With these set, sbatch would wait for the shards, make the merge an array, or log elsewhere.
const HARMFUL_VARIABLES: [&str; 3] = ["SBATCH_WAIT", "SBATCH_ARRAY_INX", "SBATCH_ERROR"];

pub fn check_present() -> Result<()> {
    let missing = Error::Failed("--slurm needs Slurm's sbatch, which is not on the PATH".into());
    which::which("sbatch").map(drop).or(Err(missing))
}

/// Submits a job, and gives its id.
pub fn sbatch(arguments: impl Iterator<Item = OsString>) -> Result<String> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(arguments);
    for name in HARMFUL_VARIABLES {
        command.env_remove(name);
    }
    let answer = answer_of(&mut command)?;
    job_id(&answer).ok_or_else(|| Error::Failed(format!("sbatch gave no job id, but {answer:?}")))
}

/// It is `id` or `id;cluster`. A site's wrapper may print lines of its own.
fn job_id(answer: &str) -> Option<String> {
    let ids = answer.lines().rev().filter_map(|line| line.split(';').next()?.trim().parse().ok());
    ids.map(|id: u64| id.to_string()).next()
}

/// The jobs of this name that are pending, running or ending. An array counts as one.
pub fn jobs_named(name: &str) -> Result<Vec<String>> {
    let mut command = Command::new("squeue");
    command.args(["--all", "--noheader", "--format=%F", "--name", name]);
    // Any of these could hide a job.
    let variables = std::env::vars_os().map(|(name, _)| name);
    for name in variables.filter(|name| name.to_string_lossy().starts_with("SQUEUE_")) {
        command.env_remove(name);
    }
    let answer = answer_of(&mut command)?;
    Ok(Vec::from_iter(answer.split_whitespace().map(str::to_owned).collect::<BTreeSet<_>>()))
}

/// The most shards that one array can hold.
pub fn most_shards() -> Result<usize> {
    // A site may keep scontrol from its users. Then sbatch alone refuses too large an array.
    let config = answer_of(Command::new("scontrol").args(["show", "config"])).unwrap_or_default();
    match array_limit(&config) {
        0 => Err(Error::Failed("this cluster allows no job arrays; use --shard I/N".into())),
        most => Ok(most),
    }
}

/// Shards count from 1, and an index must be under `MaxArraySize`.
fn array_limit(config: &str) -> usize {
    let setting = |key: &str| {
        let mut pairs = config.lines().filter_map(|line| line.split_once('='));
        pairs.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
    };
    let size = setting("MaxArraySize").and_then(|it| it.parse().ok()).unwrap_or(usize::MAX);
    let mut parameters = setting("SchedulerParameters").unwrap_or_default().split(',');
    let tasks = parameters.find_map(|it| it.strip_prefix("max_array_tasks=")?.parse().ok());
    size.saturating_sub(1).min(tasks.unwrap_or(usize::MAX))
}

fn answer_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|cause| Error::Failed(format!("cannot run {name}: {cause}")))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        let (status, complaint) = (output.status, complaint.trim());
        return Err(Error::Failed(format!("{name} failed ({status}):\n{complaint}")));
    }
    complaint.lines().for_each(output::message);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_read_with_or_without_a_cluster() {
        for answer in ["42\n", "42;alpha\n", "Your quota is low.\n42\n"] {
            assert_eq!(job_id(answer).as_deref(), Some("42"));
        }
        assert_eq!(job_id("queued\n"), None);
    }

    #[test]
    fn the_lower_of_slurms_two_limits_holds() {
        let config = |size, parameters| {
            array_limit(&format!("MaxArraySize    = {size}\nSchedulerParameters = {parameters}\n"))
        };
        assert_eq!(config(1001, "(null)"), 1000);
        assert_eq!(config(100_001, "bf_continue,max_array_tasks=50,defer"), 50);
        assert_eq!(config(0, ""), 0);
    }
}
