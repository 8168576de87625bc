//! What a fit returns.

use crate::model::Model;

/// A model of each size, and the one that was selected.
#[derive(Clone, Debug)]
pub struct Path {
    pub(crate) models: Vec<Model>,
    pub(crate) selected: usize,
    pub(crate) end: End,
    pub(crate) beam: usize,
    pub(crate) is_stopped_by_cap: bool,
    pub(crate) has_rounding_doubt: bool,
    pub(crate) unusable: Vec<usize>,
    pub(crate) dependent: Vec<usize>,
}

/// Why a path has no larger model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// It reached the largest size that was asked for.
    MaxSize,
    /// Its last model fits exactly, or separates the classes.
    Exact,
    /// No column is left that lowers the loss within its bounds.
    NoColumnHelps,
}

impl Path {
    /// The models by rising size, from 0 or from the kept columns.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The model that [`Select`](crate::Select) chose.
    pub fn selected(&self) -> &Model {
        &self.models[self.selected]
    }

    /// Why there is no larger model.
    pub fn end(&self) -> End {
        self.end
    }

    /// Internal: the width of the search's beam, at the sizes where it is narrowest.
    #[doc(hidden)]
    pub fn beam(&self) -> usize {
        self.beam
    }

    /// Internal: whether the sizes between the selected one and the largest gain more than noise
    /// would, so that a better model may lie past the cap.
    #[doc(hidden)]
    pub fn is_stopped_by_cap(&self) -> bool {
        self.is_stopped_by_cap
    }

    /// Internal: whether a size is unproved because of rounding, so that more work would not help.
    #[doc(hidden)]
    pub fn has_rounding_doubt(&self) -> bool {
        self.has_rounding_doubt
    }

    /// Internal: the columns that are constant, or repeat another.
    #[doc(hidden)]
    pub fn unusable_columns(&self) -> &[usize] {
        &self.unusable
    }

    /// Internal: if no column helps, the first that are combinations of the last model's.
    #[doc(hidden)]
    pub fn dependent_columns(&self) -> &[usize] {
        &self.dependent
    }
}
