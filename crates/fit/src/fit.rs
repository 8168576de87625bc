//! A fit's data and settings.

use std::collections::{BTreeMap, BTreeSet};

use eht_core::{Control, Values};
use eht_problems::family::{Binomial, Family, Gaussian, Response, Rows, Times};

use crate::error::{Result, ensure};
use crate::folds::Folds;
use crate::groups::Groups;
use crate::matrix::{LARGEST_ENTRY, Matrix};
use crate::proof::Proof;
use crate::select::Select;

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
    pub(crate) family: &'static dyn Family,
    pub(crate) weights: Values,
    pub(crate) times: Times,
    /// The rows in which each column holds its mean, in place of a missing value.
    pub(crate) filled: BTreeMap<usize, Vec<usize>>,
    pub(crate) groups: Groups,
    /// The standard deviation of the noise, for a robust loss, unless it is to be estimated.
    pub(crate) noise: Option<f64>,
    pub(crate) has_intercept: bool,
    pub(crate) kept: BTreeSet<usize>,
    usual_bounds: (f64, f64),
    pub(crate) own_bounds: BTreeMap<usize, (f64, f64)>,
    pub(crate) ridge: Ridge,
    /// If not empty, ρ for a further term ½Σ ρⱼβⱼ² in the data's own units.
    pub(crate) raw_ridge: Vec<f64>,
    pub(crate) max_size: Option<usize>,
    pub(crate) beam: Option<usize>,
    pub(crate) select: Select,
    pub(crate) folds: Option<Folds>,
    pub(crate) proof: Proof,
    pub(crate) control: Control,
    /// If only these columns will be used, the others are not measured.
    pub(crate) only_columns: Option<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ridge {
    Given(f64),
    /// Chosen by cross-validation.
    Tuned,
    /// None, unless the selected model would separate the classes.
    IfSeparated,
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
        family: &'static dyn Family,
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
        family: &'static dyn Family,
        matrix: Matrix<'a>,
        y: impl Into<Values>,
    ) -> Result<Self> {
        matrix.check_shape()?;
        let mut target = y.into().into_finite("y", matrix.rows)?;
        for (i, y) in target.iter().enumerate() {
            let is_allowed = y.abs() <= LARGEST_ENTRY;
            ensure!(is_allowed, "y[{i}] is {y:?}, but must be within ±{LARGEST_ENTRY:e}");
        }
        family.prepare_targets(&mut target)?;
        Ok(Self {
            matrix,
            target,
            family,
            weights: 1.0.into(),
            times: Times::default(),
            filled: BTreeMap::new(),
            groups: Groups::default(),
            noise: None,
            has_intercept: family.response() != Response::Events,
            kept: BTreeSet::new(),
            usual_bounds: UNBOUNDED,
            own_bounds: BTreeMap::new(),
            ridge: Ridge::Given(0.0),
            raw_ridge: Vec::new(),
            max_size: None,
            beam: None,
            select: Select::Ebic,
            folds: None,
            proof: Proof::Quick,
            control: Control::new(),
            only_columns: None,
        })
    }

    /// Weighs the rows, by numbers of 0 or more. A row of weight 2 counts as that row twice.
    #[must_use]
    pub fn with_weights(self, weights: impl Into<Values>) -> Self {
        Self { weights: weights.into(), ..self }
    }

    /// Gives each row its exposure, for the Poisson loss, or its survival time, for Cox's.
    pub fn with_times(self, times: impl Into<Values>) -> Result<Self> {
        let (times, name) =
            (times.into().into_finite("times", self.matrix.rows)?, self.family.name());
        let is_exposure = self.family.response() == Response::Counts;
        let takes_times = is_exposure || self.family.response() == Response::Events;
        ensure!(takes_times, "the loss {name} takes no times");
        for (i, &time) in times.iter().enumerate() {
            ensure!(time >= 0.0, "times[{i}] is {time:?}, but must not be negative");
            ensure!(
                time.is_normal() || !is_exposure,
                "times[{i}] is {time:?}, but must be above 0"
            );
        }
        Ok(Self { times: Times::new(times), ..self })
    }

    /// Sets Huber's δ, in the target's units. By default it is 1.345 times a robust estimate of the
    /// noise's standard deviation.
    pub fn with_threshold(self, delta: f64) -> Result<Self> {
        let (usual, name) = (self.family.threshold(), self.family.name());
        ensure!(usual.is_some(), "the loss {name} has no threshold δ");
        let is_allowed = (LARGEST_ENTRY.recip()..=LARGEST_ENTRY).contains(&delta);
        ensure!(is_allowed, "δ is {delta:?}, but must be from 1e-150 to {LARGEST_ENTRY:e}");
        Ok(Self { noise: usual.map(|usual| delta / usual), ..self })
    }

    /// Internal: the rows and columns of the entries that hold their column's mean, in place of a
    /// missing value. Each fold fills them from its own rows.
    #[doc(hidden)]
    #[must_use]
    pub fn with_filled(mut self, entries: impl IntoIterator<Item = (usize, usize)>) -> Self {
        entries.into_iter().for_each(|(i, j)| self.filled.entry(j).or_default().push(i));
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
    pub fn with_intercept(self, has_intercept: bool) -> Self {
        Self { has_intercept: has_intercept && self.family.response() != Response::Events, ..self }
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
    /// with no intercept its root mean square.
    #[must_use]
    pub fn with_ridge(self, ridge: f64) -> Self {
        Self { ridge: Ridge::Given(ridge), ..self }
    }

    /// Chooses the ridge by cross-validation, together with the size. The default beam is then 2.
    #[must_use]
    pub fn with_tuned_ridge(self) -> Self {
        Self { ridge: Ridge::Tuned, ..self }
    }

    /// Internal: adds a small ridge only if the selected model would separate the classes.
    #[doc(hidden)]
    #[must_use]
    pub fn with_ridge_if_separated(self) -> Self {
        Self { ridge: Ridge::IfSeparated, ..self }
    }

    /// Sets the largest size, up to 1000. By default it is 30 past the kept columns, and is doubled
    /// while the selected size is near it: twice, or for [`Select::Lambda`] as often as needed.
    #[must_use]
    pub fn with_max_size(self, max_size: usize) -> Self {
        Self { max_size: Some(max_size), ..self }
    }

    /// Sets how many supports of each size the search keeps, from 1 to 1000. By default that is
    /// at least 20 in a table of up to 100,000 entries, and falls to 1 by a million,
    /// though least squares keeps more of the small sizes. Counts, survival times and several
    /// classes get from 2 to 10.
    #[must_use]
    pub fn with_beam(self, width: usize) -> Self {
        Self { beam: Some(width), ..self }
    }

    /// Sets how a size is selected. The default is [`Select::Ebic`].
    #[must_use]
    pub fn with_select(self, select: Select) -> Self {
        Self { select, ..self }
    }

    /// Cross-validates on these folds, whether or not the size is selected by that.
    #[must_use]
    pub fn with_folds(self, folds: Folds) -> Self {
        Self { folds: Some(folds), ..self }
    }

    /// Sets how much work goes into proving the models. The default is [`Proof::Quick`].
    #[must_use]
    pub fn with_proof(self, proof: Proof) -> Self {
        Self { proof, ..self }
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

    /// The ridge that is given, or else 0.
    pub(crate) fn ridge(&self) -> f64 {
        if let Ridge::Given(ridge) = self.ridge { ridge } else { 0.0 }
    }

    pub(crate) fn rows<'r>(&'r self, targets: &'r [f64], weights: &'r [f64]) -> Rows<'r> {
        Rows::new(targets, weights).with_times(&self.times)
    }

    /// A column that is held at 0 never enters, so it does not count.
    pub(crate) fn has_bounds(&self) -> bool {
        let mut all = self.own_bounds.values().chain([&self.usual_bounds]);
        all.any(|&bounds| bounds != UNBOUNDED && bounds != (0.0, 0.0))
    }
}
