//! Valid tables, spoilt at random. None may cause a panic, or lose a line without saying so.

use eht_tables::{Missing, Selection, Table};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::formats::sample;
use crate::read;

const ROWS: usize = 12;
/// The target of row i is this plus i.
const FIRST_TARGET: usize = 7001;
const INSERTS: [&str; 20] = [
    "\"",
    "\"",
    "\"\"",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n\n",
    "# ",
    "NA",
    "-",
    ".",
    "e",
    "é",
    "$",
    ":",
    "1e400",
    "\u{feff}",
    "Source: us\n",
];

fn valid_tables() -> Vec<String> {
    let row = |i: usize| {
        let town = ["Bern", "\"New York\"", "Oslo"][i % 3];
        format!("{town},{}.5,{},{}\n", i * i % 17, i % 4, FIRST_TARGET + i)
    };
    let rows: String = (0..ROWS).map(row).collect();
    let sparse = (0..ROWS).map(|i| format!("{} 1:{i} 3:0.{i}\n", FIRST_TARGET + i)).collect();
    let whole = format!("town,u,v,y\n{rows}");
    let titled = format!("Results\n\n{}", whole.replace(',', ";").replace('.', ","));
    vec![whole.replace(',', " "), whole.replace(',', "\t"), titled, whole, rows, sparse]
}

fn mutated(bytes: &[u8], random: &mut ChaCha8Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.random_range(1..=3) {
        let mut below = |end: usize| random.random_range(0..end.max(1) as u32) as usize;
        let (start, length) = (below(bytes.len()), below(12));
        let span = start..bytes.len().min(start + length);
        match below(8) {
            0 => bytes.truncate(start),
            1 => _ = bytes.drain(span),
            2 => _ = bytes.splice(start..start, bytes[span].to_vec()),
            3 => bytes.get_mut(start).into_iter().for_each(|byte| *byte ^= 1 << (length % 8)),
            _ => _ = bytes.splice(start..start, INSERTS[below(INSERTS.len())].bytes()),
        }
    }
    bytes
}

fn check_lines(text: &str, valid: &str, table: &Table) {
    let account = &table.account;
    let skipped = || account.passed_over.iter().map(|(_, lines)| lines);
    let counted =
        account.header.count + account.row_lines + skipped().map(|it| it.count).sum::<u64>();
    assert_eq!(counted, text.lines().count() as u64, "{account}:\n{text}");
    if !table.target.iter().any(|&y| y > FIRST_TARGET as f64) {
        return;
    }
    // A line that was left whole is in the table under its own target, or is named as no row.
    for (number, line) in
        (1..).zip(text.lines()).filter(|(_, it)| valid.lines().any(|old| old == *it))
    {
        let Some(target) =
            (FIRST_TARGET..FIRST_TARGET + ROWS).find(|y| line.contains(&y.to_string()))
        else {
            continue;
        };
        let mut named = skipped().chain([&account.header]).flat_map(|it| &it.named);
        let is_counted_as_incomplete = table.target.len() < account.rows;
        assert!(
            table.target.contains(&(target as f64))
                || named.any(|lines| lines.contains(&number))
                || is_counted_as_incomplete,
            "line {number} is lost; {account}:\n{text}"
        );
    }
}

#[test]
fn every_line_of_a_spoilt_text_is_a_row_a_named_skip_or_an_error() {
    let (mut random, mut accepted) = (ChaCha8Rng::seed_from_u64(1), 0);
    for valid in valid_tables() {
        check_lines(&valid, &valid, &read(&valid, &Selection::default()).unwrap());
        for missing in [Missing::Error, Missing::Mean].repeat(200) {
            let bytes = mutated(valid.as_bytes(), &mut random);
            if let Ok(table) = read(&bytes, &Selection { missing, ..Selection::default() }) {
                let text =
                    String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n");
                check_lines(&text, &valid, &table);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 300, "only {accepted} were read, which proves too little");
}

#[test]
fn a_spoilt_binary_file_is_refused_or_gives_a_whole_table() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for name in
        ["table.csv.bz2", "table.csv.xz", "table.xlsx", "table.npy", "table.npz", "unnamed.npz"]
    {
        let valid = sample(name);
        let original = read(&valid, &Selection::default()).unwrap().target;
        for _ in 0..100 {
            let Ok(table) = read(mutated(&valid, &mut random), &Selection::default()) else {
                continue;
            };
            // Only `.npy` has no checksum.
            assert!(name == "table.npy" || table.target == original, "{name}");
            assert_eq!(table.features.shape().0, table.account.rows);
        }
    }
}
