//! Every line is the header, a row, a named skip or an error, and every guess can be overridden.

use eht_tables::{Decimal, Missing, Selection, TargetKind};

use crate::forms::{CLEAN, expected, gzip, numbers};
use crate::{Remarks, assert_refused, dense, names, read, told};

const ROWS: &str = "a,4,2.5,10\nb b,6,1.5,30\na,1,0.5,25\nb b,8,4.5,15\na,3,1.5,20\n";

fn towns(after: &str) -> String {
    format!("town,u,v,y\n{ROWS}{after}")
}

#[test]
fn one_line_says_what_was_read_and_what_was_not() {
    let text = "Results\n\nu;v;y\n1,5;-2;10\n;;\n0;0,25;20\n# checked\n3;0;10\n\nSource: ours\n\n";
    assert_eq!(
        read(text, &Selection::default()).unwrap().account.to_string(),
        "read 3 rows and 3 columns (header on line 3; separated by semicolons; decimal commas, see \
         `decimal`); passed over lines 1–2 (above the table), lines 5, 9, 11 (empty), line 7 \
         (comment), line 10 (under the table)"
    );
    let sparse = read("# ours\n1 1:2\n\n2 3:1\n", &Selection::default()).unwrap().account;
    assert!(sparse.to_string().ends_with("passed over line 1 (comment), line 3 (empty)"));
}

#[test]
fn a_first_row_is_data_if_it_is_like_the_others() {
    let detecting = Selection { target_kind: TargetKind::Detect, ..Selection::default() };
    let words = "high,wet,pass\nlow,wet,fail\nhigh,dry,fail\nlow,dry,pass\n";
    for (text, has_header) in [
        (words.to_owned(), false),
        (format!("level,soil,result\n{words}"), true),
        (ROWS.to_owned(), false),
        (format!("town,2019,2020,2021\n{ROWS}"), true),
        (format!("town,1,2,y\n{ROWS}"), true),
        (format!("town,7157,1956,class\n{ROWS}"), true),
        ("ann,1,2,3\nbob,1,1,3\nann,2,2,1\nbob,3,1,2\n".to_owned(), false),
    ] {
        let account = read(&text, &detecting).expect(&text).account;
        assert_eq!(account.header.count == 1, has_header, "{text}");
        assert_eq!(account.rows + usize::from(has_header), text.lines().count());
    }
    for typo in ["a,5,1.2x,20", "a,five,2,20", "a,5,O.5,20"] {
        assert_refused(format!("{typo}\n{ROWS}"), &Selection::default(), "line 1, column");
    }
    assert_refused(
        format!("p,q,r\n{words}p,q,r\n{words}"),
        &detecting,
        "line 6 repeats the header",
    );
}

#[test]
fn each_guess_gives_way_to_its_setting() {
    let plain = "1.5,-2,10\n0,0.25,20\n3,0,10\n";
    for (text, selection) in [
        (format!("7,8,9\n{plain}"), told(|it| it.header = Some(true))),
        (CLEAN.replace(',', ":"), told(|it| it.separator = ":".parse().ok())),
        (format!("\"a,b,c\n1,2,3\n{CLEAN}"), told(|it| it.skip = Some(2))),
        (format!("{CLEAN}4.5,-1.75,40\n\n\"end\n"), told(|it| it.footer = Some(2))),
    ] {
        assert_eq!(numbers(read(&text, &selection).expect(&text)), expected());
    }
    let headless = read(format!("x,1,2,3\n{ROWS}"), &told(|it| it.header = Some(false)));
    assert_eq!(headless.unwrap().target.len(), 6);
    for (decimal, value) in [(Decimal::Point, 1250.0), (Decimal::Comma, 1.25)] {
        let table = read("u\ty\n1,250\t1\n3\t2", &told(|it| it.decimal = Some(decimal))).unwrap();
        assert_eq!(dense(&table)[[0, 0]], value);
    }
    let dollars = read("u,y\n1,\"$151,191\"\n2,$7\n", &Selection::default()).unwrap();
    assert_eq!(dollars.target, [151191.0, 7.0]);
}

#[test]
fn no_row_vanishes_inside_stray_quotes() {
    let usual = &Selection::default();
    for (opening, closing) in [("b b,6", "a,1"), ("a,4", "b b,8")] {
        let stray = towns("").replace(opening, &format!("\"{opening}"));
        let stray = stray.replace(closing, &closing.replacen(',', "\",", 1));
        assert_refused(&stray, usual, "opens a quote that takes the rows up to line");
        assert_eq!(read(&stray, &told(|it| it.quotes = Some(false))).unwrap().target.len(), 5);
        assert!(read(&stray, &told(|it| it.quotes = Some(true))).unwrap().target.len() < 5);
    }
    let address = towns("\"1, High Street, Flat 2, top\nBath, Avon\",1,2,3\n");
    let account = read(address, usual).unwrap().account;
    assert_eq!((account.rows, account.row_lines), (6, 7));

    let endless =
        [gzip(towns("\"open").as_bytes()), gzip(&ROWS.repeat(20_000).into_bytes()).repeat(20)];
    assert_refused(
        endless.concat(),
        usual,
        "line 7 opens a quote that is not closed within 16 MiB",
    );
    assert_refused(gzip(&b"1,".repeat(1 << 20)).repeat(6), usual, "over 5000000 cells");
}

#[test]
fn a_row_of_sums_is_refused_whatever_its_label() {
    let filling = Selection { missing: Missing::Mean, ..Selection::default() };
    for sums in ["a,22,10.5,100", ",22,10.5,100", "Summe,22,2.1,100", ",,,100"] {
        for selection in [&Selection::default(), &filling] {
            assert_refused(towns(sums), selection, "line 7 is a total");
        }
    }
    assert_refused(towns(&format!("a,22,10.5,100\n{ROWS}")), &filling, "line 7 is a total");
    assert_refused(format!("town,u,v,y\na,22,10.5,100\n{ROWS}"), &filling, "line 2 is a total");
    assert_eq!(
        read(towns("a,22,10.5,100"), &told(|it| it.footer = Some(0))).unwrap().target.len(),
        6
    );
    assert_eq!(read(towns("a,22,3,17"), &filling).unwrap().target.len(), 6);
}

#[test]
fn a_cut_row_is_no_remark() {
    let dropping = Selection { missing: Missing::Drop, ..Selection::default() };
    for cut in ["b b", "b", "b b,6,1."] {
        assert_refused(towns(cut), &dropping, "line 7 is the last row and has too few cells");
    }
    for remark in ["\nMeasured in May", "Source: our own"] {
        let account = read(towns(remark), &Selection::default()).unwrap().account;
        assert!(account.to_string().ends_with("(under the table)"));
    }
    assert_eq!(read(towns("# 3,1,2,\n"), &dropping).unwrap().account.rows, 6);
    let inside = read(towns("a,1\na,2,3,4\n"), &dropping).unwrap();
    assert!(inside.warnings()[0].ends_with("count as missing: line 7"));
    assert_refused("u v y\n1 2 3\n4 5\n6 7 8\n", &dropping, "line 3 has 2 cells");
    assert_eq!(names(&inside), ["town=b b", "u", "v"]);
}
