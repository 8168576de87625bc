"""What the regressor and the classifier share."""

import json
import os
from abc import abstractmethod
from numbers import Integral
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import assert_all_finite
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _native
from ._arrays import Floats
from ._columns import Columns
from ._figure import Figure
from ._folds import fold_of_rows
from ._frames import is_frame
from ._parameters import Parameters
from ._progress import Progress
from ._record import Record
from ._remarks import warn
from ._tables import Table, table_of, weights_of


class SubsetEstimator(SelectorMixin, Parameters, BaseEstimator):
    coef_: Floats
    intercept_: Any
    support_: NDArray[np.bool_]
    size_: int
    notes_: list[str]

    @abstractmethod
    def _add_target(self, table: Table, y: Any) -> dict[str, Any]:
        """Returns the keywords that choose the loss."""

    @abstractmethod
    def _take_loss(self, file: dict[str, Any], y: Any) -> None:
        """Learns what it needs from a model's file. `y` is None if that was loaded."""

    @abstractmethod
    def _by_output(self, numbers: Floats) -> Any:
        """From the file's one number, or one for each class, on the first axis to scikit-learn's layout."""

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Finds a model of each size, and selects one.

        X is a NumPy array, a SciPy sparse matrix, or a frame of pandas or Polars. A row of weight 2 counts as that
        row twice. Rows are matched by their places, and not by a frame's index.
        """
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        table = table_of(X, self, least_rows=2)
        keywords = self._keywords(table) | self._add_target(table, y)
        if sample_weight is not None:
            table.weights = weights_of(sample_weight, table.shape[0])
        if not (self.cv is None or isinstance(self.cv, Integral)):
            table.folds = fold_of_rows(self.cv, X, y, table.shape[0])
        with Progress(self.progress) as progress:
            fit = _native.fit(table, keywords, progress)

        columns = Columns(table.shape[1], table.names, dict(fit.categories()))
        self._take_model(fit.model(), columns, table.given_names, y)
        self._record: Record | None = Record(fit)
        self.notes_ = fit.remarks
        warn(self.notes_)
        return self

    def _take_model(self, model: _native.Model, columns: Columns, names: list[str] | None, y: Any) -> None:
        file = json.loads(model.selected_json())
        self._take_loss(file, y)
        selected = file["selected"]
        self._model, self._columns, self.size_ = model, columns, selected["size"]
        self.coef_, self.intercept_ = self._coefficients(selected), self._by_output(np.array(selected["intercept"]))
        self.support_ = columns.mask(selected["coefficients"])
        self.n_features_in_ = len(self.support_)
        if names is not None:
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_

    def _coefficients(self, entry: dict[str, Any]) -> Any:
        by_class = [len(entry["intercept"])] if isinstance(entry["intercept"], list) else []
        numbers = np.zeros((*by_class, self._columns.count))
        for name, value in entry["coefficients"].items():
            numbers[..., self._columns.entry(name)] = value
        return self._by_output(numbers)

    def _predicted(self, X: Any, size: int | None, y: Any = None) -> tuple[Floats, Floats, dict[str, float]]:
        """The predictions and the scores, with a row for each of X; and with `y`, how good they are."""
        check_is_fitted(self)
        table = table_of(X, self, least_rows=1)
        is_by_place = not is_frame(X) or table.names is None or self._columns.names is None
        # A loaded model does not know the order of the columns that it was fitted to.
        if is_by_place and self._record is not None:
            validate_data(self, X, reset=False, skip_check_array=True)
            table.names = self._columns.names
        if self.missing == "error" and not is_frame(X):
            assert_all_finite(table.numbers, input_name="X")
        if y is not None:
            self._add_target(table, y)
        with Progress(self.progress) as progress:
            found = self._model.predict(table, {"size": size, "missing": self.missing, "unseen": self.unseen}, progress)
        warn(found["remarks"])
        rows = table.shape[0]
        return found["values"].reshape(rows, -1), found["scores"].reshape(rows, -1), found["measures"]

    def measures(self, X: Any, y: Any, size: int | None = None) -> dict[str, float]:
        """How well it predicts these rows: `r2` and `rmse`, or `auc` and `accuracy`, or `concordance`.

        Rows with no prediction, or no known target, are passed over.
        """
        measures = self._predicted(X, size, y)[2]
        if not measures:
            raise ValueError("no row has both a prediction and a target that the model knows")
        return measures

    @property
    def coef_names_(self) -> list[str]:
        """The name of each entry of `coef_`. A level's is `column=level`, and an array's columns are 1, 2, …."""
        check_is_fitted(self)
        return self._columns.entry_names()

    @property
    def coef_path_(self) -> Floats:
        """`coef_` for each size of `path_`, along a new first axis."""
        check_is_fitted(self)
        return np.array([self._coefficients(entry) for entry in json.loads(self._model.json())["path"]])

    @property
    def path_(self) -> pd.DataFrame:
        """A row for each size: its `loss`, its criteria, its `coefficients` by name, and its proof.

        `proved` says whether no model of that size is better. Otherwise `gap` is the share by which one may be, and
        `lower_bound` the least loss that any can have. A loaded model has no proofs.
        """
        check_is_fitted(self)
        entries = (json.loads(self._model.json()) if self._record is None else self._record.result)["path"]
        path = pd.DataFrame(entries).set_index("size")
        numbers = ["loss", "ebic", "bic", "aic", "cv_error", "cv_se", "lower_bound", "gap"]
        return path.astype({name: float for name in numbers if name in path})

    @property
    def result_(self) -> dict[str, Any]:
        """All that `eht fit --json` prints, such as the measures, the ratios and the standard errors."""
        return self._own_record(AttributeError).result

    def summary(self, details: bool = False) -> str:
        """The tables that `eht fit` prints, with its notes. The details are every size and its runners-up."""
        return "\n\n".join([self._own_record(ValueError).texts[bool(details)], "\n".join(self.notes_)]).rstrip()

    def plot(self, file: str | os.PathLike[str] | None = None) -> Figure:
        """Draws the loss and the standardised coefficients by size. A `file` ends in .svg or .pdf."""
        plot = _native.Plot(self._own_record(ValueError).plot_data)
        figure = Figure(plot.svg(), "The loss and the standardised coefficients, by size.")
        if file is not None:
            suffix = Path(file).suffix.lower()
            if suffix not in (".svg", ".pdf"):
                raise ValueError(f"{os.fspath(file)} must end in .svg or .pdf")
            Path(file).write_bytes(plot.pdf() if suffix == ".pdf" else figure.svg.encode())
        return figure

    def _own_record(self, error: type[Exception]) -> Record:
        check_is_fitted(self)
        if self._record is None:
            raise error("a model's file holds only what predicting needs; pickle the estimator to keep the rest")
        return self._record

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes the model of every size as JSON, for `load` and for `eht predict`. Later releases read it too."""
        check_is_fitted(self)
        self._model.write(file)

    @classmethod
    def load(cls, file: str | os.PathLike[str]) -> Self:
        """Reads a file from `save` or from `eht fit --model`. It knows only the columns that some size uses."""
        model = _native.Model.read(file)
        content = json.loads(model.json())
        estimator, columns = cls(missing=content["missing"], na=content.get("na")), Columns.of_file(content)
        estimator._take_model(model, columns, columns.names, None)
        estimator._record, estimator.notes_ = None, []
        return estimator

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.missing != "error"
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
