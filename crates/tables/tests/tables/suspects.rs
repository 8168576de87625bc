//! Columns that are not what they seem: codes, dates, wrapped numbers and counters.

use eht_tables::{Missing, Selection, TargetKind};

use crate::{Remarks, assert_refused, dense, names, read, told};

/// A table of the column `c` beside two ordinary ones.
fn with_column(rows: usize, cell: impl Fn(usize) -> String) -> String {
    let row = |i: usize| format!("{}\t{}\t{}.5\n", cell(i), i * i % 7, i * 5 % 11);
    "c\tu\ty\n".to_owned() + &(0..rows).map(row).collect::<String>()
}

#[test]
fn numbers_in_a_wrapper_are_refused_and_names_with_a_number_are_ids() {
    let column =
        |pattern: &str| with_column(30, |i| pattern.replace('#', &(17 + 3 * i).to_string()));
    for wrapped in
        ["=\"#\"", "'#", "[#]", "~#.5", "USD #", "np.int64(#)", "#.2 ± 0.1", "# kg", "₹#", "#.5*"]
    {
        assert_refused(column(wrapped), &Selection::default(), "line 2, column \"c\"");
    }
    for id in ["part #", "P-#", "img#.png", "user#@mail.org", "(555) 123-#", "10.0.0.#", "v1.#"] {
        let table = read(column(id), &Selection::default()).expect(id);
        assert!(table.notes()[0].starts_with("left out as ids"), "{id}");
    }
}

#[test]
fn dates_are_a_category_only_on_request() {
    for pattern in ["2024-03-#", "2024-03-#T10:00:00Z", "3/#/24", "#.03.2024 10:15", "# Mar 2024"] {
        for days in [2, 15] {
            let text = with_column(15, |i| pattern.replace('#', &(10 + i % days).to_string()));
            let table = read(&text, &Selection::default()).unwrap();
            assert!(names(&table) == ["u"] && table.notes()[0].contains("dates"), "{pattern}");
            let asked = Selection { categorical: vec!["c".into()], ..Selection::default() };
            assert!(names(&read(&text, &asked).unwrap())[0].starts_with("c="));
            assert_refused(text, &Selection { is_strict: true, ..Selection::default() }, "dates");
        }
    }
}

#[test]
fn levels_are_counted_past_their_limit_and_spelt_in_their_shortest_way() {
    let many = with_column(3003, |i| format!("L{}", i % 1001));
    assert_refused(many, &Selection::default(), "over 1000 levels");
    let asked = Selection { categorical: vec!["c".into()], ..Selection::default() };
    let levels =
        |cells: [&str; 4]| names(&read(with_column(4, |i| cells[i].into()), &asked).unwrap());
    assert_eq!(levels(["1.0", "2", "1", "3.0"]), ["c=1", "c=2", "c=3.0", "u"]);
    assert_eq!(levels(["07", "7", "7.1", "7.10"]).len(), 5);
}

#[test]
fn the_codes_of_other_programs_are_missing_and_so_are_the_users() {
    let codes = [".a", "#NULL!", "#DIV/0!", "..", ":", "(X)", "-999.0", "n.d."];
    let text = with_column(40, |i| codes.get(i).map_or(i.to_string(), |&it| it.into()));
    let given = told(|it| it.na = vec!["-999, n.d.".into()]);
    let table = read(&text, &Selection { missing: Missing::Drop, ..given }).unwrap();
    assert_eq!((dense(&table).nrows(), dense(&table)[[0, 0]]), (32, 8.0));
    assert_eq!(table.notes(), ["left out for a missing value: 8 of 40 rows, in \"c\" (8)"]);

    let levels = with_column(12, |i| ["EU", "AS", "AF", "NA"][i % 4].into());
    for missing in [Missing::Error, Missing::Mean, Missing::Drop] {
        assert_refused(&levels, &Selection { missing, ..Selection::default() }, "`categorical`");
    }
    assert!(
        names(&read(&levels, &told(|it| it.not_na = vec!["NA".into()])).unwrap())
            .contains(&"c=NA".into())
    );
    let filled =
        read(levels, &Selection { missing: Missing::Mean, ..told(|it| it.na = vec!["NA".into()]) });
    assert!(filled.unwrap().notes()[1].ends_with("means: 3"));
    let endings = read(with_column(12, |i| [".c", ".h"][i % 2].into()), &Selection::default());
    assert_eq!(names(&endings.unwrap()), ["c=.h", "u"]);
}

#[test]
fn a_code_far_from_its_column_is_refused_until_the_user_says_what_it_is() {
    for (code, scale, is_suspect) in [
        ("-999", 1, true),
        ("99.9", 1, true),
        ("-9", 1000, true),
        ("99", 10, false),
        ("-500", 1, false),
    ] {
        let cell = |i: usize| if i % 9 == 4 { code.into() } else { (i % 8 * scale).to_string() };
        let text = with_column(30, cell);
        if is_suspect {
            assert_refused(&text, &Selection::default(), &format!("\"c\" holds {code} in 3 rows"));
        }
        let selection = told(|it| it.not_na.extend(is_suspect.then(|| code.to_owned())));
        assert_eq!(dense(&read(text, &selection).unwrap())[[4, 0]], code.parse::<f64>().unwrap());
    }
}

#[test]
fn counters_and_whole_targets_are_noticed() {
    let counters = |cell: fn(usize) -> usize| {
        read(with_column(20, |i| cell(i).to_string()), &Selection::default()).unwrap().counters
    };
    assert_eq!([counters(|i| i), counters(|i| 1 + i)], [[0], [0]]);
    assert_eq!([counters(|i| 2001 + i), counters(|i| i % 19)], [[0; 0]; 2]);

    let (target, target_kind) = (Some("c".to_owned()), TargetKind::Detect);
    let selection = Selection { target, target_kind, ..Selection::default() };
    let notes = |cell: fn(usize) -> usize| {
        read(with_column(90, |i| cell(i).to_string()), &selection).unwrap().notes().concat()
    };
    assert!(notes(|i| 1 + i % 6).contains("from 1 to 6, which may be the codes of classes"));
    assert!(notes(|i| i % 25).contains("may be counts"));
    assert_eq!(notes(|i| 100 + i % 30), "");
}
