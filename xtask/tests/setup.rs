//! `cargo xtask setup` on a pretend machine, whose only programs are the scripts made here.
#![cfg(unix)]

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

struct Outcome {
    succeeded: bool,
    messages: String,
    /// What sudo and apt-get were asked to do.
    log: String,
}

/// `programs` has those of `sudo`, `apt-get` and `offline-apt-get` that the machine has, and
/// `old-hdf5` if what gets installed is too old.
fn setup(user_id: u32, programs: &[&str], answer: &str) -> Outcome {
    let machine = tempfile::tempdir().unwrap();
    let program = |name: &str, body: &str| {
        let path = machine.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{body}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    };
    symlink("/bin/sh", machine.path().join("sh")).unwrap();
    program("id", &format!("echo {user_id}"));
    let version = if programs.contains(&"old-hdf5") { "1.12.0" } else { "1.10.8" };
    program("pkg-config", &format!(r#"[ "$2" != hdf5 ] || [ -e installed ] && echo {version}"#));
    for &name in programs {
        match name {
            "sudo" => program(name, r#"[ "$1" = -V ] && exit; printf 'sudo ' >> log; "$@""#),
            "apt-get" => {
                program(name, r#"[ "$1" = --version ] && exit; echo "$*" >> log; : > installed"#)
            }
            "old-hdf5" => {}
            _ => program("apt-get", r#"[ "$1" = --version ]"#),
        }
    }
    let mut xtask = Command::new(env!("CARGO_BIN_EXE_xtask"));
    xtask.arg("setup").env_clear().env("PATH", machine.path()).current_dir(machine.path());
    let mut child = xtask.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(answer.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    Outcome {
        succeeded: output.status.success(),
        messages: String::from_utf8(output.stderr).unwrap(),
        log: fs::read_to_string(machine.path().join("log")).unwrap_or_default(),
    }
}

// One test, because a script that one thread is writing is "busy" to a process that another starts.
#[test]
fn installs_only_what_is_missing_and_only_with_leave() {
    let install = "install -y --no-install-recommends libhdf5-dev";

    let root = setup(0, &["apt-get"], "");
    assert!(root.succeeded, "{}", root.messages);
    assert_eq!(root.log, format!("update\n{install}\n"));

    let agreed = setup(1000, &["apt-get", "sudo"], "y\n");
    assert!(agreed.succeeded, "{}", agreed.messages);
    assert_eq!(agreed.log, format!("sudo update\nsudo {install}\n"));

    let old = setup(0, &["apt-get", "old-hdf5"], "");
    assert!(!old.succeeded && old.messages.contains("HDF5 is 1.12.0"), "{}", old.messages);

    let conda = "conda install -y -c conda-forge pkg-config openblas hdf5";
    for (user_id, programs, answer, cause) in [
        (1000, &["apt-get", "sudo"][..], "n\n", "nothing was installed"),
        (1000, &["apt-get", "sudo"], "", "nothing was installed"),
        (1000, &["apt-get"], "", "there is no sudo"),
        (0, &["offline-apt-get"], "", "apt-get failed"),
    ] {
        let stuck = setup(user_id, programs, answer);
        assert!(!stuck.succeeded && stuck.log.is_empty());
        let (_, advice) = stuck.messages.split_once(cause).expect(&stuck.messages);
        assert!(advice.contains(install) && advice.contains(conda) && !advice.contains("dnf"));
    }

    let unknown_system = setup(0, &[], "");
    assert!(!unknown_system.succeeded);
    for line in [install, "dnf install -y hdf5-devel", "brew install hdf5", conda] {
        assert!(unknown_system.messages.contains(line), "{}", unknown_system.messages);
    }
}
