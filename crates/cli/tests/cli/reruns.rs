//! A second run into one folder: what it keeps, and what it never mixes.

use std::fs;

use crate::stored::{STUDY, assert_as_if_unbroken, contents, files, folder_with, pieces};
use crate::{eht, exported, with_hdf5};

const RUN: &str = "run s.toml --out out";

#[test]
fn only_what_is_new_is_computed() {
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    eht(folder, RUN).assert_says("Computed 20 runs (10 trials)");
    let timings = || contents(&out)["/s/m30_n8_s25/iht/seconds"][1..6].to_vec();
    let first_timings = timings();

    let mut study = STUDY.to_owned();
    for (old, new, words) in [
        ("trials = 5", "trials = 7", "Computed 8 runs (4 trials)"),
        ("['iht', 'cd']", "['iht', 'auto', 'cd']", "Computed 14 runs (14 trials)"),
        ("['iht', 'auto', 'cd']", "['cd', 'iht', 'auto']", "Nothing was left"),
        ("[20, 30]", "[30, 40, 20]", "Computed 21 runs (7 trials)"),
        (
            "[[solver]]",
            "# A note.\nreport.recovery_tolerance = 0.5\n[[solver]]",
            "Nothing was left",
        ),
        ("'auto']\n", "'auto']\n[[solver]]\nlabel = 'twin'\nmethod = 'cd'", "Computed 21 runs"),
    ] {
        study = study.replace(old, new);
        fs::write(folder.join("s.toml"), &study).unwrap();
        eht(folder, RUN).assert_says(words);
        assert_eq!(timings(), first_timings);
        assert_as_if_unbroken(folder, "out", "");
    }
    assert!(!out.join("earlier").exists());
    let before = contents(&out);
    eht(folder, &format!("{RUN} --fresh")).assert_says("Computed 84 runs");
    assert_ne!(timings(), first_timings);
    // What a fresh start moves aside is a whole folder of a run.
    fs::remove_file(out.join("earlier/1/results.h5")).unwrap();
    eht(folder, "merge out/earlier/1").assert_says("");
    assert_eq!(contents(&out.join("earlier/1")), before);
}

#[test]
fn a_change_is_named_and_never_mixed_and_the_old_results_are_moved_aside() {
    let changes = [
        ("lambda = 0.1", "lambda = 0.2", "the case \"regression rows=20\" has changed", 0),
        ("nonzeros = 2", "nonzeros = 2, noise = 0.5", "has changed", 0),
        ("name = 's'", "name = 's'\nstop.tolerance = 1e-3", "has changed", 0),
        ("'objective', ", "", "has changed", 0),
        ("name = 's'", "name = 's'\nseed = 2", "the seed has changed from 1 to 2", 0),
        ("[20, 30]", "[20, 31]", "the case \"regression rows=30\" is no longer", 10),
        (
            "['iht', 'cd']",
            "'cd'\n[[solver]]\nmethod = 'iht'\nl_factor = 2",
            "solver \"iht\" has changed",
            10,
        ),
        ("['iht', 'cd']", "'iht'", "the solver \"cd\" is no longer", 10),
        ("trials = 5", "trials = 4", "trials has fallen from 5 to 4", 16),
    ];
    for (old, new, cause, kept) in changes {
        let folder = folder_with(STUDY);
        let (folder, out) = (folder.path(), folder.path().join("out"));
        eht(folder, RUN).assert_says("Computed");
        let before = fs::read(out.join("results.h5")).unwrap();
        fs::write(folder.join("s.toml"), STUDY.replace(old, new)).unwrap();
        let outcome = eht(folder, RUN);
        for words in [cause, &format!("Kept {kept} of"), "is moved to out/earlier/1/results.h5"] {
            outcome.assert_says(words);
        }
        assert_eq!(fs::read(out.join("earlier/1/results.h5")).unwrap(), before);
        assert_as_if_unbroken(folder, "out", "");
    }
}

#[test]
fn a_data_file_counts_by_its_numbers() {
    let study = "trials = 3\ndata.file = { path = 'table', loss = 'least_squares' }\n\
                 problem.lambda = 0.01\n[[solver]]\nmethod = 'cd'";
    for table in ["a,b,y\n1,2,3\n2,0,1\n4,1,7\n0,5,2\n", "3 1:1 2:2\n1 1:2\n7 1:4 2:1\n2 2:5\n"] {
        let folder = folder_with(study);
        let run_on = |text: &str| {
            fs::write(folder.path().join("table"), text).unwrap();
            eht(folder.path(), RUN)
        };
        run_on(table).assert_says("Computed 3 runs");
        run_on(&table.replace('\n', "\r\n")).assert_says("Kept 3 of 3");
        for changed in [table.replace('7', "8"), table.replace('4', "6")] {
            let outcome = run_on(&changed);
            outcome.assert_says("the data file of the case \"file\" has changed");
            outcome.assert_says("Kept 0 of 3");
            assert_as_if_unbroken(folder.path(), "out", "");
        }
    }
}

#[test]
fn a_command_runs_again_if_it_failed_or_its_script_has_changed() {
    let folder = folder_with(&format!("{STUDY}[[solver]]\ncommand = ['sh', 'mine.sh']"));
    let folder = folder.path();
    let script = r#"test -e licence && echo '{"x": [0, 0, 0, 0, 0, 0, 0, 0], "iterations": 1}'"#;
    fs::write(folder.join("mine.sh"), script).unwrap();
    let last = |column: &str| exported(folder, "out").pop().unwrap()[column].clone();
    eht(folder, RUN).assert_says("Computed 30 runs");
    assert_eq!(last("status"), "failed");

    fs::write(folder.join("licence"), "").unwrap();
    eht(folder, RUN).assert_says("Trying again 10 runs in which a command failed");
    assert_as_if_unbroken(folder, "out", "");
    eht(folder, RUN).assert_says("Nothing was left");

    fs::write(folder.join("mine.sh"), script.replace("1}", "2}")).unwrap();
    eht(folder, RUN).assert_says("Computed 10 runs");
    assert_eq!(last("iterations"), "2");
}

#[test]
fn a_damaged_file_is_named_once_and_made_again() {
    let flip: fn(&mut Vec<u8>) = |bytes| *bytes.iter_mut().nth_back(50).unwrap() ^= 1;
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    eht(folder, &format!("{RUN} --trials 3")).assert_says("Computed");
    eht(folder, RUN).assert_says("Computed");
    for damage in [flip, |bytes| bytes.truncate(bytes.len() - 9), Vec::clear, |bytes| bytes.fill(0)]
    {
        let piece = pieces(&out).pop().unwrap();
        for path in [&piece, &out.join("pieces/plan"), &out.join("results.h5")] {
            let mut bytes = fs::read(path).unwrap();
            damage(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        let outcome = eht(folder, RUN);
        outcome.assert_says(&format!("{} is damaged", piece.file_name().unwrap().display()));
        for words in ["pieces/plan is damaged", "since it is damaged, edited", "Computed"] {
            outcome.assert_says(words);
        }
        assert!(!outcome.stderr.contains("Kept 0") && !eht(folder, RUN).stderr.contains("damaged"));
        assert_as_if_unbroken(folder, "out", "");
    }
    let piece = pieces(&out).pop().unwrap();
    fs::remove_file(&piece).unwrap();
    fs::create_dir(&piece).unwrap();
    eht(folder, RUN).assert_says(".piece cannot be read");
}

#[test]
fn a_file_of_a_newer_format_is_refused_by_name_and_never_lost() {
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    eht(folder, RUN).assert_says("Computed");
    for path in [pieces(&out).remove(0), out.join("pieces/plan"), out.join("results.h5")] {
        let original = fs::read(&path).unwrap();
        match original.strip_prefix(b"eht pieces, format_version 1") {
            Some(rest) => {
                fs::write(&path, [b"eht pieces, format_version 9", rest].concat()).unwrap()
            }
            None => with_hdf5(
                || hdf5::File::open_rw(&path),
                |file| file.dataset("format_version").unwrap().write_scalar(&9).unwrap(),
            ),
        }
        let newer = fs::read(&path).unwrap();
        for arguments in [RUN, "merge out"] {
            let words = format!("{}: format_version is 9", path.file_name().unwrap().display());
            eht(folder, arguments).assert_bad_input(&words);
            assert_eq!(fs::read(&path).unwrap(), newer);
        }
        // A piece has no checksum over its version, so one flipped bit must not block the folder.
        let fresh = eht(folder, &format!("{RUN} --fresh"));
        if path.ends_with("results.h5") {
            fresh.assert_bad_input("format_version is 9");
        } else {
            fresh.assert_says("Computed 20 runs");
        }
        assert!(files(&out).iter().any(|it| fs::read(out.join(it)).unwrap() == newer));
    }
}

#[test]
fn a_report_removes_its_own_stale_figures_and_no_other_file() {
    let folder = folder_with(STUDY);
    let (folder, out) = (folder.path(), folder.path().join("out"));
    eht(folder, RUN).assert_says("Computed");
    let stale = out.join("figures/curve_objective_m30_n8_s25.pdf");
    assert!(stale.exists());
    fs::write(out.join("figures/mine.svg"), "").unwrap();
    let list = fs::read_to_string(out.join(".report_files")).unwrap();
    fs::write(out.join(".report_files"), format!("{list}\n../s.toml\nfigures/../../s.toml"))
        .unwrap();

    fs::write(folder.join("s.toml"), STUDY.replace("[20, 30]", "20")).unwrap();
    eht(folder, RUN).assert_says("Kept 10 of 10");
    assert!(
        !stale.exists() && out.join("figures/mine.svg").exists() && folder.join("s.toml").exists()
    );
}

#[test]
fn many_tiny_trials_make_few_files() {
    let study = "trials = 20000\ntrace = []\nproblem.lambda = 0.1\n\
                 data.regression = { rows = 4, columns = 2, nonzeros = 1 }\n[[solver]]\nmethod = 'cd'";
    let folder = folder_with(study);
    eht(folder.path(), RUN).assert_says("Computed 20000 runs");
    assert!(files(&folder.path().join("out/pieces")).len() < 10);
    eht(folder.path(), RUN).assert_says("Kept 20000 of 20000");
}
