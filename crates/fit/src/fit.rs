//! How a caller states a fit, and runs it.

use std::ops::Range;
use std::sync::Arc;

use eht_core::{Control, Values};
use eht_linalg::{Access, Matrix, Storage};
use eht_problems::family::{Binomial, Gaussian, IntoFamily, Response, Times};

use crate::error::{Result, ensure};
use crate::problem::RowLabels;
use crate::request::{
    Filler, FitSettings, Folds, Proof, Request, Ridge, Select, WeightKind, check_entries,
};
use crate::select::{Description, Path, describe};
use crate::{memory, run};

/// A matrix-free operator with more entries is not written out.
const MOST_WRITTEN_ENTRIES: usize = 1 << 25;

pub(crate) fn check_can_be_written(matrix: &Matrix<'_>) -> Result<()> {
    let (storage, most) = (matrix.storage(), MOST_WRITTEN_ENTRIES);
    let is_small = storage != Storage::MatrixFree || storage.entries(matrix.shape()) <= most;
    ensure!(is_small, "this needs the matrix's entries, and the operator has over {most}");
    Ok(())
}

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
pub struct Fit<'a>(pub(crate) Request<'a>);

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
    ///
    /// An array that is stored by columns is used where it lies, and any other is copied once. A
    /// sparse matrix stays sparse. An operator that stores no entries is written out.
    pub fn new(
        family: impl IntoFamily,
        a: impl Into<Matrix<'a>>,
        y: impl Into<Values>,
    ) -> Result<Self> {
        let (family, mut matrix) = (family.into_family(), a.into());
        let rows = matrix.shape().0;
        check_can_be_written(&matrix)?;
        if matrix.storage() == Storage::MatrixFree {
            matrix = matrix.dense().into_owned().into();
        }
        let matrix = matrix.into_operator(Access::ByColumns)?;
        let mut target = y.into().into_finite("y", rows)?;
        check_entries(&*matrix, &target)?;
        family.prepare_targets(&mut target)?;
        Ok(Self(Request::new(family, matrix, target)))
    }

    /// Finds a model of each size, and selects one.
    ///
    /// Folds and large products run on rayon's threads, whose number changes no result.
    pub fn run(&self) -> Result<Path> {
        run::run(&self.0)
    }

    /// Describes the selected model of this fit's own path.
    pub fn describe(&self, path: &Path) -> Result<Description> {
        describe(&self.0, path)
    }

    /// About how many bytes it takes beside its matrix.
    pub fn working_bytes(&self) -> f64 {
        memory::working_bytes(&self.0)
    }

    /// Replaces all the settings that name no column.
    #[must_use]
    pub fn with_settings(mut self, settings: FitSettings) -> Self {
        self.0.settings = settings;
        self
    }

    /// Says what the weights mean.
    #[must_use]
    pub fn with_weight_kind(mut self, kind: WeightKind) -> Self {
        self.0.settings.weights_are = Some(kind);
        self
    }

    /// Weighs the rows, by numbers of 0 or more. They are [counts](WeightKind) if they are whole and
    /// one is 1, and relative if they are all equal or not all whole. Any others need
    /// [their kind](Self::with_weight_kind), unless both kinds give one model.
    #[must_use]
    pub fn with_weights(mut self, weights: impl Into<Values>) -> Self {
        self.0.weights = weights.into();
        self
    }

    /// Gives each row its exposure, for the Poisson loss, or its survival time, for Cox's. A row
    /// with no exposure must have no count, and is passed over.
    pub fn with_times(mut self, times: impl Into<Values>) -> Result<Self> {
        let (times, name) =
            (times.into().into_finite("times", self.0.target.len())?, self.0.family.name());
        let is_exposure = self.0.family.response() == Response::Counts;
        let takes_times = is_exposure || self.0.family.response() == Response::Events;
        ensure!(takes_times, "the loss {name} takes no times");
        for (i, &time) in times.iter().enumerate() {
            ensure!(time >= 0.0, "times[{i}] is {time:?}, but must not be negative");
            let is_allowed = time.is_normal() || !is_exposure || self.0.target[i] == 0.0;
            ensure!(is_allowed, "times[{i}] is {time:?}, but must be above 0 beside a count");
        }
        self.0.times = Times::new(times);
        Ok(self)
    }

    /// Says which rows are of one subject, or how they lie in time. The selection and the folds then
    /// [allow for that](crate::Dependence).
    #[must_use]
    pub fn with_row_labels(mut self, labels: RowLabels) -> Self {
        self.0.labels = labels;
        self
    }

    /// Offers labels by which the rows may be dependent. They count only if the residuals bear them out.
    #[must_use]
    pub fn with_possible_row_labels(mut self, labels: Vec<RowLabels>) -> Self {
        self.0.possible_labels = Arc::new(labels);
        self
    }

    /// Has each fold fill the missing values from its own training rows.
    #[must_use]
    pub fn with_filler(mut self, filler: Filler<'a>) -> Self {
        self.0.filler = Some(filler);
        self
    }

    /// Says that these columns mark all the levels of a category. If it `is_whole`, the caller has kept
    /// all but the first, or has grouped them all and held the first at 0. A ridge then treats the
    /// levels alike, and the others are still reported against the first.
    #[must_use]
    pub fn with_category(mut self, levels: Range<usize>, is_whole: bool) -> Self {
        self.0.constraints.categories.has_any = true;
        if is_whole {
            self.0.constraints.categories.whole.push(levels);
        }
        self
    }

    /// Makes some columns go in or out as a whole, and count as one. Groups must not overlap.
    #[must_use]
    pub fn with_group(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.0.constraints.groups.add(columns.into_iter().collect());
        self
    }

    /// Sets whether there is an intercept, as there is by default. It is never bounded or
    /// penalised. Cox's loss has none.
    #[must_use]
    pub fn with_intercept(mut self, has_intercept: bool) -> Self {
        self.0.settings.no_intercept = !has_intercept;
        self
    }

    /// Adds columns that every model must have. They count towards its size.
    #[must_use]
    pub fn with_kept(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.0.constraints.kept.extend(columns);
        self
    }

    /// Bounds each coefficient that has no [bounds of its own](Self::with_column_bounds).
    #[must_use]
    pub fn with_bounds(mut self, lower: f64, upper: f64) -> Self {
        self.0.constraints.usual_bounds = Some((lower, upper));
        self
    }

    /// Bounds one coefficient. Bounds may be infinite, and must hold 0 unless the column is kept.
    #[must_use]
    pub fn with_column_bounds(mut self, column: usize, lower: f64, upper: f64) -> Self {
        self.0.constraints.own_bounds.insert(column, (lower, upper));
        self
    }

    /// Adds (ridge/2)·Σ(sⱼβⱼ)² to f, where sⱼ is the weighted standard deviation of column j, or
    /// with no intercept its root mean square. By default only the models whose coefficients would be
    /// infinite get one.
    #[must_use]
    pub fn with_ridge(mut self, ridge: f64) -> Self {
        self.0.settings.ridge = Some(Ridge::Given(ridge));
        self
    }

    /// Chooses the ridge by cross-validation, together with the size. The default beam is then 2.
    #[must_use]
    pub fn with_tuned_ridge(mut self) -> Self {
        self.0.settings.ridge = Some(Ridge::Tuned);
        self
    }

    /// Sets [the largest size](FitSettings::max_size).
    #[must_use]
    pub fn with_max_size(mut self, max_size: usize) -> Self {
        self.0.settings.max_size = Some(max_size);
        self
    }

    /// Sets how many supports of each size the search keeps, from 1 to 1000. By default that is
    /// at least 20 in a table of up to 100,000 entries, and falls to 1 by a million,
    /// though least squares keeps more of the small sizes. Counts, survival times and several
    /// classes get from 2 to 10.
    #[must_use]
    pub fn with_beam(mut self, width: usize) -> Self {
        self.0.settings.beam = Some(width);
        self
    }

    /// Sets how a size is selected. By default it follows from [the other settings](FitSettings::rule).
    #[must_use]
    pub fn with_select(mut self, select: Select) -> Self {
        self.0.settings.select = Some(select);
        self
    }

    /// Cross-validates on these folds. They also select the size, unless another rule is set.
    #[must_use]
    pub fn with_folds(mut self, folds: Folds) -> Self {
        self.0.settings.folds = Some(folds);
        self
    }

    /// Sets how much work goes into proving the models. The default is [`Proof::Quick`].
    #[must_use]
    pub fn with_proof(mut self, proof: Proof) -> Self {
        (self.0.settings.prove, self.0.settings.max_seconds) = match proof {
            Proof::Quick => (false, None),
            Proof::Full { max_seconds } => (true, Some(max_seconds)),
        };
        self
    }

    /// Reports the finished paths to a control, and then the proved sizes. If it is cancelled during
    /// the search, the fit ends in an error. During the proof, it ends with the gaps so far.
    #[must_use]
    pub fn with_control(mut self, control: Control) -> Self {
        self.0.control = control;
        self
    }
}
