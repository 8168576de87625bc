//! Damage to a results file is an error, and never a changed number.

use std::fs;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::stored::{STUDY, folder_with};
use crate::{eht, exclusively};

#[test]
fn a_flipped_bit_is_an_error_or_changes_nothing() {
    let folder = folder_with(&STUDY.replace("trials = 5", "trials = 40").replace(", 'cd'", ""));
    eht(folder.path(), "run s.toml --out out").assert_says("Computed");
    let path = folder.path().join("out/results.h5");
    let read = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        exclusively(|| eht_results::read(&path)).map(|results| format!("{results:#?}"))
    };
    let whole = fs::read(&path).unwrap();
    let (expected, mut random) = (read(&whole).unwrap(), ChaCha8Rng::seed_from_u64(0));
    // The heap of labels has no checksum, and HDF5 crashes on the sizes at its start.
    let heap = whole.windows(4).position(|it| it == b"GCOL").unwrap();
    let anywhere = (0..150).map(|_| random.random_range(0..whole.len() as u32) as usize);
    let mut errors = 0;
    for place in anywhere.chain([heap + 25, heap + 27, heap + 33]) {
        let mut damaged = whole.clone();
        damaged[place] ^= 1 << (place % 8);
        match read(&damaged) {
            Ok(found) => assert!(found == expected, "byte {place} changes the results"),
            Err(_) => errors += 1,
        }
    }
    assert!(errors > 75, "only {errors} flips were noticed");
}
