//! The caller's choice of folds.

/// How rows are assigned to from 2 to 1000 folds. By default there are ten, or one a row, from seed
/// 1. For a tuned ridge and for prediction there are five.
#[derive(Clone, Debug)]
pub struct Folds(pub(crate) Assignment);

#[derive(Clone, Debug)]
pub(crate) enum Assignment {
    Random { count: Option<usize>, seed: u64 },
    Given(Vec<usize>),
}

impl Default for Folds {
    fn default() -> Self {
        Self::random(None, 1)
    }
}

impl Folds {
    /// Folds of like size, each with a like share of every class. `None` is the default count.
    pub fn random(count: impl Into<Option<usize>>, seed: u64) -> Self {
        Self(Assignment::Random { count: count.into(), seed })
    }

    /// A label for each row. Rows with one label are held out together.
    pub fn given(labels: impl IntoIterator<Item = usize>) -> Self {
        Self(Assignment::Given(labels.into_iter().collect()))
    }
}
