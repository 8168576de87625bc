//! Files as people save them.

mod columns;
mod formats;
mod forms;
mod ids;
mod lines;
mod mutations;
mod suspects;

use eht_io::{Level, Result};
use eht_tables::{Reading, Selection, Table};
use ndarray::Array2;

fn read(contents: impl AsRef<[u8]>, selection: &Selection) -> Result<Table<'static>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    eht_tables::read_table(file.path(), selection)
}

/// The usual selection, with this said about the file.
fn told(change: impl FnOnce(&mut Reading)) -> Selection {
    let mut selection = Selection::default();
    change(&mut selection.reading);
    selection
}

/// A table's diagnostics, after the first, which says what was read.
trait Remarks {
    fn of_level(&self, level: Level) -> Vec<String>;

    fn notes(&self) -> Vec<String> {
        self.of_level(Level::Note)
    }

    fn warnings(&self) -> Vec<String> {
        self.of_level(Level::Warning)
    }
}

impl Remarks for Table<'_> {
    fn of_level(&self, level: Level) -> Vec<String> {
        let own = self.diagnostics.iter().skip(1).filter(|it| it.level == level);
        own.map(|it| it.message.clone()).collect()
    }
}

fn dense(table: &Table) -> Array2<f64> {
    table.features.dense().into_owned()
}

fn names(table: &Table) -> Vec<String> {
    (0..table.features.shape().1).map(|j| table.encoding.name(j)).collect()
}

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, selection: &Selection, words: &str) {
    let text = String::from_utf8_lossy(contents.as_ref());
    let message = read(&contents, selection).expect_err(&text).to_string();
    assert!(message.contains(words), "{text}: {message}");
}
