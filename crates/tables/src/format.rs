//! Tells a table's format by its content, and hands it to the reader of that format.

use std::path::Path;

use eht_io::hdf::is_hdf5;
use eht_io::{Error, Result, bail, ensure};
use encoding_rs::UTF_8;
use zip::ZipArchive;

use crate::arrays::{self, ArrayFile, Hdf5, Npy, Npz};
use crate::delimited::{self, RowSource};
use crate::encoder::{apply_to_frame, learn};
use crate::encoding::Naming;
use crate::frame::Frame;
use crate::observations::{Observations, Wanted};
use crate::selection::Selection;
use crate::sheet::Sheet;
use crate::source::Source;
use crate::table::Table;
use crate::text::{self, Text};
use crate::{foreign, libsvm, names};

/// Where a table to predict comes from.
pub enum TableSource<'a> {
    /// A file in any format, where `-` is standard input.
    File(&'a Path),
    /// A matrix or a data frame.
    Memory(Box<Frame<'a>>),
}

enum Format {
    Arrays(Box<dyn ArrayFile>),
    Libsvm(Text),
    Delimited(RowSource),
}

impl Format {
    fn of(path: &Path, selection: &Selection) -> Result<Self> {
        let format = match is_hdf5(path) {
            true => Self::Arrays(Box::new(Hdf5::open(path)?)),
            false => Self::of_bytes(Source::new(path)?, selection)?,
        };
        let has_sheets = matches!(format, Self::Delimited(RowSource::Sheet(_)));
        let unused = match format {
            _ if selection.reading.sheet.is_some() && !has_sheets => Some("sheet"),
            Self::Delimited(_) => None,
            _ => selection.reading.setting_for_cells(),
        };
        match unused {
            Some(setting) => bail!("has a format without {}", selection.setting(setting)),
            None => Ok(format),
        }
    }

    fn of_bytes(source: Source, selection: &Selection) -> Result<Self> {
        let (start, reading) = (source.start()?, &selection.reading);
        if start.starts_with(b"\x93NUMPY") {
            return Ok(Self::Arrays(Box::new(Npy(source))));
        }
        if start.starts_with(b"PK\x03\x04") {
            return Self::of_archive(source, selection);
        }
        foreign::refuse_by_signature(&start)?;
        if reading.encoding.is_none() {
            let setting = selection.setting("encoding");
            let advice = format!("save it as CSV, or set {setting} if it is text in UTF-16");
            foreign::refuse_binary(&start, &advice)?;
        }
        let mut text = Text { source, encoding: reading.encoding.map_or(UTF_8, |it| it.0) };
        let head = text.head(reading.skip.unwrap_or(0))?;
        if reading.separator.is_none() {
            foreign::refuse_other_text(&head)?;
            if libsvm::is_libsvm(&head) {
                return Ok(Self::Libsvm(text));
            }
        }
        // Only now, since it reads the whole file and LIBSVM has no words.
        if reading.encoding.is_none() {
            text.encoding = text::detect(&text.source)?;
        }
        Ok(Self::Delimited(RowSource::Text(text)))
    }

    /// Workbooks and NumPy's archives are both ZIP files.
    fn of_archive(source: Source, selection: &Selection) -> Result<Self> {
        let archive = ZipArchive::new(source.raw()?)
            .or_else(|cause| bail!("is a ZIP file, but is packed, damaged or cut short: {cause}"));
        let archive: Result<_> = archive;
        let members: Vec<String> = archive?.file_names().flatten().map(String::from).collect();
        let has = |name: &str| members.iter().any(|member| member == name);
        // A workbook's parts may lie anywhere, and its relationships say where.
        let is_binary = members.iter().any(|member| member.ends_with("workbook.bin"));
        if has("_rels/.rels") && !is_binary {
            ensure!(
                selection.reading.separator.is_none(),
                "is a workbook, which needs no {}",
                selection.setting("separator")
            );
            return Ok(Self::Delimited(RowSource::Sheet(Sheet::read(&source, selection)?)));
        }
        Err(match () {
            () if has("format.npy") && has("shape.npy") => foreign::refusal(
                "a sparse matrix of SciPy",
                "save it with scikit-learn's dump_svmlight_file",
            ),
            () if members.iter().all(|member| member.ends_with(".npy")) => {
                return Ok(Self::Arrays(Box::new(Npz { source, members })));
            }
            () if is_binary => foreign::refusal("an .xlsb file", foreign::SAVE_AS_XLSX),
            () if has("content.xml") => foreign::refusal("OpenDocument", foreign::SAVE_AS_XLSX),
            () => foreign::refusal("a ZIP archive", foreign::UNPACK),
        })
    }
}

/// A wrong guess spoils names and cells, so an error that quotes one says what the guess was.
fn with_guessed_encoding(error: Error, rows: &RowSource, selection: &Selection) -> Error {
    match (error, rows) {
        (Error::Input(message), RowSource::Text(Text { encoding, .. }))
            if selection.reading.encoding.is_none()
                && *encoding != UTF_8
                && !message.is_ascii() =>
        {
            let (name, setting) = (encoding.name(), selection.setting("encoding"));
            Error::Input(format!("{message} (it was read as {name}; {setting} names another)"))
        }
        (error, _) => error,
    }
}

/// A table to fit, from a matrix or a data frame with its target.
pub fn table_of_frame<'a>(mut frame: Frame<'a>, selection: &Selection) -> Result<Table<'a>> {
    frame.check_lengths()?;
    frame.clean(selection)?;
    frame.unused =
        names::find_each(&selection.drop, |name| frame.find(name))?.into_iter().collect();
    if let (None, Some(name)) = (&frame.times, &selection.times) {
        frame.times = Some(frame.take(name)?);
    }
    if let Some(name) = &selection.subject {
        frame.subjects = Some(frame.take(name)?);
    }
    if let Some(name) = &selection.order {
        frame.order = Some(frame.take(name)?);
    }
    learn(frame, selection)
}

/// Reads a table to fit, from a file in any format. `-` is standard input.
pub fn read_table(path: &Path, selection: &Selection) -> Result<Table<'static>> {
    match Format::of(path, selection)? {
        Format::Arrays(file) => arrays::read(&*file, selection),
        Format::Libsvm(text) => learn(libsvm::read(&text, selection)?, selection),
        Format::Delimited(rows) => {
            let table = delimited::read(&rows, selection).and_then(|frame| learn(frame, selection));
            table.map_err(|error| with_guessed_encoding(error, &rows, selection))
        }
    }
}

/// Reads the rows to predict, and finds each input by its name.
pub fn read_observations(source: TableSource<'_>, wanted: &Wanted<'_>) -> Result<Observations> {
    let path = match source {
        TableSource::File(path) => path,
        TableSource::Memory(frame) => return apply_to_frame(*frame, wanted),
    };
    let named = wanted.inputs.first().filter(|_| wanted.naming == Naming::Header);
    match (Format::of(path, &wanted.selection)?, named) {
        (Format::Delimited(rows), _) => delimited::observe(&rows, wanted)
            .map_err(|error| with_guessed_encoding(error, &rows, &wanted.selection)),
        (_, Some(input)) => {
            bail!("has no column {:?}: the model needs a CSV like its own", input.name)
        }
        (Format::Arrays(file), None) => arrays::observe(&*file, wanted),
        (Format::Libsvm(text), None) => libsvm::observe(&text, wanted),
    }
}
