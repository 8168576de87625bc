//! What the tests of long runs share: a small study, and what a folder holds.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hdf5::types::{FixedAscii, TypeDescriptor, VarLenUnicode};
use hdf5::{Container, Group};
use tempfile::TempDir;

use crate::{eht, with_hdf5};

/// 2 cases × 5 trials × 2 solvers.
pub const STUDY: &str = "name = 's'\ntrials = 5\ntrace = ['objective', 'x']\nproblem.lambda = 0.1\n\
                         data.regression = { rows = [20, 30], columns = 8, nonzeros = 2 }\n\
                         [[solver]]\nmethod = ['iht', 'cd']\n";

/// A folder in which `s.toml` is this study.
pub fn folder_with(study: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("s.toml"), study).unwrap();
    folder
}

/// A solver that notes each call in `calls`, and then waits while the file `hold` exists.
pub fn waiting_solver() -> String {
    let script = r#"echo $SLURM_ARRAY_TASK_ID >> calls
        while [ -e hold$SLURM_ARRAY_TASK_ID ]; do sleep 0.05; done
        echo '{"x": [0, 0, 0, 0, 0, 0, 0, 0]}'"#;
    format!("[[solver]]\nlabel = 'waiting'\ncommand = ['sh', '-c', {script:?}]\n")
}

pub type Contents = BTreeMap<String, Vec<String>>;

/// Every dataset and attribute of `out/results.h5`, to the bit, read without the program's reader.
pub fn contents(out: &Path) -> Contents {
    let mut contents = Contents::new();
    with_hdf5(|| hdf5::File::open(out.join("results.h5")), |root| walk(root, "", &mut contents));
    contents
}

fn walk(group: &Group, path: &str, contents: &mut Contents) {
    for name in group.attr_names().unwrap() {
        contents.insert(format!("{path}@{name}"), values(&group.attr(&name).unwrap()));
    }
    for name in group.member_names().unwrap() {
        let path = format!("{path}/{name}");
        match group.dataset(&name) {
            Ok(dataset) => drop(contents.insert(path, values(&dataset))),
            Err(_) => walk(&group.group(&name).unwrap(), &path, contents),
        }
    }
}

/// Its shape, and then its entries.
fn values(container: &Container) -> Vec<String> {
    fn read<T: hdf5::H5Type + ToString>(container: &Container) -> Vec<String> {
        container.read_raw::<T>().unwrap().iter().map(T::to_string).collect()
    }
    let entries = match container.dtype().unwrap().to_descriptor().unwrap() {
        TypeDescriptor::FixedAscii(_) => read::<FixedAscii<4096>>(container),
        TypeDescriptor::FixedUnicode(_) => panic!("Octave cannot read text that is marked UTF-8"),
        TypeDescriptor::VarLenUnicode => read::<VarLenUnicode>(container),
        _ => read::<f64>(container),
    };
    [vec![format!("{:?}", container.shape())], entries].concat()
}

/// The two folders' results are equal in all but timings.
#[track_caller]
pub fn assert_same_results(found: &Path, expected: &Path) {
    let [found, expected] = [found, expected].map(|out| {
        let mut contents = contents(out);
        contents.retain(|name, _| !name.ends_with("seconds") && name != "/provenance/threads");
        contents
    });
    assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(expected.keys()));
    for (name, values) in found {
        assert!(values == expected[&name], "{name} differs");
    }
}

/// `out` holds what a run of `s.toml` into an empty folder gives.
#[track_caller]
pub fn assert_as_if_unbroken(folder: &Path, out: &str, flags: &str) {
    let unbroken = folder.join("unbroken");
    eht(folder, &format!("run s.toml --out unbroken {flags}")).assert_says("Computed");
    assert_same_results(&folder.join(out), &unbroken);
    fs::remove_dir_all(unbroken).unwrap();
}

/// The paths of the files under a folder, from it.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let all = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    let files = all.filter(|entry| entry.file_type().is_file());
    files.map(|entry| entry.path().strip_prefix(folder).unwrap().to_owned()).collect()
}

/// Earliest first.
pub fn pieces(out: &Path) -> Vec<PathBuf> {
    let pieces = files(out).into_iter().filter(|it| it.extension().is_some_and(|it| it == "piece"));
    pieces.map(|piece| out.join(piece)).collect()
}

/// The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(180), "it never came about");
        std::thread::sleep(Duration::from_millis(20));
    }
}
