//! Records the commit that the program is built from.

use std::path::Path;
use std::process::Command;

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn main() {
    // A packaged copy may lie inside someone else's repository, which does not track it.
    let tracked = git(&["ls-files", "--error-unmatch", "build.rs"]);
    let commit = tracked.and_then(|_| git(&["rev-parse", "--short=12", "HEAD"]));
    println!("cargo::rustc-env=EHT_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(log) =
        git(&["rev-parse", "--git-path", "logs/HEAD"]).filter(|log| Path::new(log).exists())
    {
        println!("cargo::rerun-if-changed={log}");
    }
}
