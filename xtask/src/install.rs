//! Installs what is missing with the system's package manager: at once as root, and otherwise
//! only after a yes. Where it cannot, it prints the lines to run.

use std::io::{Write, stderr, stdin};
use std::process::{Command, Stdio};

use anyhow::{Result, bail};

use crate::needs::{Need, output};

struct Manager {
    program: &'static str,
    /// Commands to run in turn. The packages go after the last.
    commands: &'static [&'static str],
    package: fn(&Need) -> &'static str,
    needs_root: bool,
}

const MANAGERS: [Manager; 4] = [
    Manager {
        program: "apt-get",
        commands: &["apt-get update", "apt-get install -y --no-install-recommends"],
        package: |need| need.apt,
        needs_root: true,
    },
    Manager {
        program: "dnf",
        commands: &["dnf install -y"],
        package: |need| need.dnf,
        needs_root: true,
    },
    Manager {
        program: "pacman",
        commands: &["pacman -S --needed --noconfirm"],
        package: |need| need.pacman,
        needs_root: true,
    },
    Manager {
        program: "brew",
        commands: &["brew install"],
        package: |need| need.brew,
        needs_root: false,
    },
];

/// Only ever printed, since it is of no use without [`CONDA_PATHS`] in the caller's own shell.
const CONDA: Manager = Manager {
    program: "conda",
    commands: &["conda install -y -c conda-forge"],
    package: |need| need.conda,
    needs_root: false,
};

/// Conda's libraries are on the path of neither the build nor the loader.
const CONDA_PATHS: &str = concat!(
    r#"export HDF5_DIR="$CONDA_PREFIX" PKG_CONFIG_PATH="$CONDA_PREFIX/lib/pkgconfig" "#,
    r#"RUSTFLAGS="-C link-arg=-Wl,-rpath,$CONDA_PREFIX/lib""#
);

#[derive(Clone, Copy, PartialEq)]
enum Rights {
    Root,
    Sudo,
    Neither,
}

impl Rights {
    fn here() -> Self {
        if output("id", &["-u"]).as_deref() == Some("0") {
            return Self::Root;
        }
        output("sudo", &["-V"]).map_or(Self::Neither, |_| Self::Sudo)
    }
}

pub fn ensure(needs: &[Need]) -> Result<()> {
    meet(needs, install)
}

/// The same for a build that has no right to change the machine.
pub fn check(needs: &[Need]) -> Result<()> {
    meet(needs, |_, _, _| bail!("nothing was installed"))
}

fn meet(
    needs: &[Need],
    install: fn(Option<&Manager>, &[&Need], Rights) -> Result<()>,
) -> Result<()> {
    let missing: Vec<&Need> = needs.iter().filter(|need| !(need.is_met)()).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.iter().map(|need| need.name).collect::<Vec<_>>().join(", ");
    eprintln!("This machine lacks {names}.");
    let present = MANAGERS.iter().find(|it| output(it.program, &["--version"]).is_some());
    let rights = Rights::here();
    let Err(cause) = install(present, &missing, rights) else { return Ok(()) };

    let suited = present.map_or(&MANAGERS[..], std::slice::from_ref);
    let lines: Vec<_> = suited.iter().map(|manager| manager.script(&missing, rights)).collect();
    // All of them, because the paths above send the build to conda for each.
    let conda = CONDA.script(&Vec::from_iter(needs), rights);
    bail!(
        "{cause}. Run {}, and then your command again:\n  {}\n\
         Or, with no need of root, in a conda environment:\n  {conda}\n  {CONDA_PATHS}",
        if present.is_some() { "this" } else { "the line for your system" },
        lines.join("\n  ")
    )
}

fn install(manager: Option<&Manager>, missing: &[&Need], rights: Rights) -> Result<()> {
    let Some(manager) = manager else { bail!("found no package manager to install with") };
    if manager.needs_root && rights == Rights::Neither {
        bail!("only root can install, since there is no sudo");
    }
    let script = manager.script(missing, rights);
    eprintln!("To install:\n  {script}");
    if !(rights == Rights::Root || confirmed()) {
        bail!("nothing was installed");
    }
    // Standard output is kept for results.
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script])
        .env("DEBIAN_FRONTEND", "noninteractive")
        .stdout(Stdio::from(stderr()));
    if crate::run(&mut shell).is_err() {
        bail!("{} failed", manager.program);
    }
    match missing.iter().find(|need| !(need.is_met)()) {
        None => Ok(()),
        Some(need) => bail!("{} was installed, but cannot be found", need.name),
    }
}

impl Manager {
    fn script(&self, needs: &[&Need], rights: Rights) -> String {
        let sudo = if self.needs_root && rights == Rights::Sudo { "sudo " } else { "" };
        let commands: Vec<_> = self.commands.iter().map(|it| format!("{sudo}{it}")).collect();
        let packages: Vec<_> = needs.iter().map(|need| (self.package)(need)).collect();
        format!("{} {}", commands.join(" && "), packages.join(" "))
    }
}

fn confirmed() -> bool {
    eprint!("Run it now? [y/N] ");
    let mut answer = String::new();
    let asked = stderr().flush().and_then(|()| stdin().read_line(&mut answer));
    if !answer.ends_with('\n') {
        eprintln!();
    }
    asked.is_ok() && matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}
