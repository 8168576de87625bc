//! Installs what is missing with the system's package manager: at once as root, and otherwise
//! only after a yes.

use std::io::{Write, stderr, stdin};
use std::process::{Command, Stdio};

use anyhow::{Result, bail, ensure};

use crate::needs::{Need, output};

struct Manager {
    program: &'static str,
    /// Commands to run in turn. The packages go after the last.
    commands: &'static [&'static str],
    needs_root: bool,
}

const MANAGERS: [Manager; 4] = [
    Manager {
        program: "apt-get",
        commands: &["apt-get update", "apt-get install -y --no-install-recommends"],
        needs_root: true,
    },
    Manager { program: "dnf", commands: &["dnf install -y"], needs_root: true },
    Manager { program: "pacman", commands: &["pacman -S --needed --noconfirm"], needs_root: true },
    Manager { program: "brew", commands: &["brew install"], needs_root: false },
];

pub fn ensure(needs: &[Need]) -> Result<()> {
    let missing: Vec<&Need> = needs.iter().filter(|need| !(need.is_met)()).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.iter().map(|need| need.name).collect::<Vec<_>>().join(", ");
    let is_root = output("id", &["-u"]).as_deref() == Some("0");
    let Some(manager) = MANAGERS.iter().position(|m| output(m.program, &["--version"]).is_some())
    else {
        let lines: Vec<_> = (0..MANAGERS.len()).map(|m| script(m, &missing, is_root)).collect();
        bail!(
            "this machine lacks {names}. Install them as one of these would:\n  {}",
            lines.join("\n  ")
        );
    };

    let script = script(manager, &missing, is_root);
    eprintln!("This machine lacks {names}. To install:\n  {script}");
    ensure!(
        is_root || confirmed(),
        "nothing was installed. Run that command, and then this one again"
    );
    // Standard output is kept for results.
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script])
        .env("DEBIAN_FRONTEND", "noninteractive")
        .stdout(Stdio::from(stderr()));
    crate::run(&mut shell)?;
    match missing.iter().find(|need| !(need.is_met)()) {
        None => Ok(()),
        Some(need) => bail!("{} was installed, but cannot be found", need.name),
    }
}

fn script(manager: usize, missing: &[&Need], is_root: bool) -> String {
    let Manager { commands, needs_root, .. } = MANAGERS[manager];
    let sudo = if needs_root && !is_root { "sudo " } else { "" };
    let commands: Vec<_> = commands.iter().map(|command| format!("{sudo}{command}")).collect();
    let packages: Vec<_> = missing.iter().map(|need| need.packages[manager]).collect();
    format!("{} {}", commands.join(" && "), packages.join(" "))
}

fn confirmed() -> bool {
    eprint!("Run it now? [y/N] ");
    let mut answer = String::new();
    let asked = stderr().flush().and_then(|()| stdin().read_line(&mut answer));
    asked.is_ok() && matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}
