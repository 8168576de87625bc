//! Formats that are not read, each with its name and a way to convert it.

use eht_io::{Error, Result, bail};
use encoding_rs::Encoding;
use file_format::FileFormat;

const READ: &str = "Tables are read from CSV, TSV, LIBSVM, .xlsx, .npy, .npz and HDF5";
pub(crate) const UNPACK: &str = "unpack it, and name the table inside";
pub(crate) const SAVE_AS_XLSX: &str = "save it as .xlsx or CSV";
const MATLAB: &str = "save it with -v7.3 in MATLAB, or with -hdf5 in Octave";
const FROM_R: &str = "load it in R, and save it with write.csv";

/// What the files of statistical programs start with.
const SIGNATURES: [(&[u8], &str, &str); 23] = [
    (b"PAR1", "Parquet", "convert it with pandas: read_parquet, then to_csv"),
    (b"ARROW1", "Arrow or Feather", "convert it with pandas: read_feather, then to_csv"),
    (b"ORC\n", "ORC", "convert it with pandas: read_orc, then to_csv"),
    (b"<stata_dta>", "a Stata file", "use export delimited in Stata"),
    (b"r\x02\x01\0", "a Stata file", "use export delimited in Stata"),
    (b"s\x02\x01\0", "a Stata file", "use export delimited in Stata"),
    (b"$FL2@", "an SPSS file", "save it as CSV in SPSS"),
    (b"$FL3@", "an SPSS file", "save it as CSV in SPSS"),
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\xc2\xea\x81\x60", "a SAS file", "use PROC EXPORT in SAS"),
    (b"HEADER RECORD***", "a SAS transport file", "convert it with pandas: read_sas, then to_csv"),
    (b"X\n\0\0\0", "an RDS file of R", FROM_R),
    (b"RDX2\n", "an RData file of R", FROM_R),
    (b"RDX3\n", "an RData file of R", FROM_R),
    (b"MATLAB 5.0 MAT", "a MATLAB file older than 7.3", MATLAB),
    (b"Octave-1-", "Octave's binary format", MATLAB),
    (b"# Created by Octave", "Octave's text format", MATLAB),
    (b"\x80\x02", "a Python pickle", "load it in Python, and save it as CSV or .npz"),
    (b"\x80\x03", "a Python pickle", "load it in Python, and save it as CSV or .npz"),
    (b"\x80\x04", "a Python pickle", "load it in Python, and save it as CSV or .npz"),
    (b"\x80\x05", "a Python pickle", "load it in Python, and save it as CSV or .npz"),
    (b"SQLite format 3", "an SQLite database", "export the table with sqlite3 -csv -header"),
    (b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", SAVE_AS_XLSX),
    (b"\x89HDF", "HDF5 that is packed or comes from a pipe", "name the unpacked file"),
];

pub(crate) fn refusal(format: &str, conversion: &str) -> Error {
    Error::Input(format!("is {format}, which is not read; {conversion}. {READ}"))
}

/// Refuses the file of a statistical program, by its first bytes.
pub(crate) fn refuse_by_signature(start: &[u8]) -> Result<()> {
    match SIGNATURES.iter().find(|(signature, ..)| start.starts_with(signature)) {
        Some((_, format, conversion)) => Err(refusal(format, conversion)),
        None => Ok(()),
    }
}

/// Refuses what is not text, by its first bytes. `advice` is for a format that has no name.
pub(crate) fn refuse_binary(start: &[u8], advice: &str) -> Result<()> {
    // Text never has these, and any other format soon does.
    let is_control = |byte: &u8| *byte < b'\t';
    let is_pdf = start.starts_with(b"%PDF-");
    if Encoding::for_bom(start).is_some() || !(is_pdf || start.iter().any(is_control)) {
        return Ok(());
    }
    let format = FileFormat::from_bytes(start);
    let advice = match format.kind() {
        _ if format == FileFormat::ArbitraryBinaryData && !start.contains(&0) => return Ok(()),
        _ if format == FileFormat::ArbitraryBinaryData => {
            bail!("is not text, since it holds a byte of 0; {advice}")
        }
        file_format::Kind::Archive | file_format::Kind::Compressed => UNPACK,
        _ => advice,
    };
    bail!("is not text but {} (.{}); {advice}", format.name(), format.extension())
}

/// Refuses text that would be mistaken for rows of cells, by its first lines.
pub(crate) fn refuse_other_text(head: &str) -> Result<()> {
    let start: String = head.trim_start().chars().take(1 << 16).collect::<String>().to_lowercase();
    let squeezed: String = start.chars().filter(|c| !c.is_whitespace()).take(16).collect();
    let opens_with = |marks: &[&str]| marks.iter().any(|mark| squeezed.starts_with(mark));
    let has_line = |word: &str| start.lines().any(|line| line.trim_start().starts_with(word));
    let (format, conversion) = match () {
        () if opens_with(&["%%matrixmarket"]) => {
            ("MatrixMarket", "read it with scipy.io.mmread, and save it as LIBSVM or .npz")
        }
        () if has_line("@relation") && has_line("@attribute") => {
            ("ARFF", "save it as CSV in Weka, or read it with scipy.io.arff.loadarff")
        }
        () if opens_with(&["{\"", "[{", "[["]) => {
            ("JSON", "convert it with pandas: read_json, then to_csv")
        }
        () if opens_with(&["<?xml", "<!doctype", "<html", "<table"]) => {
            ("XML or HTML", "convert it with pandas: read_xml or read_html, then to_csv")
        }
        () if start.starts_with("version https://git-lfs") => {
            ("a pointer of Git LFS", "fetch the file with git lfs pull")
        }
        () => return Ok(()),
    };
    Err(refusal(format, conversion))
}
