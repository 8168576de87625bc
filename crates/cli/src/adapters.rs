//! `eht adapters`: other authors' solvers, installed as commands for a study.

use std::fs;
use std::path::Path;
use std::process::Command;

use eht_io::{Error, Result, ensure, write_atomically};

use crate::output;

/// Not the usual name, which may be the user's own environment.
const ENVIRONMENT: &str = "eht_venv";
const REQUIREMENTS: &str = "requirements.txt";
const FILES: [(&str, &str); 5] = [
    ("l0learn_library.py", include_str!("../adapters/l0learn_library.py")),
    (REQUIREMENTS, include_str!("../adapters/requirements.txt")),
    ("protocol.py", include_str!("../adapters/protocol.py")),
    ("run_l0learn.py", include_str!("../adapters/run_l0learn.py")),
    ("run_abess.py", include_str!("../adapters/run_abess.py")),
];
/// Each solver's label and script.
const SOLVERS: [(&str, &str); 2] = [("L0Learn", "run_l0learn.py"), ("abess", "run_abess.py")];

const COMMON_KEYS: &str = "persistent = true\nlosses = [\"least_squares\", \"logistic\"]";

/// Prints the tables that enter the solvers in a study.
pub fn install(folder: &Path, python: Option<&Path>) -> Result<()> {
    let folder = &std::path::absolute(folder).map_err(|cause| Error::writing(folder, cause))?;
    ensure!(
        folder.to_str().is_some(),
        "{}: a study can name only a path in UTF-8",
        folder.display()
    );
    write_scripts(folder)?;
    let environment = folder.join(ENVIRONMENT);
    let own_python = environment.join("bin/python");
    // One Python cannot take over another's environment, so it is kept whole or made anew.
    if python.is_some() || !environment.join("bin/pip").exists() {
        let advice =
            "it needs Python 3 with its venv module, which Debian packages as python3-venv";
        let python = python.unwrap_or(Path::new("python3"));
        run(Command::new(python).args(["-m", "venv", "--clear"]).arg(&environment), advice)?;
    }
    output::message(format_args!("Installing L0Learn and abess in {}.", environment.display()));
    let install =
        ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
    let advice = "if they have no build for this version of Python, name another with --python";
    run(Command::new(&own_python).args(install).arg(folder.join(REQUIREMENTS)), advice)?;

    output::message("Add these tables to a study:");
    for (label, script) in SOLVERS {
        let words = [own_python.clone(), folder.join(script)].map(|it| it.display().to_string());
        let command = toml::Value::from(words.to_vec());
        output::result(format_args!(
            "\n[[solver]]\nlabel = \"{label}\"\ncommand = {command}\n{COMMON_KEYS}"
        ))?;
    }
    Ok(())
}

/// A file that is there already may be the user's own, or edited, so none is replaced.
fn write_scripts(folder: &Path) -> Result<()> {
    for (name, text) in FILES {
        let path = folder.join(name);
        let is_other = fs::read(&path).is_ok_and(|found| found != text.as_bytes());
        ensure!(
            !is_other,
            "{} is there already, and differs; move it, or name another folder",
            path.display()
        );
    }
    fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))?;
    FILES.iter().try_for_each(|(name, text)| {
        write_atomically(&folder.join(name), |file| fs::write(file, text))
    })
}

/// Its output goes to stderr, so that stdout holds only the tables.
fn run(command: &mut Command, advice: &str) -> Result<()> {
    let name = command.get_program().display().to_string();
    match command.stdout(std::io::stderr()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(Error::Failed(format!("{name} failed ({status}); {advice}"))),
        Err(cause) => Err(Error::Failed(format!("cannot run {name}: {cause}; {advice}"))),
    }
}
