//! Categories, classes, missing values, and the columns that have a role.

use eht_tables::{Label, Missing, Selection, TargetKind};
use ndarray::array;

use crate::{Remarks, assert_refused, dense, names, read};

fn detecting() -> Selection {
    Selection { target_kind: TargetKind::Detect, ..Selection::default() }
}

/// A table of one column beside a target.
fn column_of(cells: impl Iterator<Item = String>) -> String {
    cells
        .enumerate()
        .fold("c,u,y\n".to_owned(), |text, (i, cell)| format!("{text}{cell},{i},{i}\n"))
}

#[test]
fn a_category_has_a_column_for_each_level_or_one_for_two() {
    let text = ",town,smokes,zip,y\n0,Oslo,no,7,1\n1,None,yes,10,2\n2,Bern,no,7,3\n3,Oslo,no,7,4\n";
    let selection = Selection { categorical: vec!["zip".into()], ..detecting() };
    let table = read(text, &selection).unwrap();
    assert_eq!(names(&table), ["town=Bern", "town=None", "town=Oslo", "smokes=yes", "zip=10"]);
    assert_eq!(dense(&table).row(1), array![0.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(table.means, [0.25, 0.25, 0.5, 0.25, 0.25]);
    assert_eq!(["town", "town=None"].map(|name| table.encoding.find(name).unwrap()), [0..3, 1..2]);
    let whole = read(text, &Selection { every_level: true, ..selection }).unwrap();
    assert_eq!(dense(&whole).row(0), array![0.0, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn ids_and_spoilt_numbers_are_no_categories() {
    let ids = column_of((0..1500).map(|i| format!("{:x}", 0xabc0_u32 + 77 * i)));
    let table = read(&ids, &detecting()).unwrap();
    assert_eq!(names(&table), ["u"]);
    assert!(table.notes()[0].contains("ids") && table.notes()[0].contains("\"c\""));
    assert_refused(&ids, &Selection { is_strict: true, ..detecting() }, "name it in `drop`");

    let mostly_words =
        column_of((0..30).map(|i| if i % 3 == 0 { i.to_string() } else { "<0.1".into() }));
    assert_refused(mostly_words, &detecting(), "line 3, column \"c\" holds \"<0.1\"");
    let with_units = column_of((0..60).map(|i| format!("{} kg", i % 20)));
    assert_refused(with_units, &detecting(), "holds \"0 kg\", which is not a number");
    let too_many = column_of((0..4000).map(|i| format!("town {}", i / 3)));
    assert_refused(too_many, &detecting(), "over 1000 levels");
    let typed = column_of(["Oslo", "oslo.", "Oslo", "Oslo"].map(String::from).into_iter());
    assert_refused(&typed, &detecting(), "spell them alike");
    let told_apart = Selection { categorical: vec!["c".into()], ..detecting() };
    assert!(names(&read(typed, &told_apart).unwrap()).contains(&"c=oslo.".to_owned()));
}

#[test]
fn the_later_of_two_labels_is_the_positive_class_unless_one_is_named() {
    for (first, second) in
        [("9", "10"), ("0", "1.0"), ("-1", "+1"), ("benign", "Malignant"), ("+", "-")]
    {
        let text = format!("y,u\n{second},1\n{first},2\n{second},3");
        assert_eq!(read(&text, &detecting()).unwrap().target, [1.0, -1.0, 1.0]);
        let named = Selection { positive: Some(first.into()), ..detecting() };
        assert_eq!(read(&text, &named).unwrap().target, [-1.0, 1.0, -1.0]);
    }
    let headless = read("1,2,M\n3,4,B\n", &detecting()).unwrap();
    assert_eq!(headless.classes, Some(["B", "M"].map(|it| Label::Text(it.into())).to_vec()));
    assert_eq!(read("u,y\n1,0.5\n2,1\n3,1", &detecting()).unwrap().classes, None);
    for (labels, words) in [
        ("aaaa", "only one class"),
        ("1111", "only one class"),
        ("abca", "has \"a\", \"b\", \"c\""),
        ("ab?a", "line 4"),
        ("01x1", "line 4"),
    ] {
        let text =
            labels.chars().fold("u,y\n".to_owned(), |text, label| format!("{text}1,{label}\n"));
        assert_refused(text, &detecting(), words);
    }
    assert_refused(
        "u,y\n1,a\n2,b",
        &Selection { positive: Some("c".into()), ..detecting() },
        "no class \"c\"",
    );
    assert_refused("u,y\n1,a\n2,b", &Selection::default(), "line 2, column \"y\" holds \"a\"");
}

#[test]
fn missing_values_follow_the_policy() {
    let text = "u,c,w,y\n1,a,3,1\n,b,1,2\n5,NA,1,3\n9,c,1,\n1,b,1,5\n1,a,0,6\n";
    let with = |missing| Selection { missing, weights: Some("w".into()), ..detecting() };
    assert_refused(
        text,
        &with(Missing::Error),
        "line 5, column \"y\" holds \"\", a missing value; set `missing`",
    );
    let dropped = read(text, &with(Missing::Drop)).unwrap();
    assert_eq!(
        (dense(&dropped), &dropped.target),
        (array![[1.0, 0.0], [1.0, 1.0], [1.0, 0.0]], &vec![1.0, 5.0, 6.0])
    );
    assert!(dropped.warnings()[0].contains(r#"3 of 6 rows, in "c" (1), "u" (1), "y" (1)"#));
    let filled = dense(&read(text, &with(Missing::Mean)).unwrap());
    assert_eq!((filled.dim(), filled[[1, 0]], filled[[2, 1]]), ((5, 2), 1.8, 0.4));
    assert_refused(
        "u,y\n1,\n,2",
        &Selection { missing: Missing::Drop, ..detecting() },
        "in every row",
    );

    let sparse = |missing| {
        dense(&read("1 1:3\n2 1:nan\n3", &Selection { missing, ..Selection::default() }).unwrap())
    };
    assert_eq!(
        [Missing::Drop, Missing::Mean].map(sparse),
        [array![[3.0], [0.0]], array![[3.0], [1.5], [0.0]]]
    );
}

#[test]
fn a_column_has_one_role() {
    let text = "\"a,b\",c,d,site,y,z\n1,2,3,x,4,5\n1,2,-3,w,4,6.5\n1,2,3,x,4,7\n";
    let drop = vec!["a,b".into(), "c, y".into()];
    let table = read(text, &Selection { drop, folds: Some("site".into()), ..detecting() }).unwrap();
    assert_eq!(
        (names(&table), &table.target_name[..], table.folds),
        (vec!["d".into()], "z", Some(vec![1, 0, 1]))
    );
    let named = |target: &str, weights: &str| Selection {
        target: Some(target.into()),
        weights: Some(weights.into()),
        ..detecting()
    };
    assert_refused(text, &named("z", "d"), "line 3, column \"d\" holds -3, but a weight");
    assert_refused(text, &named("z", "z"), "only one of");
    assert_refused(text, &named("sites", "c"), "the nearest is \"site\"");
}
