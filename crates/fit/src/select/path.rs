//! What a fit returns.

use std::sync::Arc;

use eht_problems::family::{self, Family};

use super::findings::{Dependence, Interval};
use super::model::Model;
use super::validation::FoldPath;
use crate::problem::Objective;
use crate::request::{Request, WeightKind, obstacle_to_proofs};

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
    /// With its parameters in the target's units.
    pub(crate) family: Arc<dyn Family>,
    pub(crate) separated_size: Option<usize>,
    pub(crate) is_blend: bool,
    pub(crate) weight_kind: WeightKind,
    /// The selected model with the loss of its own coefficients, if those were made finite.
    pub(crate) shrunk: Option<Model>,
    pub(crate) folds: Vec<FoldPath>,
    pub(crate) dependence: Option<Dependence>,
    pub(crate) stand_ins: Vec<Vec<usize>>,
    pub(crate) intervals: Vec<Interval>,
}

/// Why a path has no larger model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        request: &Request<'_>,
        objective: &Objective<'_>,
        models: Vec<Model>,
        selected: usize,
        end: End,
    ) -> Self {
        let is_used = |j: &usize| models.iter().any(|model| model.columns().contains(j));
        let is_unusable = |j: &usize| {
            !objective.layout.is_candidate[*j] && !objective.layout.fixed.contains(j) && !is_used(j)
        };
        Self {
            unusable: (0..objective.layout.is_candidate.len()).filter(is_unusable).collect(),
            models,
            selected,
            end,
            beam: 1,
            is_stopped_by_cap: false,
            has_rounding_doubt: false,
            dependent: Vec::new(),
            takes_proofs: obstacle_to_proofs(request).is_none(),
            ridge: request.settings.given_ridge(),
            family: request
                .family
                .for_noise(objective.units.target_spread)
                .unwrap_or_else(|| request.family.clone()),
            separated_size: None,
            is_blend: false,
            weight_kind: request.weight_kind(),
            shrunk: None,
            folds: Vec::new(),
            dependence: None,
            stand_ins: Vec::new(),
            intervals: Vec::new(),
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

    /// The models by rising size, with the [selected](Self::selected) one in its place.
    pub fn stored_models(&self) -> impl Iterator<Item = &Model> {
        let model = |(at, model)| if at == self.selected { self.selected() } else { model };
        self.models.iter().enumerate().map(model)
    }

    /// How the rows depend on each other, if they do.
    pub fn dependence(&self) -> Option<&Dependence> {
        self.dependence.as_ref()
    }

    /// A list for each column of the selected model that is not kept: itself, and then those that could
    /// take its place, from the likeliest. A group goes by its first column.
    pub fn stand_ins(&self) -> &[Vec<usize>] {
        &self.stand_ins
    }

    /// One for each kept or selected column, if [they were asked for](crate::FitSettings::intervals).
    pub fn intervals(&self) -> &[Interval] {
        &self.intervals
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

    /// The loss's parameters by name, such as Huber's δ, in the target's units.
    pub fn loss_parameters(&self) -> Vec<(&'static str, f64)> {
        family::values_of(&*self.family)
    }

    /// The size at which the classes were separated, if a ridge was added for that.
    pub fn separated_size(&self) -> Option<usize> {
        self.separated_size
    }

    /// Whether the selected model has been given a ridge, so that it is finite.
    pub fn has_shrunk_selection(&self) -> bool {
        self.shrunk.is_some()
    }

    /// Each fold's match for the model of this size, if it reached one.
    pub fn fold_models(&self, size: usize) -> impl Iterator<Item = &Model> {
        let chosen = self.models.iter().find(|model| model.size() == size).map(|it| it.chosen);
        self.folds.iter().filter_map(move |fold| Some(&fold.models.get(&chosen?)?.0))
    }

    /// Whether its kind of model can be proved at all.
    pub fn takes_proofs(&self) -> bool {
        self.takes_proofs
    }

    /// The number of folds, or 0.
    pub fn folds(&self) -> usize {
        self.folds.len()
    }

    /// The width of the search's beam, at the sizes where it is narrowest.
    pub fn beam(&self) -> usize {
        self.beam
    }

    /// Whether the sizes between the selected one and the largest gain more than noise
    /// would, so that a better model may lie past the cap.
    pub fn is_stopped_by_cap(&self) -> bool {
        self.is_stopped_by_cap
    }

    /// Whether a size is unproved because of rounding, so that more work would not help.
    pub fn has_rounding_doubt(&self) -> bool {
        self.has_rounding_doubt
    }

    /// The columns that are constant, or repeat another.
    pub fn unusable_columns(&self) -> &[usize] {
        &self.unusable
    }

    /// If no column helps, the first that are combinations of the last model's.
    pub fn dependent_columns(&self) -> &[usize] {
        &self.dependent
    }
}
