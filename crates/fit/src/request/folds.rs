//! The caller's choice of folds.

use serde::Deserialize;

/// How rows are assigned to up to 1000 folds. By default there are ten, or one a row, from seed 1.
/// For a tuned ridge and for prediction there are five.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "usize")]
pub struct Folds(pub(crate) Assignment);

#[derive(Clone, Debug)]
pub(crate) enum Assignment {
    /// With no seed of its own, it takes that of the settings.
    Random {
        count: Option<usize>,
        seed: Option<u64>,
    },
    Given(Vec<usize>),
    Splits(Vec<Split>),
}

/// Rows to fit on, and rows to judge that fit on. Any others take no part.
#[derive(Clone, Debug)]
pub struct Split {
    /// The rows to fit on, from 0.
    pub training: Vec<usize>,
    /// The rows to judge on.
    pub held_out: Vec<usize>,
}

impl Default for Folds {
    fn default() -> Self {
        Self(Assignment::Random { count: None, seed: None })
    }
}

/// So many random folds.
impl From<usize> for Folds {
    fn from(count: usize) -> Self {
        Self(Assignment::Random { count: Some(count), seed: None })
    }
}

impl Folds {
    /// Folds of like size, each with a like share of every class. `None` is the default count.
    pub fn random(count: impl Into<Option<usize>>, seed: u64) -> Self {
        Self(Assignment::Random { count: count.into(), seed: Some(seed) })
    }

    /// A label for each row. Rows with one label are held out together.
    pub fn given(labels: impl IntoIterator<Item = usize>) -> Self {
        Self(Assignment::Given(labels.into_iter().collect()))
    }

    /// Any splits, such as those that go forward in time. A row may be held out by several, or by none.
    pub fn splits(splits: impl IntoIterator<Item = Split>) -> Self {
        Self(Assignment::Splits(splits.into_iter().collect()))
    }
}
