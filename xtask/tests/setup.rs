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

fn setup(user_id: u32, has_apt: bool, answer: &str) -> Outcome {
    let machine = tempfile::tempdir().unwrap();
    let program = |name: &str, body: &str| {
        let path = machine.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{body}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    };
    symlink("/bin/sh", machine.path().join("sh")).unwrap();
    program("id", &format!("echo {user_id}"));
    program("sudo", r#"printf 'sudo ' >> log; "$@""#);
    program("pkg-config", r#"[ "$2" != hdf5 ] || [ -e installed ]"#);
    if has_apt {
        program("apt-get", r#"[ "$1" = --version ] && exit; echo "$*" >> log; : > installed"#);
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

    let root = setup(0, true, "");
    assert!(root.succeeded, "{}", root.messages);
    assert_eq!(root.log, format!("update\n{install}\n"));

    let agreed = setup(1000, true, "y\n");
    assert!(agreed.succeeded, "{}", agreed.messages);
    assert_eq!(agreed.log, format!("sudo update\nsudo {install}\n"));

    for answer in ["n\n", ""] {
        let refused = setup(1000, true, answer);
        assert!(!refused.succeeded && refused.log.is_empty());
        assert!(refused.messages.contains(&format!("sudo apt-get {install}")));
    }

    let unknown_system = setup(0, false, "");
    assert!(!unknown_system.succeeded);
    assert!(unknown_system.messages.contains("dnf install -y hdf5-devel"));
}
