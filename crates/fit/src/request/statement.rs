//! A fit's data, its constraints and its settings.

use std::sync::Arc;

use eht_core::{Control, Values};
use eht_linalg::{Access, Matrix, Operator};
use eht_problems::family::{Family, Response, Rows, Times};

use super::rule::Select;
use super::settings::{FitSettings, Ridge, WeightKind};
use crate::error::Result;
use crate::problem::{Arrangement, Constraints, Objective, RowLabels, RowLoss, Spectrum};

pub(crate) const LARGEST_SIZE: usize = 1000;

/// Given the weights of some training rows, it calls its second argument with the row, the column and
/// the value of each entry that stands in for a missing one.
pub type Filler<'a> = Arc<dyn Fn(&[f64], &mut dyn FnMut(usize, usize, f64)) + Send + Sync + 'a>;

#[derive(Clone)]
pub(crate) struct Request<'a> {
    pub matrix: Arc<dyn Operator + 'a>,
    /// As the family has prepared it.
    pub target: Vec<f64>,
    /// For a target over its `noise`, if its parameters have units.
    pub family: Arc<dyn Family>,
    /// The standard deviation of the noise, for a robust loss, unless it is to be estimated.
    pub noise: Option<f64>,
    pub weights: Values,
    pub times: Times,
    pub filler: Option<Filler<'a>>,
    pub constraints: Constraints,
    /// What the caller has said of the rows.
    pub labels: RowLabels,
    /// Labels by which they may turn out to be dependent.
    pub possible_labels: Arc<Vec<RowLabels>>,
    /// If they are dependent: what the folds follow, and what the criteria allow for.
    pub arrangement: Option<Arc<Arrangement>>,
    pub spectrum: Option<Spectrum>,
    pub settings: FitSettings,
    /// Whether it is a step of another fit, which needs no proofs, runners-up or stand-ins.
    pub is_trial: bool,
    pub control: Control,
}

impl<'a> Request<'a> {
    /// With the defaults, for a target that the family has prepared.
    pub fn new(family: Arc<dyn Family>, matrix: Arc<dyn Operator + 'a>, target: Vec<f64>) -> Self {
        Self {
            matrix,
            target,
            noise: family.noise(),
            family: family.for_noise(1.0).unwrap_or(family),
            weights: 1.0.into(),
            times: Times::default(),
            filler: None,
            constraints: Constraints::default(),
            labels: RowLabels::default(),
            possible_labels: Arc::default(),
            arrangement: None,
            spectrum: None,
            settings: FitSettings::default(),
            is_trial: false,
            control: Control::new(),
        }
    }

    pub fn has_intercept(&self) -> bool {
        !self.settings.no_intercept && self.family.response() != Response::Events
    }

    pub fn weight_kind(&self) -> WeightKind {
        self.settings.weights_are.unwrap_or(WeightKind::Counts)
    }

    pub fn rows<'r>(&'r self, targets: &'r [f64], weights: &'r [f64]) -> Rows<'r> {
        let mut rows = Rows::new(targets, weights).with_times(&self.times);
        rows.has_counts = self.weight_kind() == WeightKind::Counts;
        rows
    }

    /// The objective on rows that have these weights, before it is [prepared](crate::select::prepare).
    pub fn objective(&self, mut weights: Vec<f64>) -> Objective<'_> {
        let total_weight: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total_weight);
        let loss = RowLoss {
            family: &self.family,
            given_target: &self.target,
            target: self.target.clone(),
            weights,
            total_weight,
            has_relative_weights: self.weight_kind() == WeightKind::Relative,
            times: &self.times,
            spectrum: self.spectrum.as_ref(),
        };
        Objective::new(
            &*self.matrix,
            loss,
            &self.constraints,
            self.has_intercept(),
            self.settings.beam,
        )
    }

    /// The same as a [trial](Self::is_trial) with this rule.
    pub fn as_trial(&self, rule: Select) -> Self {
        let settings = FitSettings { select: Some(rule), prove: false, ..self.settings.clone() };
        Self { settings, is_trial: true, ..self.clone() }
    }

    pub fn with_weight_kind(mut self, kind: WeightKind) -> Self {
        self.settings.weights_are = Some(kind);
        self
    }

    /// The same, with [a coefficient for each reference level](Constraints::free_references).
    pub fn with_free_references(mut self) -> Self {
        self.constraints.free_references();
        self
    }

    /// That, if a ridge is given.
    pub fn with_references_for_ridge(self) -> Self {
        if self.settings.given_ridge() > 0.0 { self.with_free_references() } else { self }
    }

    pub fn with_ridge(mut self, ridge: f64) -> Self {
        self.settings.ridge = Some(Ridge::Given(ridge));
        self
    }

    /// The same, with each missing value filled as the rows with these weights would fill it.
    pub fn filled_from(&self, weights: &[f64]) -> Result<Self> {
        let (mut request, mut copy) = (self.clone(), None);
        if let Some(filler) = &self.filler {
            filler(weights, &mut |row, column, value| {
                copy.get_or_insert_with(|| Matrix::copy_of(&*self.matrix)).set(row, column, value);
            });
        }
        if let Some(copy) = copy {
            request.matrix = copy.into_operator(Access::ByColumns)?;
        }
        Ok(request)
    }
}
