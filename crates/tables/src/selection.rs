//! What to take from a file.

use eht_io::{Code, Diagnostic, Result, ensure};
use serde::Deserialize;

use crate::missing::Codes;
use crate::names::quoted;
use crate::reading::Reading;

/// How a user writes the setting of this name, for messages. A space and a value may follow the
/// name. By default it is in backticks.
pub type Spelling = Option<fn(&str) -> String>;

/// Columns are named as the header has them, or by their numbers where there is none. An entry of
/// a list that is no column's name is split at its commas.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// The response's column or dataset. By default `y`, or else a CSV's last column or HDF5's `b`.
    pub target: Option<String>,
    /// What the response is.
    pub target_kind: TargetKind,
    /// The class that is 1. By default it is the later in order, or the one that says that it is an event.
    pub positive: Option<String>,
    /// The columns to leave out.
    pub drop: Vec<String>,
    /// Columns that the user has named for the model. None of them is left out as an id.
    pub used: Vec<String>,
    /// Columns that are categories, whatever they hold.
    pub categorical: Vec<String>,
    /// The column or dataset of the rows' weights.
    pub weights: Option<String>,
    /// The column or dataset of their folds.
    pub folds: Option<String>,
    /// The column or dataset of their exposures, beside counts, or of their survival times.
    pub times: Option<String>,
    /// The column or dataset of their subjects.
    pub subject: Option<String>,
    /// The column or dataset of their places in time.
    pub order: Option<String>,
    /// Some categories, each with the level that comes first.
    pub references: Vec<(String, String)>,
    /// What becomes of a missing value.
    pub missing: Missing,
    /// Whether a category of two levels gets a column for each, as a fit with no intercept needs.
    pub every_level: bool,
    /// Whether to refuse what would otherwise get a note, for a run that nobody watches: a
    /// column of text that holds ids or dates.
    pub is_strict: bool,
    /// The file's form.
    pub reading: Reading,
    /// How messages name these settings.
    pub spelling: Spelling,
}

/// What a response is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum TargetKind {
    /// A number.
    #[default]
    Number,
    /// A number that is not negative.
    Count,
    /// One of two classes.
    Classes,
    /// One of two or more classes.
    SeveralClasses,
    /// Whether the row's time ends in an event.
    Event,
    /// Classes if it is text or two whole numbers, and else a number.
    Detect,
}

impl Selection {
    /// How the user would write this setting.
    pub fn setting(&self, name: &str) -> String {
        self.spelling.map_or_else(|| format!("`{name}`"), |spell| spell(name))
    }

    /// Whether the user has said that this cell is no missing value.
    pub(crate) fn is_no_code(&self, cell: &str) -> bool {
        Codes::new(&self.reading.not_na).has_text(cell)
    }

    pub(crate) fn check_suits_sparse(&self) -> Result<()> {
        ensure!(
            !Codes::new(&self.reading.na).has_number(0.0),
            "is sparse, so it stores no 0 that {} could make missing; make it dense",
            self.setting("na")
        );
        Ok(())
    }

    /// The end of a sentence about a word in a column of numbers.
    pub(crate) fn fault_of_word(&self) -> String {
        let [categorical, drop, na] = ["categorical", "drop", "na"].map(|name| self.setting(name));
        format!(
            "which is not a number; mend it, name it in {na} if it means a missing value, or name the \
             column in {categorical} or {drop}"
        )
    }

    /// The end of a sentence about a cell.
    pub(crate) fn fault_of_missing(&self) -> String {
        format!("a missing value; set {} to drop, mean or flag", self.setting("missing"))
    }

    pub(crate) fn note_on_last_column(&self, name: &str) -> Diagnostic {
        let (name, setting) = (quoted(name), self.setting("target"));
        let message = format!("the target is the last column, {name}; {setting} names another");
        Diagnostic::note(Code::Reading, message).about("target")
    }
}

/// What becomes of a missing value.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    Deserialize,
    PartialEq,
    strum::Display,
    strum::EnumIter,
    strum::EnumMessage,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Missing {
    /// Stop, and name the cell.
    #[default]
    Error,
    /// Leave out the row.
    Drop,
    /// Use the column's mean in the fitted table. A row with no target, weight, time or fold is left out.
    Mean,
    /// The same, and add a column that is 1 where the value is missing.
    Flag,
}
