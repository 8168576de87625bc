//! Columns of numbers that only name their rows.

use eht_tables::Selection;

use crate::{names, read};

fn is_left_out(name: &str, cell: fn(usize) -> usize, selection: &Selection) -> bool {
    let rows: String =
        (0..60).map(|i| format!("{},{},{}.5\n", i * i % 7, cell(i), i % 11)).collect();
    names(&read(format!("u,{name},y\n{rows}"), selection).unwrap()) == ["u"]
}

#[test]
fn an_id_needs_both_the_name_and_the_values_of_one() {
    let usual = Selection::default();
    for name in ["id", "sample_id", "PatientID", "rownames", "Obs", "case number"] {
        assert!(is_left_out(name, |i| 1001 + i, &usual), "{name}");
    }
    for name in ["year", "dose", "acid", "humid", "number of visits"] {
        assert!(!is_left_out(name, |i| 1961 + i, &usual), "{name}");
    }
    assert!(!is_left_out("number", |i| i % 5, &usual));
    assert!(!is_left_out("id", |i| i, &Selection { used: vec!["id".into()], ..usual }));
}
