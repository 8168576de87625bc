//! A fit, with what was asked of it.

use eht_fit::{Model, Select};
use eht_model::{FittedTable, Settings};

/// Gives a fit as text, as JSON or as a figure, and the remarks on it.
#[derive(Clone, Copy)]
pub struct FitSummary<'a> {
    /// The fit.
    pub fitted: &'a FittedTable,
    /// The settings that it was made with.
    pub settings: &'a Settings,
}

impl FitSummary<'_> {
    pub(super) fn rule(&self) -> Select {
        self.settings.fit.rule()
    }

    pub(super) fn asked_size(&self) -> Option<usize> {
        if let Select::Size(size) = self.rule() { Some(size) } else { None }
    }

    pub(super) fn asks_for_proof(&self) -> bool {
        self.settings.fit.prove
    }

    pub(super) fn last(&self) -> &Model {
        self.fitted.path.models().last().unwrap_or(self.fitted.path.selected())
    }

    /// How the user would write a setting, which may be followed by a space and its value.
    pub(super) fn setting(&self, words: &str) -> String {
        self.settings.columns.setting(words)
    }
}
