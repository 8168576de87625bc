//! Formats, encodings, layouts and the spelling of numbers.

use std::io::Write;

use eht_tables::{Missing, Selection, Table};
use flate2::Compression;
use flate2::write::GzEncoder;
use ndarray::{Array2, array};

use crate::{assert_refused, dense, names, read};

pub const CLEAN: &str = "u,v,y\n1.5,-2,10\n0,0.25,20\n3,0,10\n";

pub fn expected() -> (Array2<f64>, Vec<f64>) {
    (array![[1.5, -2.0], [0.0, 0.25], [3.0, 0.0]], vec![10.0, 20.0, 10.0])
}

pub fn numbers(table: Table) -> (Array2<f64>, Vec<f64>) {
    (dense(&table), table.target)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn every_ordinary_form_of_a_csv_gives_the_same_table() {
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " "),
        format!("  {}", CLEAN.replace(',', "  \t ").replace('\n', " \n   ")),
        format!("# {}", CLEAN.replace(',', " ")),
        european.replace(';', " "),
        "\"u\" \"v\" \"y\"\n\"a b\" 1.5 -2 10\n\"c\" 0 0.25 20\n\"\" 3 0 10".to_owned(),
        CLEAN.replace(',', " , ").replace('-', "−"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\r\n\r\n,,\r\n"),
        format!("\u{feff}Results\n\nof May,,\n{CLEAN}"),
        format!("Results, May\n{CLEAN}\nSource: our own\n"),
        format!("# made by hand, in May, at home\n{CLEAN}# the end"),
        format!("# {CLEAN}"),
        format!("sep=;\n{european}"),
        european.replace(';', "\t"),
        CLEAN.replace("u,v,y\n", ""),
        CLEAN.replace("u,v", "900,902"),
        "y,u,v\n10,\"1,5\",-2\n20,0,\"0,25\"\n10,3,0".to_owned(),
        ",u,v,y\n0,1.5,-2,10\n1,0,0.25,20\n2,3,0,10".to_owned(),
        ",Unnamed: 0,u,v,y\n0,0,1.5,-2,10\n1,1,0,0.25,20\n2,2,3,0,10".to_owned(),
        ",0,1,2\n0,1.5,-2,10\n1,0,0.25,20\n2,3,0,10".to_owned(),
        "\"u\"\t\"v\"\t\"y\"\n\"a\"\t1.5\t-2\t10\n\"b\"\t0\t0.25\t20\n\"c\"\t3\t0\t10".to_owned(),
        "id,u,none,v,y\n\"a\nb\",1.5,,-2,10\nc,0,NA,0.25,20\nd,3,,0,10".to_owned(),
    ];
    let utf16 = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252 = [b"\xb5", CLEAN.as_bytes()].concat();
    for contents in texts.map(String::into_bytes).into_iter().chain([utf16, windows_1252]) {
        let text = String::from_utf8_lossy(&contents);
        for bytes in [gzip(&contents), contents.clone()] {
            assert_eq!(
                numbers(read(bytes, &Selection::default()).expect(&text)),
                expected(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_name_is_the_same_in_every_encoding() {
    for header in ["größe".as_bytes(), "gro\u{308}ße".as_bytes(), b"gr\xf6\xdfe"] {
        let table = read([header, b",y\n1,2\n"].concat(), &Selection::default()).unwrap();
        assert_eq!(
            (names(&table), table.encoding.find("Größe").unwrap()),
            (vec!["größe".into()], 0..1)
        );
    }
}

#[test]
fn numbers_are_read_as_a_spreadsheet_shows_them() {
    for (cells, values) in [
        (["1,234.5", "(2.5)"], [1234.5, -2.5]),
        (["1.234,5", "2,5-"], [1234.5, -2.5]),
        (["1\u{a0}234,5", "1,5E-3"], [1234.5, 0.0015]),
        (["1'234.5", "+.5"], [1234.5, 0.5]),
        (["1,234,567", "1,250"], [1234567.0, 1250.0]),
        (["-$1.50", "$ 2"], [-1.5, 2.0]),
        (["1,50 €", "-2 €"], [1.5, -2.0]),
        (["4.2D+01", "-1.5d-2"], [42.0, -0.015]),
        (["12.3%", "-7 %"], [0.123, -0.07]),
    ] {
        let table = read(format!("u\ty\n{}\t1\n{}\t2", cells[0], cells[1]), &Selection::default());
        assert_eq!(dense(&table.expect(cells[0])).column(0).to_vec(), values);
    }
}

#[test]
fn libsvm_counts_from_one_or_from_zero_and_holds_only_the_columns_that_it_has() {
    for text in
        ["10 2:-2 1:1.5\n20 2:0.25 # a note\n\n10 1:3", "10 qid:1 0:1.5 1:-2\n20 1:.25\n10 0:3"]
    {
        assert_eq!(numbers(read(text, &Selection::default()).unwrap().by_rows()), expected());
    }
    let table = read(gzip(b"1 3:1 99999999:2\n2\n3 3:4"), &Selection::default()).unwrap();
    assert_eq!(
        (names(&table), dense(&table)),
        (vec!["3".into(), "99999999".into()], array![[1.0, 2.0], [0.0, 0.0], [4.0, 0.0]])
    );
    assert_eq!(table.by_rows().features.shape(), (3, 99_999_999));
}

#[test]
fn hdf5_holds_a_and_its_target() {
    let folder = tempfile::tempdir().unwrap();
    let unusual = folder.path().join("unusual");
    let file = hdf5::File::create(&unusual).unwrap();
    file.new_dataset_builder().with_data(&expected().0).create("features").unwrap();
    file.new_dataset_builder().with_data(&expected().1).create("labels").unwrap();
    file.close().unwrap();
    let named = Selection { target: Some("labels".into()), ..Selection::default() };
    assert_eq!(numbers(read(std::fs::read(unusual).unwrap(), &named).unwrap()), expected());

    let read_with = |a: Array2<f64>, selection: Selection| {
        let path = folder.path().join("table");
        let file = hdf5::File::create(&path).unwrap();
        file.new_dataset_builder().with_data(&a).create("a").unwrap();
        file.new_dataset_builder().with_data(&array![[10], [20], [10]]).create("b").unwrap();
        file.new_dataset_builder().with_data(&[1, 2, 3]).create("w").unwrap();
        file.close().unwrap();
        eht_tables::read_table(&path, &selection).map_err(|error| error.to_string())
    };
    let (matrix, usual) = (expected().0, Selection::default);
    assert_eq!(read_with(matrix.clone(), usual()).map(numbers), Ok(expected()));
    assert!(read_with(Array2::zeros((2, 3)), usual()).unwrap_err().contains("transpose"));
    assert!(
        read_with(1.0 / &matrix, usual()).unwrap_err().contains("row 2, column \"1\" holds inf")
    );
    assert!(
        read_with(&matrix / &matrix, usual())
            .unwrap_err()
            .contains("row 2, column \"1\" holds NaN")
    );
    let chosen = Selection {
        missing: Missing::Drop,
        drop: vec!["1".into()],
        weights: Some("w".into()),
        ..usual()
    };
    let table = read_with(&matrix / &matrix, chosen).unwrap();
    assert_eq!(
        (names(&table), table.weights, table.target),
        (vec!["2".into()], Some(vec![1.0, 2.0]), vec![10.0, 20.0])
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let usual = &Selection::default();
    for (text, words) in [
        (" \n".to_owned(), "empty"),
        ("\u{1}\u{2}\0".to_owned(), "not text"),
        ("u,v,y\n".to_owned(), "a header and no rows"),
        ("1:2:3\n4:5:6".to_owned(), "`separator`"),
        (CLEAN.replace("0.25", "NaN"), "line 3, column \"v\" holds \"NaN\", a missing value"),
        (CLEAN.replace("\n0,0.25", "\r\n\r\n\r\n0,many"), "line 5, column \"v\" holds \"many\""),
        (CLEAN.replace("1.5", "many"), "line 2, column \"u\" holds \"many\""),
        (CLEAN.replace("0.25", "1e999"), "not finite"),
        (CLEAN.replace("0.25", "-Inf"), "line 3, column \"v\" holds \"-Inf\", which is not finite"),
        (CLEAN.replace(",20", ""), "line 3, column \"y\" holds \"\""),
        (CLEAN.replace("0.25", "0,25"), "line 3 has 4 cells"),
        ("u, v, y\n1, 2, 3\n4, 5,5, 6\n7, 8, 9".to_owned(), "line 3 has 4 cells"),
        (CLEAN.replace("0.25", "\"0.25"), "line 3 opens a quote"),
        (CLEAN.replace("0.25", "25%"), "holds \"25%\", but the first number"),
        (
            CLEAN.replace("\n3", "\n\"1,250\""),
            "line 4, column \"u\" holds \"1,250\", where the mark",
        ),
        (CLEAN.replace('v', "u"), "two columns named \"u\""),
        ("id,u,y\na,1,2\nb,3,4\nTotal,4,6".to_owned(), "line 4 is a total"),
        ("u\ty\n1,250\t1\n3\t2".to_owned(), "may group thousands"),
        ("u;y\n1.250;1\n3;2".to_owned(), "may group thousands"),
        ("u;y\n1.250;1\n3,5;2".to_owned(), "may group thousands"),
        ("u;y\n1.25;1\n3,5;2".to_owned(), "decimal mark is a point"),
        ("1 1:2\n1 1000000000000:1".to_owned(), "line 2 has the index 1000000000000"),
        ("1 1000000000000:1".to_owned(), "line 1 has the index 1000000000000"),
        ("1 1:2\n1 4:nan".to_owned(), "line 2, column \"4\" holds NaN, a missing value"),
        ("1 1:inf".to_owned(), "line 1 at index 1 holds \"inf\""),
        ("1,NA\n2,3".to_owned(), "line 1, column \"2\""),
        ("1 1:2 1:3".to_owned(), "the index 1 twice"),
        ("1 1:2 7".to_owned(), "not index:value"),
    ] {
        assert_refused(text, usual, words);
    }
    assert_refused(&gzip(CLEAN.as_bytes())[..30], usual, "damaged or cut short");
}
