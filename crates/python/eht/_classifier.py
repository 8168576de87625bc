"""Two classes, or several."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import log_softmax
from sklearn.base import ClassifierMixin
from sklearn.utils import column_or_1d, compute_class_weight

from . import _native
from ._arrays import Floats
from ._estimator import SubsetEstimator
from ._frames import Texts, check_rows_match
from ._tables import Table, as_list, weights_of

# How a model's file names each kind of NumPy's types.
CLASS_TYPES = {"b": "boolean", "i": "integer", "u": "integer", "f": "float"}
# A fit needs two classes. If only one has any weight, the other rows get this share of its least weight.
NEGLIGIBLE_SHARE = 1e-9


@dataclass(kw_only=True, repr=False, eq=False)
class SubsetClassifier(ClassifierMixin, SubsetEstimator):
    """Logistic or multinomial regression on few columns. By default it selects a model for prediction.

    Its parameters are those of `SubsetRegressor`, without `loss`, `exposure`, `time`, `positive` and `huber_delta`.
    So are its attributes, apart from these.

    Parameters
    ----------
    class_weight : dict or "balanced"
        A relative weight for each class, which multiplies `sample_weight`. "balanced" makes the classes weigh the same.

    Attributes
    ----------
    classes_ : array
        In rising order. One whose rows all have the weight 0 gets the probability 0.
    coef_ : array
        With two classes it has one row, for the log-odds of the second. With more it has a row for each class, and
        that of the class which the others differ from is 0.
    intercept_ : array
        An entry for each of those rows.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> X, y = load_iris(return_X_y=True)
    >>> model = SubsetClassifier().fit(X, y)
    >>> model.predict(X[[0, 50, 100]]).tolist()
    [0, 1, 2]
    """

    class_weight: Mapping[Any, float] | Literal["balanced"] | None = None

    def predict(self, X: Any, size: int | None = None) -> NDArray[Any]:
        """The likeliest class, by the selected model or that of this size.

        A row that `missing="drop"` leaves out gets None.
        """
        scores = self.decision_function(X, size)
        classes = self.classes_[scores.argmax(axis=1) if scores.ndim == 2 else (scores > 0).astype(int)]
        is_left_out = np.isnan(scores.reshape(len(scores), -1)).any(axis=1)
        return np.where(is_left_out, np.array(None), classes) if is_left_out.any() else classes

    def predict_proba(self, X: Any, size: int | None = None) -> Floats:
        """The probability of each of `classes_`, with a row for each row of X."""
        values = self._predicted(X, size)[0]
        return self._by_class((np.hstack([1 - values, values]) if values.shape[1] == 1 else values).T, 0).T

    def predict_log_proba(self, X: Any, size: int | None = None) -> Floats:
        """The logarithms of `predict_proba`, which stay finite where that rounds to 0."""
        return np.asarray(log_softmax(self._scores(X, size), axis=1))

    def decision_function(self, X: Any, size: int | None = None) -> Floats:
        """The log-odds of the second class, or with more classes the score of each."""
        scores = self._scores(X, size)
        return scores if len(self.classes_) > 2 else scores[:, 1] - scores[:, 0]

    def _scores(self, X: Any, size: int | None) -> Floats:
        scores = self._predicted(X, size)[1]
        return self._by_class(np.hstack([0 * scores[:, :1], scores]).T, -np.inf).T

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The share of the rows that it classes rightly. It passes over those with no prediction or no target."""
        check_rows_match(X, y=y, sample_weight=sample_weight)
        predicted, (classes, places) = self.predict(X), classes_of(y)
        if len(places) != len(predicted):
            raise ValueError(f"X has {len(predicted)} rows, but y has {len(places)}")
        weights = np.ones(len(places)) if sample_weight is None else weights_of(sample_weight, len(places))
        is_known = (places >= 0) & pd.notna(predicted)
        return float(np.average(predicted[is_known] == classes[places[is_known]], weights=weights[is_known]))

    def _add_target(self, table: Table, y: Any) -> dict[str, Any]:
        (classes, places), name = classes_of(y), table.free_name(getattr(y, "name", None), "y")
        labels = labels_of(classes)
        if labels and isinstance(labels[0], str):
            table.target = (name, Texts(labels, places, "category"))
        else:
            table.target = (name, np.array([*labels, np.nan])[places])
        labels = [label for label in labels if label not in as_list(self.na)]
        loss = {"loss": "logistic", "positive": str(labels[1])} if len(labels) == 2 else {"loss": "multinomial"}
        return loss | {"class_type": CLASS_TYPES.get(classes.dtype.kind, "text")}

    def _add_weights(self, table: Table, y: Any, sample_weight: Any) -> dict[str, Any]:
        if sample_weight is None and self.class_weight is None:
            return {}
        classes, places = classes_of(y)
        weights = weights_of(1 if sample_weight is None else sample_weight, table.shape[0])
        if len(places) != len(weights):
            raise ValueError(f"X has {len(weights)} rows, but y has {len(places)}")
        is_known = (places >= 0) & np.isfinite(weights)
        totals = np.bincount(places[is_known], weights[is_known], len(classes))
        if self.class_weight == "balanced":
            factors = np.divide(totals.mean(), totals, out=np.zeros(len(classes)), where=totals > 0)
        else:
            factors = compute_class_weight(self.class_weight, classes=classes, y=classes)
        table.weights = weights * np.append(factors, 1)[places]
        if np.count_nonzero(totals * factors) == 1 < len(classes):
            table.weights[(totals * factors)[places] == 0] = NEGLIGIBLE_SHARE * table.weights[table.weights > 0].min()
        return {"weights_are": "relative"} if (factors != 1).any() and self.weights_are is None else {}

    def _take_loss(self, model: _native.Model, y: Any) -> None:
        if model.loss not in ("logistic", "multinomial"):
            raise ValueError(f"the model's loss is {model.loss}, so SubsetRegressor loads it")
        labels = model.classes
        if y is None:
            self.classes_, self._places = np.unique(typed(labels, model.class_type), return_inverse=True)
            return
        classes = classes_of(y)[0]
        is_class = [label not in as_list(self.na) or label in labels for label in labels_of(classes)]
        self.classes_ = classes[is_class]
        # The library orders words without regard to their capitals, and knows no class of weight 0.
        self._places = np.array([labels_of(self.classes_).index(label) for label in labels])

    def _by_class(self, numbers: Floats, otherwise: float) -> Floats:
        """From the model's classes on the first axis to `classes_`."""
        by_class = np.full((len(self.classes_), *numbers.shape[1:]), otherwise, np.float64)
        by_class[self._places] = numbers
        return by_class

    def _by_output(self, numbers: Floats) -> Floats:
        own = numbers if len(numbers) > 1 else np.concatenate([np.zeros_like(numbers), numbers])
        # A class of weight 0 has no coefficients, and an intercept that gives it no chance.
        by_class = self._by_class(own, -np.inf if numbers.ndim == 1 else 0)
        return by_class if len(self.classes_) > 2 else by_class[1:] - by_class[:1]


def typed(labels: list[Any], class_type: str | None) -> NDArray[Any]:
    """A model's classes as they were before it was saved. A file of the command's does not say how that was."""
    if class_type == "boolean" or (class_type is None and set(labels) == {"False", "True"}):
        return np.array([label == "True" for label in labels])
    are_whole = all(isinstance(label, float) and label.is_integer() for label in labels)
    if class_type == "integer" or (class_type is None and are_whole):
        return np.array([int(label) for label in labels])
    return np.array(labels, float if class_type == "float" else None)


def classes_of(y: Any) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The classes in rising order, and each row's place among them, or −1 if it is missing."""
    array = np.asarray(y)
    array = array if array.ndim == 1 else column_or_1d(array, warn=True)
    places, classes = pd.factorize(array)
    if classes.dtype == object and not all(isinstance(label, str) for label in classes):
        if any(isinstance(label, str) for label in classes):
            raise TypeError("the classes in y must all be text, or else none")
        classes = np.array(classes.tolist())
    if classes.dtype.kind == "c":
        raise ValueError("Complex data not supported")
    if classes.dtype.kind == "f" and not (np.isfinite(classes) & (classes == classes.round())).all():
        raise ValueError("Unknown label type: y is continuous, and not classes; SubsetRegressor takes quantities")
    order = np.argsort(classes)
    return classes[order], np.append(np.argsort(order), -1)[places]


def labels_of(classes: NDArray[Any]) -> list[Any]:
    """The classes as a model's file has them: numbers, unless that would lose digits, and else text."""
    is_exact = classes.dtype.kind in "iuf" and (np.abs(classes.astype(float)) < 2**53).all()
    return [float(label) if is_exact else str(label) for label in classes]
