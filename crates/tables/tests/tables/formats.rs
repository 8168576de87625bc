//! Files that other programs wrote, and those that are refused by name.

use std::path::Path;

use eht_tables::{Missing, Selection};
use ndarray::array;

use crate::forms::{CLEAN, expected, gzip, numbers};
use crate::{Remarks, assert_refused, dense, names, read, told};

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

#[test]
fn every_format_gives_the_same_table() {
    let files = "table.csv.bz2 table.csv.xz table.xlsx table.npy fortran_f4.npy table.npz \
                 unnamed.npz lzf.h5 octave.h5 matlab.mat matlab_transposed.mat";
    for name in files.split(' ') {
        let table = read(sample(name), &Selection::default()).expect(name);
        assert_eq!(matches!(table.features, eht_linalg::Matrix::Float32(_)), name.contains("f4"));
        assert_eq!((table.account.rows, numbers(table)), (3, expected()), "{name}");
        let cut = &sample(name)[..sample(name).len() - 9];
        assert!(read(cut, &Selection::default()).is_err(), "{name} was read though it is cut");
    }
    let packed = read(gzip(&sample("table.npy")), &Selection::default());
    assert_eq!(numbers(packed.unwrap()), expected());
    for name in ["octave_square.h5", "matlab_square.mat"] {
        let square = read(sample(name), &Selection::default()).unwrap();
        assert_eq!(dense(&square), array![[1.0, 2.0], [3.0, 4.0]]);
    }
}

#[test]
fn a_lone_matrix_gives_its_columns_their_roles() {
    let [target, weights] = ["1", "3"].map(|name| Some(name.to_owned()));
    let table = read(sample("table.npy"), &Selection { target, weights, ..Selection::default() });
    let table = table.unwrap();
    assert_eq!((names(&table), table.target), (vec!["2".to_owned()], vec![1.5, 0.0, 3.0]));
    assert_eq!(table.weights, Some(vec![10.0, 20.0, 10.0]));
}

#[test]
fn a_workbook_names_its_sheet_and_its_rows() {
    let table = read(sample("table.xlsx"), &Selection::default()).unwrap();
    assert!(table.account.to_string().contains(r#"header on line 3; sheet "Data" of 4"#));
    assert!(table.notes()[0].contains("dates"));
    let other = told(|it| it.sheet = Some("Other".into()));
    assert_refused(sample("table.xlsx"), &other, r##"line 3, column "w" holds "#N/A""##);
    let table = read(sample("table.xlsx"), &Selection { missing: Missing::Drop, ..other.clone() });
    assert_eq!(dense(&table.unwrap()), array![[1.234], [5.678]]);
    assert_refused(CLEAN, &other, "without `sheet`");
    assert_refused(sample("table.xlsx"), &told(|it| it.sheet = Some("x".into())), "\"Cover\"");
}

#[test]
fn another_format_is_named_with_a_way_to_convert_it() {
    let arff = "% a trial\n@RELATION r\n@attribute u numeric\n@data\n1,2\n";
    for (contents, words) in [
        (b"PAR1\x15\x04".to_vec(), "Parquet, which is not read; convert it with pandas"),
        (gzip(b"X\n\0\0\0\x03\0\x04"), "RDS"),
        (b"MATLAB 5.0 MAT-file\0".to_vec(), "-v7.3"),
        (b"\x28\xb5\x2f\xfd\x04\0".to_vec(), "Zstandard (.zst); unpack it"),
        (b"%PDF-1.7\n1,2\n".to_vec(), "Portable Document Format"),
        (b"%%MatrixMarket matrix array real general\n1 1\n2\n".to_vec(), "MatrixMarket"),
        (arff.into(), "ARFF"),
        (b"[\n {\"u\": 1, \"y\": 2},\n {\"u\": 3, \"y\": 4}]".to_vec(), "JSON"),
        (b"1,3 1:26 2:3\n".to_vec(), "several labels"),
        (gzip(&sample("octave.h5")), "HDF5 that is packed"),
        (sample("sparse.npz"), "dump_svmlight_file"),
        (sample("complex.npy"), "'<c16'"),
        (sample("octave_sparse.h5"), "a sparse matrix"),
    ] {
        assert_refused(contents, &Selection::default(), words);
    }
}

#[test]
fn hdf5_that_is_too_new_says_so() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut bytes = sample("octave.h5");
    // The version of the superblock.
    bytes[8] = 9;
    std::fs::write(&file, bytes).unwrap();
    let error = eht_tables::read_table(file.path(), &Selection::default()).unwrap_err();
    assert!(error.to_string().contains("too new for this HDF5"), "{error}");
}

#[test]
fn names_come_out_as_they_were_written() {
    let in_encoding = |name: &str, label: &str| {
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        encoding.encode(&format!("{name},y\n1,2\n3,5\n")).0.into_owned()
    };
    let western = ["°C", "m²", "Größe", "año", "âge", "“dose” – €"].map(|it| (it, "windows-1252"));
    let others = [
        ("возраст", "windows-1251"),
        ("ηλικία", "windows-1253"),
        ("나이", "EUC-KR"),
        ("mężczyzna", "windows-1250"),
        ("Diyarbakır", "windows-1254"),
    ];
    for (name, label) in western.into_iter().chain(others) {
        let table = read(in_encoding(name, label), &Selection::default()).unwrap();
        assert_eq!(names(&table), [name]);
        assert!(table.account.to_string().contains(&format!("{label}, see `encoding`")));
    }
    let given = |label: &str| told(|it| it.encoding = label.parse().ok());
    assert_eq!(names(&read(in_encoding("年齢", "sjis"), &given("sjis")).unwrap()), ["年齢"]);
    let dropping = Selection { drop: vec!["µg/l".into()], ..Selection::default() };
    assert_refused(in_encoding("µg/l", "latin1"), &dropping, "`encoding` names another");
    assert_refused(b"u,y\n\x81\x20,1\n\x82\x20,2\n", &given("sjis"), "line 2");
    assert_refused(in_encoding("é", "latin1"), &given("utf-8"), "line 1 is not UTF-8");
    let unmarked: Vec<u8> = CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_refused(&unmarked, &Selection::default(), "`encoding`");
    assert_eq!(numbers(read(unmarked, &given("utf-16le")).unwrap()), expected());
}

#[test]
fn a_sheet_has_typed_cells() {
    assert_refused(sample("comma.xlsx"), &Selection::default(), "`decimal`");
    let told_comma = read(sample("comma.xlsx"), &told(|it| it.decimal = "comma".parse().ok()));
    assert_eq!(dense(&told_comma.unwrap()), array![[1.5], [5.126], [2.5]]);
    assert_eq!(numbers(read(sample("far_cell.xlsx"), &Selection::default()).unwrap()), expected());
}

#[test]
fn codes_for_missing_values_match_in_arrays() {
    let dropping =
        |na: &str| Selection { missing: Missing::Drop, ..told(|it| it.na = vec![na.into()]) };
    assert_eq!(
        numbers(read(sample("codes_f4.npy"), &dropping("-999.9,1e20")).unwrap()),
        expected()
    );
    assert_eq!(numbers(read(sample("fill_value.h5"), &dropping("-1")).unwrap()), expected());
    assert_refused("1 1:2\n2 2:1\n", &dropping("0"), "is sparse");
}

#[test]
fn a_sound_file_is_not_called_damaged() {
    assert_refused(sample("complex.h5"), &Selection::default(), "complex");
    for packed in [gzip(CLEAN.as_bytes()), sample("table.csv.bz2")] {
        let padded = [packed, vec![0; 512]].concat();
        assert_eq!(numbers(read(padded, &Selection::default()).unwrap()), expected());
    }
}

#[test]
fn a_header_of_nested_brackets_is_refused() {
    let header = format!("{{'descr': {}", "[".repeat(60));
    let file = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
        .concat();
    assert_refused(file, &Selection::default(), "is damaged");
}
