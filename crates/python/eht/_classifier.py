"""Two classes, or several."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import ClassifierMixin
from sklearn.utils import column_or_1d

from ._arrays import Floats
from ._estimator import SubsetEstimator
from ._frames import Texts
from ._tables import Table, as_list


@dataclass(kw_only=True, repr=False, eq=False)
class SubsetClassifier(ClassifierMixin, SubsetEstimator):
    """Logistic or multinomial regression on few columns. By default it selects a model for prediction.

    Its parameters are those of `SubsetRegressor`, without `loss`, `exposure`, `time` and `huber_delta`. So are its
    attributes, apart from these.

    Attributes
    ----------
    classes_ : array
        In rising order.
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

    def predict(self, X: Any, size: int | None = None) -> NDArray[Any]:
        """The likeliest class, by the selected model or that of this size.

        A row that `missing="drop"` leaves out gets None.
        """
        scores = self.decision_function(X, size)
        classes = self.classes_[scores.argmax(axis=1) if scores.ndim == 2 else (scores > 0).astype(int)]
        is_left_out = np.isnan(scores.reshape(len(scores), -1)[:, 0])
        return np.where(is_left_out, np.array(None), classes) if is_left_out.any() else classes

    def predict_proba(self, X: Any, size: int | None = None) -> Floats:
        """The probability of each of `classes_`, with a row for each row of X."""
        values = self._predicted(X, size)[0]
        return (np.hstack([1 - values, values]) if values.shape[1] == 1 else values)[:, self._order]

    def decision_function(self, X: Any, size: int | None = None) -> Floats:
        """The log-odds of the second class, or with more classes the score of each."""
        scores = self._predicted(X, size)[1]
        by_class = np.hstack([0 * scores[:, :1], scores])[:, self._order]
        return by_class if len(self.classes_) > 2 else by_class[:, 1] - by_class[:, 0]

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """The share of the rows that it classes rightly. It passes over those with no prediction or no target."""
        predicted, (classes, places) = self.predict(X), classes_of(y)
        if len(places) != len(predicted):
            raise ValueError(f"X has {len(predicted)} rows, but y has {len(places)}")
        weights = np.ones(len(places)) if sample_weight is None else np.asarray(sample_weight)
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
        return {"loss": "logistic", "positive": str(labels[1])} if len(labels) == 2 else {"loss": "multinomial"}

    def _take_loss(self, file: dict[str, Any], y: Any) -> None:
        if file["loss"] not in ("logistic", "multinomial"):
            raise ValueError(f"the model's loss is {file['loss']}, so SubsetRegressor loads it")
        labels, self._is_multinomial = file["classes"], file["loss"] == "multinomial"
        if y is None:
            own = np.array([int(it) if isinstance(it, float) and it.is_integer() else it for it in labels])
        else:
            classes = classes_of(y)[0]
            own = classes[[labels_of(classes).index(label) for label in labels]]
        # The library orders words without regard to their capitals.
        self._order = np.argsort(own)
        self.classes_ = own[self._order]

    def _by_output(self, numbers: Floats) -> Floats:
        by_class = (numbers if self._is_multinomial else np.stack([np.zeros_like(numbers), numbers]))[self._order]
        return by_class if len(self.classes_) > 2 else by_class[1:] - by_class[:1]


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
