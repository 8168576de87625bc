"""Quantities, counts and survival times."""

from dataclasses import dataclass, make_dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import RegressorMixin
from sklearn.utils import column_or_1d

from . import _native
from ._arrays import Floats, floats
from ._estimator import SubsetEstimator
from ._frames import Texts, check_rows_match, frame_of, is_frame, is_series, values_of
from ._parameters import Column
from ._tables import Table

LOSSES = tuple(_native.regression_losses)
# scikit-learn needs a keyword of its own for each parameter.
LossParameters: Any = make_dataclass(
    "LossParameters",
    [(name, float | None, None) for name in _native.loss_parameters],
    kw_only=True,
    repr=False,
    eq=False,
)


@dataclass(kw_only=True, repr=False, eq=False)
class SubsetRegressor(RegressorMixin, LossParameters, SubsetEstimator):
    """A linear model of few columns. It finds one of each size, and by default selects one for prediction.

    It is also a feature selector: `transform` keeps the columns of the selected model. A parameter gives a column by
    its name, or by its place from 0.

    Parameters
    ----------
    loss : "least_squares", "huber", "poisson" or "cox"
        By default it follows from `exposure` or `time`, and is otherwise least squares. For "cox", y has each row's
        time and then its event, which is 1, or 0 if it is censored. A structured array of the two will do too.
    positive : label
        For Cox's loss, the value that marks an event, unless the two values or their name say so.
    exposure : column
        For the Poisson loss, the column of X over which y counts.
    time : column
        For Cox's loss, the column of X that has the times. Then y has only the events.
    huber_delta : float
        The residual past which Huber's loss is linear. By default it is 1.345 times the noise.
    select : "predict", "ebic", "bic", "aic", "cv" or "cv1se"
        How a size is selected. "predict" gives shrunken models, and the others give the best subsets. The default is
        "predict", or "ebic" beside `prove` or `intervals`, or "cv" beside `ridge="auto"`.
    size : int
        Selects the best subset of this many columns.
    lam : float
        Selects the best subset at this price for a column, in the units of ½ RSS or of the mean loss.
    max_size : int
        The largest size to fit.
    cv : int, splitter or list of splits
        The folds. By default there are 5 or 10, if the rule needs any.
    random_state : int, default 1
        The seed of random folds.
    subject, order : column
        The column of X that says which rows are of one subject, and that of numbers or dates that puts them in time
        order. By default the fit looks for both.
    independent : bool
        Takes the rows as independent, whatever their residuals show.
    intervals : bool
        Finds 95% intervals that hold after the selection.
    keep : columns
        Those that every model must have.
    groups : list of lists of columns
        Each goes in or out as a whole, and counts as one.
    whole_categories : bool
        Makes each category such a group.
    lower, upper : float, or dict by column
        Bounds on the coefficients. In a dict, the key None stands for all other columns.
    weights_are : "counts" or "relative"
        Whether a row of weight 2 stands for two rows, or only the weights' ratios matter. By default whole weights
        with a 1 among them are counts, and weights that are equal or not all whole are relative.
    ridge : float or "auto"
        Adds ridge/2 times the sum of the squared standardised coefficients. "auto" chooses it by cross-validation.
    fit_intercept : bool, default True
    beam : int
        How many supports of each size the search keeps. By default it suits the table.
    prove : bool
        Goes on until every size is proved the best, or for `max_seconds`. Small tables are proved in any case.
    max_seconds : float
    drop, categorical : columns
        Those to leave out, and those that are categories whatever they hold.
    reference : dict
        For some categories, the level that the others are measured against.
    feature_names : list of str
        Names for the columns of an array or a sparse matrix.
    missing : "error", "drop", "mean" or "flag"
        What becomes of a missing value. A row that "drop" leaves out is predicted as NaN.
    na, not_na : codes
        Further values that mean a missing one, such as -999; and values that look as if they did, but do not.
    unseen : "error" or "mean"
        What becomes of a new level in a prediction. By default it joins the levels that have no coefficient, if there
        are three or more and it resembles no other.
    n_jobs : int
        The threads, which change no result. By default there is one for each core, or `OMP_NUM_THREADS` of them.
    progress : bool, default True
        Whether a long fit says on stderr what it is doing.

    Attributes
    ----------
    coef_ : array
        An entry for each column of X, or for each level of a category. `coef_names_` names them.
    intercept_ : float
    support_ : array of bool
        Which columns of X the selected model uses.
    size_ : int
        The selected size. `path_` and `coef_path_` have all sizes.
    feature_importances_ : array
        An entry for each column of X.
    stand_ins_ : dict
        For each selected column, those that could take its place.
    intervals_ : data frame
        With `intervals`, a row for each kept or selected column.
    notes_ : list of str
        The notes and the warnings on the table and on the fit.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> X, y = load_diabetes(return_X_y=True, as_frame=True)
    >>> model = SubsetRegressor(size=3).fit(X, y)
    >>> model.get_feature_names_out().tolist(), bool(model.path_.proved.all())
    (['bmi', 'bp', 's5'], True)
    """

    loss: str | None = None
    exposure: Column | None = None
    time: Column | None = None
    positive: str | float | None = None

    def predict(self, X: Any, size: int | None = None, at: float | None = None) -> Floats:
        """The mean of y, by the selected model or that of this size.

        For Cox's loss it is the hazard over the mean row's, or with `at` the chance of an event by that time.
        A frame needs only the columns that the model uses, in any order.
        """
        return self._predicted(X, size, at=at)[0][:, 0]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """R², or for Cox's loss the concordance."""
        is_cox = self._loss() == "cox"
        if is_cox or self.missing != "error":
            return self.measures(X, y, None, sample_weight)["concordance" if is_cox else "r2"]
        check_rows_match(X, y=y, sample_weight=sample_weight)
        return float(super().score(X, numbers(y), sample_weight))

    def _loss(self) -> str:
        if self.loss is None:
            return "poisson" if self.exposure is not None else "cox" if self.time is not None else "least_squares"
        if self.loss not in LOSSES:
            raise ValueError(f"loss is {self.loss!r}, but must be one of {LOSSES}; SubsetClassifier takes classes")
        return self.loss

    def _add_target(self, table: Table, y: Any) -> dict[str, Any]:
        keywords: dict[str, Any] = {"loss": self._loss(), "exposure": None, "time": None}
        for name in ("exposure", "time"):
            if getattr(self, name) is not None:
                keywords[name] = table.name_of(getattr(self, name), name)
        if self._loss() == "cox" and self.time is None:
            times, y = survival(y)
            keywords["time"] = table.free_name(getattr(times, "name", None), "time")
            table.times = (keywords["time"], numbers(times))
        target = events(y) if self._loss() == "cox" else numbers(y)
        if self.positive is not None:
            keywords["positive"] = self.positive if isinstance(self.positive, str) else str(float(self.positive))
        table.target = (table.free_name(getattr(y, "name", None), "y"), target)
        return keywords

    def _take_loss(self, model: _native.Model, y: Any) -> None:
        if model.loss not in LOSSES:
            raise ValueError(f"the model's loss is {model.loss}, so SubsetClassifier loads it")
        if y is None:
            self.loss = model.loss

    def _by_output(self, numbers: Floats) -> Any:
        return numbers[0] if numbers.ndim > 1 else float(numbers[0])


def numbers(y: Any) -> Floats:
    if type(y) is np.ndarray and y.dtype == np.float64 and y.ndim == 1 and y.flags.aligned:
        return y
    if isinstance(y, np.ndarray) and y.dtype.kind == "m":
        y = pd.Series(y)
    if not is_series(y):
        if np.iscomplexobj(np.asarray(y)):
            raise ValueError("Complex data not supported")
        array = floats(y, "y")
        return array if array.ndim == 1 else column_or_1d(array, warn=True)
    values = values_of(y)
    if not isinstance(values, Texts):
        return values
    truths = {"false": 0.0, "true": 1.0}
    try:
        # The last is for the place −1.
        return np.array([*(float(truths.get(it.lower(), it)) for it in values.distinct), np.nan])[values.places]
    except ValueError as cause:
        raise ValueError(f"y must be numbers, but {cause}; SubsetClassifier takes classes") from None


def events(y: Any) -> Floats | Texts:
    """Numbers, or else the words that the library tells an event by."""
    try:
        return numbers(y)
    except (TypeError, ValueError):
        return values_of(y if is_series(y) else pd.Series(np.asarray(y)))


def survival(y: Any) -> tuple[Any, Any]:
    """The times and the events. A column of booleans holds the events, wherever it stands."""
    if is_frame(y):
        columns = [column.to_native() for column in frame_of(y).iter_columns()]
    elif (array := np.asarray(y)).dtype.names:
        columns = [array[name] for name in array.dtype.names or ()]
    else:
        columns = list(array.T) if array.ndim == 2 else []
    if len(columns) != 2:
        raise ValueError("for Cox's loss y must have two columns, the times and the events, unless `time` is given")
    return (columns[1], columns[0]) if np.asarray(columns[0]).dtype == bool else (columns[0], columns[1])
