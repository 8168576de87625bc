//! A fit's data and settings.

use std::collections::{BTreeMap, BTreeSet};

use std::ops::Range;
use std::sync::Arc;

use eht_core::{Control, Values};
use eht_problems::family::{Binomial, Family, Gaussian, IntoFamily, Response, Rows, Times};

use crate::error::{Result, ensure};
use crate::folds::Folds;
use crate::groups::Groups;
use crate::matrix::{LARGEST_ENTRY, Matrix};
use crate::proof::Proof;
use crate::select::Select;
use crate::settings::{FitSettings, Ridge, WeightKind};

pub(crate) const LARGEST_SIZE: usize = 1000;
const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// The data, and what is asked of it. Settings are checked when it is [run](Self::run).
///
/// Each size gets the model of least f + ridge term that the search finds, where f is ½ RSS or any
/// other family's mean loss. A model's size is the number of columns that it uses, and a
/// [group](Self::with_group) counts as one.
///
/// ```
/// use eht_fit::{Fit, Select};
/// use ndarray::array;
///
/// let a = array![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// let fit = Fit::least_squares(&a, [3.0, -2.0, 1.0])?.with_intercept(false);
/// let path = fit.with_bounds(0.0, 2.5).with_select(Select::Size(2)).run()?;
/// assert_eq!(path.selected().columns(), [0, 2]);
/// assert_eq!(path.selected().coefficients()[0], 2.5);
/// # Ok::<(), eht_fit::Error>(())
/// ```
#[derive(Clone)]
pub struct Fit<'a> {
    pub(crate) matrix: Matrix<'a>,
    /// As the family has prepared it.
    pub(crate) target: Vec<f64>,
    /// For a target over its `noise`, if its parameters have units.
    pub(crate) family: Arc<dyn Family>,
    pub(crate) weights: Values,
    pub(crate) times: Times,
    pub(crate) filler: Option<Filler<'a>>,
    pub(crate) groups: Groups,
    pub(crate) categories: Categories,
    /// The standard deviation of the noise, for a robust loss, unless it is to be estimated.
    pub(crate) noise: Option<f64>,
    pub(crate) kept: BTreeSet<usize>,
    usual_bounds: (f64, f64),
    pub(crate) own_bounds: BTreeMap<usize, (f64, f64)>,
    /// If not empty, ρ for a further term ½Σ ρⱼβⱼ² in the data's own units.
    pub(crate) raw_ridge: Vec<f64>,
    pub(crate) settings: FitSettings,
    pub(crate) control: Control,
    /// If only these columns will be used, the others are not measured.
    pub(crate) only_columns: Option<Vec<usize>>,
}

/// Given the weights of some training rows, it calls its second argument with the row, the column and
/// the value of each entry that stands in for a missing one.
pub type Filler<'a> = Arc<dyn Fn(&[f64], &mut dyn FnMut(usize, usize, f64)) + Send + Sync + 'a>;

/// Columns that mark the levels of a category, and so add up to the intercept's.
#[derive(Clone, Default)]
pub(crate) struct Categories {
    pub has_any: bool,
    /// Those that are in a model as a whole. Their first level is the reference.
    pub whole: Vec<Range<usize>>,
    /// Those of them whose reference has a coefficient too, until the models are reported.
    pub free: Vec<Range<usize>>,
}

impl<'a> Fit<'a> {
    /// Linear regression of `y` on the columns of `a`.
    pub fn least_squares(a: impl Into<Matrix<'a>>, y: impl Into<Values>) -> Result<Self> {
        Self::new(&Gaussian, a, y)
    }

    /// Logistic regression. The labels `y` are −1 and 1, or 0 and 1.
    pub fn logistic(a: impl Into<Matrix<'a>>, y: impl Into<Values>) -> Result<Self> {
        Self::new(&Binomial, a, y)
    }

    /// Regression of `y` on the columns of `a`, with the mean loss of any family.
    pub fn new(
        family: impl IntoFamily,
        a: impl Into<Matrix<'a>>,
        y: impl Into<Values>,
    ) -> Result<Self> {
        let matrix = a.into();
        matrix.check()?;
        Self::of_checked(family, matrix, y)
    }

    /// Internal: the same, for a matrix whose entries are known to be finite and not too large.
    #[doc(hidden)]
    pub fn of_checked(
        family: impl IntoFamily,
        matrix: Matrix<'a>,
        y: impl Into<Values>,
    ) -> Result<Self> {
        matrix.check_shape()?;
        let family = family.into_family();
        let mut target = y.into().into_finite("y", matrix.rows)?;
        for (i, y) in target.iter().enumerate() {
            let is_allowed = y.abs() <= LARGEST_ENTRY;
            ensure!(is_allowed, "y[{i}] is {y:?}, but must be within ±{LARGEST_ENTRY:e}");
        }
        family.prepare_targets(&mut target)?;
        Ok(Self {
            matrix,
            target,
            noise: family.noise(),
            family: family.for_noise(1.0).unwrap_or(family),
            weights: 1.0.into(),
            times: Times::default(),
            filler: None,
            groups: Groups::default(),
            categories: Categories::default(),
            kept: BTreeSet::new(),
            usual_bounds: UNBOUNDED,
            own_bounds: BTreeMap::new(),
            raw_ridge: Vec::new(),
            settings: FitSettings::default(),
            control: Control::new(),
            only_columns: None,
        })
    }

    /// Replaces all the settings that name no column.
    #[must_use]
    pub fn with_settings(self, settings: FitSettings) -> Self {
        Self { settings, ..self }
    }

    /// Says what the weights mean.
    #[must_use]
    pub fn with_weight_kind(mut self, kind: WeightKind) -> Self {
        self.settings.weights_are = Some(kind);
        self
    }

    /// Weighs the rows, by numbers of 0 or more. They are [counts](WeightKind) if they are whole and
    /// one is 1, and relative if they are all equal or not all whole. Any others need
    /// [their kind](Self::with_weight_kind), unless both kinds give one model.
    #[must_use]
    pub fn with_weights(self, weights: impl Into<Values>) -> Self {
        Self { weights: weights.into(), ..self }
    }

    /// Gives each row its exposure, for the Poisson loss, or its survival time, for Cox's. A row
    /// with no exposure must have no count, and is passed over.
    pub fn with_times(self, times: impl Into<Values>) -> Result<Self> {
        let (times, name) =
            (times.into().into_finite("times", self.matrix.rows)?, self.family.name());
        let is_exposure = self.family.response() == Response::Counts;
        let takes_times = is_exposure || self.family.response() == Response::Events;
        ensure!(takes_times, "the loss {name} takes no times");
        for (i, &time) in times.iter().enumerate() {
            ensure!(time >= 0.0, "times[{i}] is {time:?}, but must not be negative");
            let is_allowed = time.is_normal() || !is_exposure || self.target[i] == 0.0;
            ensure!(is_allowed, "times[{i}] is {time:?}, but must be above 0 beside a count");
        }
        Ok(Self { times: Times::new(times), ..self })
    }

    /// Sets Huber's δ, in the target's units. By default it is 1.345 times a robust estimate of the
    /// noise's standard deviation.
    pub fn with_threshold(self, delta: f64) -> Result<Self> {
        Ok(Self { noise: self.family.with_parameter("huber_delta", delta)?.noise(), ..self })
    }

    /// Has each fold fill the missing values from its own training rows.
    #[must_use]
    pub fn with_filler(self, filler: Filler<'a>) -> Self {
        Self { filler: Some(filler), ..self }
    }

    /// Says that these columns mark all the levels of a category. If it `is_whole`, the caller has kept
    /// all but the first, or has grouped them all and held the first at 0. A ridge then treats the
    /// levels alike, and the others are still reported against the first.
    #[must_use]
    pub fn with_category(mut self, levels: Range<usize>, is_whole: bool) -> Self {
        self.categories.has_any = true;
        if is_whole {
            self.categories.whole.push(levels);
        }
        self
    }

    /// Makes some columns go in or out as a whole, and count as one. Groups must not overlap.
    #[must_use]
    pub fn with_group(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.groups.add(columns.into_iter().collect());
        self
    }

    /// Sets whether there is an intercept, as there is by default. It is never bounded or
    /// penalised. Cox's loss has none.
    #[must_use]
    pub fn with_intercept(mut self, has_intercept: bool) -> Self {
        self.settings.no_intercept = !has_intercept;
        self
    }

    /// Adds columns that every model must have. They count towards its size.
    #[must_use]
    pub fn with_kept(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.kept.extend(columns);
        self
    }

    /// Bounds each coefficient that has no [bounds of its own](Self::with_column_bounds).
    #[must_use]
    pub fn with_bounds(self, lower: f64, upper: f64) -> Self {
        Self { usual_bounds: (lower, upper), ..self }
    }

    /// Bounds one coefficient. Bounds may be infinite, and must hold 0 unless the column is kept.
    #[must_use]
    pub fn with_column_bounds(mut self, column: usize, lower: f64, upper: f64) -> Self {
        self.own_bounds.insert(column, (lower, upper));
        self
    }

    /// Adds (ridge/2)·Σ(sⱼβⱼ)² to f, where sⱼ is the weighted standard deviation of column j, or
    /// with no intercept its root mean square. By default only the models whose coefficients would be
    /// infinite get one.
    #[must_use]
    pub fn with_ridge(mut self, ridge: f64) -> Self {
        self.settings.ridge = Some(Ridge::Given(ridge));
        self
    }

    /// Chooses the ridge by cross-validation, together with the size. The default beam is then 2.
    #[must_use]
    pub fn with_tuned_ridge(mut self) -> Self {
        self.settings.ridge = Some(Ridge::Tuned);
        self
    }

    /// Sets [the largest size](FitSettings::max_size).
    #[must_use]
    pub fn with_max_size(mut self, max_size: usize) -> Self {
        self.settings.max_size = Some(max_size);
        self
    }

    /// Sets how many supports of each size the search keeps, from 1 to 1000. By default that is
    /// at least 20 in a table of up to 100,000 entries, and falls to 1 by a million,
    /// though least squares keeps more of the small sizes. Counts, survival times and several
    /// classes get from 2 to 10.
    #[must_use]
    pub fn with_beam(mut self, width: usize) -> Self {
        self.settings.beam = Some(width);
        self
    }

    /// Sets how a size is selected. By default it follows from [the other settings](FitSettings::rule).
    #[must_use]
    pub fn with_select(mut self, select: Select) -> Self {
        self.settings.select = Some(select);
        self
    }

    /// Cross-validates on these folds. They also select the size, unless another rule is set.
    #[must_use]
    pub fn with_folds(mut self, folds: Folds) -> Self {
        self.settings.folds = Some(folds);
        self
    }

    /// Sets how much work goes into proving the models. The default is [`Proof::Quick`].
    #[must_use]
    pub fn with_proof(mut self, proof: Proof) -> Self {
        (self.settings.prove, self.settings.max_seconds) = match proof {
            Proof::Quick => (false, None),
            Proof::Full { max_seconds } => (true, Some(max_seconds)),
        };
        self
    }

    /// Reports the finished paths to a control, and then the proved sizes. If it is cancelled during
    /// the search, the fit ends in an error. During the proof, it ends with the gaps so far.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    pub(crate) fn bounds(&self, j: usize) -> (f64, f64) {
        self.own_bounds.get(&j).copied().unwrap_or(self.usual_bounds)
    }

    pub(crate) fn has_intercept(&self) -> bool {
        !self.settings.no_intercept && self.family.response() != Response::Events
    }

    pub(crate) fn has_relative_weights(&self) -> bool {
        self.settings.weights_are == Some(WeightKind::Relative)
    }

    pub(crate) fn rows<'r>(&'r self, targets: &'r [f64], weights: &'r [f64]) -> Rows<'r> {
        let mut rows = Rows::new(targets, weights).with_times(&self.times);
        rows.has_counts = !self.has_relative_weights();
        rows
    }

    /// The same fit, in which the reference of each whole category has a coefficient. A ridge would
    /// otherwise pull the levels towards that one, and not towards their mean. Bounds are against the
    /// reference, so they keep it at 0.
    pub(crate) fn with_free_references(mut self) -> Self {
        for levels in std::mem::take(&mut self.categories.whole) {
            let is_held = |j: usize| j == levels.start && self.bounds(j) == (0.0, 0.0);
            if levels.clone().all(|j| self.bounds(j) == UNBOUNDED || is_held(j)) {
                self.own_bounds.insert(levels.start, UNBOUNDED);
                self.categories.free.push(levels);
            }
        }
        self
    }

    /// The same, if a ridge is given.
    pub(crate) fn with_references_for_ridge(self) -> Self {
        if self.settings.given_ridge() > 0.0 { self.with_free_references() } else { self }
    }

    /// Whether the column is the free reference of a kept category. Like the intercept, it is in every
    /// model and adds nothing to the size.
    pub(crate) fn is_kept_reference(&self, j: usize) -> bool {
        self.categories.free.iter().any(|levels| levels.start == j) && self.groups.is_alone(j)
    }

    /// A column that is held at 0 never enters, so it does not count.
    pub(crate) fn has_bounds(&self) -> bool {
        let mut all = self.own_bounds.values().chain([&self.usual_bounds]);
        all.any(|&bounds| bounds != UNBOUNDED && bounds != (0.0, 0.0))
    }
}
