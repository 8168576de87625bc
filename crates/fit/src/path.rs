//! What a fit returns.

use crate::model::Model;
use crate::objective::Objective;
use crate::settings::WeightKind;
use crate::validation::FoldPath;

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
    pub(crate) takes_proofs: bool,
    pub(crate) ridge: f64,
    pub(crate) threshold: Option<f64>,
    pub(crate) separated_size: Option<usize>,
    pub(crate) is_blend: bool,
    pub(crate) weight_kind: WeightKind,
    /// The selected model with the loss of its own coefficients, if those were made finite.
    pub(crate) shrunk: Option<Model>,
    pub(crate) folds: Vec<FoldPath>,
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
    pub(crate) fn new(
        objective: &Objective<'_>,
        models: Vec<Model>,
        selected: usize,
        end: End,
    ) -> Self {
        let is_used = |j: &usize| models.iter().any(|model| model.columns().contains(j));
        let is_unusable =
            |j: &usize| !objective.is_candidate[*j] && !objective.fixed.contains(j) && !is_used(j);
        Self {
            unusable: (0..objective.is_candidate.len()).filter(is_unusable).collect(),
            models,
            selected,
            end,
            beam: 1,
            is_stopped_by_cap: false,
            has_rounding_doubt: false,
            dependent: Vec::new(),
            takes_proofs: objective.fit.obstacle_to_proofs().is_none(),
            ridge: objective.fit.settings.given_ridge(),
            threshold: objective.fit.family.threshold().map(|it| it * objective.target_spread),
            separated_size: None,
            is_blend: false,
            weight_kind: objective.fit.weight_kind(),
            shrunk: None,
            folds: Vec::new(),
        }
    }

    /// The models by rising size, from 0 or from the kept columns.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The model that [`Select`](crate::Select) chose.
    pub fn selected(&self) -> &Model {
        self.shrunk.as_ref().unwrap_or(&self.models[self.selected])
    }

    /// Why there is no larger model.
    pub fn end(&self) -> End {
        self.end
    }

    /// The ridge that was given, or that was [tuned](crate::Fit::with_tuned_ridge).
    pub fn ridge(&self) -> f64 {
        self.ridge
    }

    /// What the weights were taken to mean.
    pub fn weight_kind(&self) -> WeightKind {
        self.weight_kind
    }

    /// Whether its models are shrunk [for prediction](crate::Select::Predict), and not best subsets.
    pub fn is_blend(&self) -> bool {
        self.is_blend
    }

    /// Huber's δ, in the target's units.
    pub fn threshold(&self) -> Option<f64> {
        self.threshold
    }

    /// Internal: the size at which the classes were separated, if a ridge was added for that.
    #[doc(hidden)]
    pub fn separated_size(&self) -> Option<usize> {
        self.separated_size
    }

    /// Internal: whether the selected model has been given a ridge, so that it is finite.
    #[doc(hidden)]
    pub fn has_shrunk_selection(&self) -> bool {
        self.shrunk.is_some()
    }

    /// Internal: each fold's match for the model of this size, if it reached one.
    #[doc(hidden)]
    pub fn fold_models(&self, size: usize) -> impl Iterator<Item = &Model> {
        let chosen = self.models.iter().find(|model| model.size() == size).map(|it| it.chosen);
        self.folds.iter().filter_map(move |fold| Some(&fold.models.get(&chosen?)?.0))
    }

    /// Internal: whether its kind of model can be proved at all.
    #[doc(hidden)]
    pub fn takes_proofs(&self) -> bool {
        self.takes_proofs
    }

    /// Internal: the number of folds, or 0.
    #[doc(hidden)]
    pub fn folds(&self) -> usize {
        self.folds.len()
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
