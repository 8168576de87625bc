//! Files as people save them.

use eht_tables::{Features, Result, Selection, Table};
use ndarray::{Array2, array};

const CLEAN: &str = "u,v,y\n1.5,-2,10\n0,0.25,20\n3,0,10\n";

fn read(contents: impl AsRef<[u8]>, selection: &Selection) -> Result<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    Table::read(file.path(), selection)
}

fn matrix() -> Array2<f64> {
    array![[1.5, -2.0], [0.0, 0.25], [3.0, 0.0]]
}

fn expected() -> Table {
    Table { features: Features::Dense(matrix()), target: vec![10.0, 20.0, 10.0] }
}

#[test]
fn every_ordinary_form_of_a_csv_gives_the_same_table() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , ").replace('-', "−"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\r\n\r\n,,\r\n"),
        format!("\u{feff}Results\n\nof May,,\n{CLEAN}"),
        format!("sep=;\n{european}"),
        european.replace(';', "\t"),
        CLEAN.replace("u,v,y\n", ""),
        "y,u,v\n10,\"1,5\",-2\n20,0,\"0,25\"\n10,3,0".to_owned(),
        ",u,v,y\n0,1.5,-2,10\n1,0,0.25,20\n2,3,0,10".to_owned(),
        ",0,1,2\n0,1.5,-2,10\n1,0,0.25,20\n2,3,0,10".to_owned(),
        "\"u\"\t\"v\"\t\"y\"\n\"a\"\t1.5\t-2\t10\n\"b\"\t0\t0.25\t20\n\"c\"\t3\t0\t10".to_owned(),
    ];
    let utf16 = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252 = [b"\xb5", CLEAN.as_bytes()].concat();
    for contents in texts.map(String::into_bytes).into_iter().chain([utf16, windows_1252]) {
        let text = String::from_utf8_lossy(&contents);
        assert_eq!(read(&contents, &Selection::default()).expect(&text), expected(), "{text}");
    }
}

#[test]
fn the_later_of_two_labels_is_the_positive_class() {
    let selection =
        Selection { target: Some("c".into()), drop: vec!["id".into()], has_classes: true };
    for (first, second) in [("9", "10"), ("0", "1.0"), ("benign", "malignant")] {
        let text = format!("id,c,u\nx,{second},1\ny,{first},2\nz,{second},3");
        let table = read(text, &selection).unwrap();
        assert_eq!((table.features.shape(), table.target), ((3, 1), vec![1.0, -1.0, 1.0]));
    }
    let only_classes = Selection { has_classes: true, ..Selection::default() };
    assert_eq!(read("1,2,M\n3,4,B\n", &only_classes).unwrap().target, [1.0, -1.0]);
    for (labels, words) in [(["a", "a", "a"], "has [\"a\"]"), (["a", "b", "NA"], "line 4")] {
        let text = format!("id,u,c\nx,1,{}\ny,2,{}\nz,3,{}", labels[0], labels[1], labels[2]);
        let message = read(text, &selection).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn libsvm_counts_from_one_or_from_zero() {
    for text in
        ["10 2:-2 1:1.5\n20 2:0.25 # a note\n\n10 1:3", "10 qid:1 0:1.5 1:-2\n20 1:.25\n10 0:3"]
    {
        let table = read(text, &Selection::default()).unwrap();
        let Features::Sparse(sparse) = table.features else { panic!("it is dense") };
        assert_eq!((sparse.to_dense(), table.target), (matrix(), expected().target));
    }
}

#[test]
fn hdf5_holds_a_and_its_target() {
    let folder = tempfile::tempdir().unwrap();
    let read_with = |a: Array2<f64>| {
        let path = folder.path().join("table");
        let file = hdf5::File::create(&path).unwrap();
        file.new_dataset_builder().with_data(&a).create("a").unwrap();
        file.new_dataset_builder().with_data(&array![[10], [20], [10]]).create("b").unwrap();
        file.close().unwrap();
        Table::read(&path, &Selection::default()).map_err(|error| error.to_string())
    };
    assert_eq!(read_with(matrix()), Ok(expected()));
    assert!(read_with(Array2::zeros((2, 3))).unwrap_err().contains("transpose"));
    assert!(read_with(1.0 / matrix()).unwrap_err().contains("a[1, 0] is inf"));
}

#[test]
fn what_cannot_be_read_is_named() {
    for (text, words) in [
        (" \n".to_owned(), "empty"),
        ("PK\u{3}\u{4}\0".to_owned(), "not text"),
        ("u,v,y\n".to_owned(), "a header and no rows"),
        ("1 2 3\n4 5 6".to_owned(), "only one column"),
        (CLEAN.replace("0.25", "NaN"), "line 3, column \"v\" holds \"NaN\", a missing value"),
        (CLEAN.replace("\n0,0.25", "\n\n\n0,many"), "line 5, column \"v\" holds \"many\""),
        (CLEAN.replace("0.25", "1e999"), "not finite"),
        (CLEAN.replace(",20", ""), "line 3, column \"y\" holds \"\""),
        (CLEAN.replace("0.25", "0,25"), "line 3 has 4 cells"),
        (CLEAN.replace("0.25", "\"1,250\""), "holds \"1,250\", which is not a plain number"),
        ("u\ty\n1,250\t1\n3\t2".to_owned(), "may group thousands"),
        ("u;y\n1.250;1\n3;2".to_owned(), "may group thousands"),
        ("u;y\n1.250;1\n3,5;2".to_owned(), "decimal mark is a comma"),
        ("1 1:2\n1 1000000000000:1".to_owned(), "line 2 has the index 1000000000000"),
        ("note,y\nfine,1".to_owned(), "name it under drop"),
        ("1,NA\n2,3".to_owned(), "line 1, column \"2\""),
        ("1 1:2 1:3".to_owned(), "the index 1 twice"),
        ("1 1:2 7".to_owned(), "not index:value"),
    ] {
        let message = read(&text, &Selection::default()).unwrap_err().to_string();
        assert!(message.contains(words), "{text}: {message}");
    }
}
