"""What the regressor and the classifier share."""

import json
import os
from abc import abstractmethod
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn import get_config
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import assert_all_finite, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _native
from ._arrays import Floats
from ._columns import Columns
from ._figure import Figure
from ._folds import splits_of, subjects_of
from ._frames import check_rows_match, chosen_columns, frame_of, is_frame, names_of
from ._parameters import Parameters
from ._progress import Progress
from ._record import Record
from ._remarks import issue, warn
from ._tables import Table, as_list, cleaned, table_of, weights_of


class SubsetEstimator(SelectorMixin, Parameters, BaseEstimator):
    coef_: Floats
    intercept_: Any
    support_: NDArray[np.bool_]
    size_: int
    notes_: list[str]

    # Under metadata routing, it takes groups without being told to.
    __metadata_request__fit = {"groups": True}

    @abstractmethod
    def _add_target(self, table: Table, y: Any) -> dict[str, Any]:
        """Returns the keywords that choose the loss."""

    @abstractmethod
    def _take_loss(self, model: _native.Model, y: Any) -> None:
        """Learns what it needs from a model. `y` is None if that was loaded."""

    @abstractmethod
    def _by_output(self, numbers: Floats) -> Any:
        """From the model's one number, or one for each class, on the first axis to scikit-learn's layout."""

    def _add_weights(self, table: Table, y: Any, sample_weight: Any) -> dict[str, Any]:
        """Returns the keywords that say what they mean, where the parameters do not."""
        if sample_weight is not None:
            table.weights = weights_of(sample_weight, table.shape[0])
        return {}

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Finds a model of each size, and selects one.

        X is a NumPy array, a SciPy sparse matrix, or a frame of pandas, Polars or Arrow. `weights_are` says what the
        weights mean. `groups` has each row's subject, and goes to the splitter in `cv`. Without a splitter, a
        subject's rows share a fold.
        """
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        check_rows_match(X, y=y, sample_weight=sample_weight, groups=groups)
        table = table_of(X, self, 2, as_list(self.categorical))
        if self.feature_names is not None:
            table.take_names(self.feature_names)
        keywords = self._keywords(table) | self._add_target(table, y) | self._add_weights(table, y, sample_weight)
        if groups is not None and self.subject is not None:
            raise ValueError("groups does not go with `subject`; leave out one")
        if groups is not None and not self.independent:
            table.subjects = ("groups", subjects_of(groups))
        table.splits = splits_of(self.cv, X, y, groups, table.shape[0])
        if table.splits is not None:
            # The splits take the place of these folds, which only say that there are some.
            keywords["cv"] = 2
        with Progress(self.progress) as progress:
            fit = _native.fit(table, keywords, progress)

        columns = Columns(table.shape[1], table.names, dict(fit.categories()), dict(fit.flags()))
        self._take_model(fit.model(keywords), columns, table.given_names, y)
        self._record: Record | None = Record(fit)
        unread = [*keywords["drop"], *(keywords[name] for name in ("subject", "order") if keywords[name] is not None)]
        self._is_read = ~columns.mask(name for name in unread if name in columns.places or not table.names)
        self.notes_ = issue(fit.remarks)
        return self

    def _take_model(self, model: _native.Model, columns: Columns, names: list[str] | None, y: Any) -> None:
        self._take_loss(model, y)
        self._model, self._columns, self.size_ = model, columns, model.selected_size
        self.intercept_, self.coef_, used = self._coefficients(self.size_)
        self.support_ = columns.mask(used)
        self.n_features_in_ = len(self.support_)
        if names is not None:
            self.feature_names_in_ = np.array(names, dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_

    def _coefficients(self, size: int) -> tuple[Any, Floats, list[str]]:
        """The `intercept_` and the `coef_` of this size, and the names of its coefficients."""
        intercepts, named = self._model.coefficients(size)
        numbers = np.zeros((len(intercepts), self._columns.count))
        for name, values in named:
            numbers[:, self._columns.entry(name)] = values
        return self._by_output(np.array(intercepts)), self._by_output(numbers), [name for name, _ in named]

    def _check_places(self, X: Any) -> None:
        """For an X whose columns are taken by their places."""
        if self._record is not None or (self._columns.names is None and self._columns.knows_width):
            validate_data(self, X, reset=False, skip_check_array=True)

    def _check_finite(self, matrix: Any) -> None:
        """As scikit-learn's estimators do, apart from the columns that the fit left out."""
        if self.missing == "error" and self._record is not None:
            assert_all_finite(matrix if self._is_read.all() else matrix[:, self._is_read], input_name="X")

    def _predicted(
        self, X: Any, size: int | None, y: Any = None, sample_weight: Any = None, at: float | None = None
    ) -> tuple[Floats, Floats, dict[str, float]]:
        """The predictions and the scores, with a row for each of X; and with `y`, how good they are."""
        check_is_fitted(self)
        check_rows_match(X, y=y, sample_weight=sample_weight)
        table = table_of(X, self, 1, self._columns.category_keys())
        if table.names is None or self._columns.names is None:
            self._check_places(X)
            # A loaded model does not know the order of the columns that it was fitted to.
            table.names = self._columns.names if self._record is not None else table.names
        if not is_frame(X) and not table.texts:
            self._check_finite(table.numbers)
        if y is not None:
            self._add_target(table, y)
        if sample_weight is not None:
            table.weights = weights_of(sample_weight, table.shape[0])
            if not (table.weights >= 0).all():
                raise ValueError("sample_weight must be at least 0 in every row")
        not_na = [str(code) for code in as_list(self.not_na)]
        keywords = {"size": size, "at": at, "missing": self.missing, "unseen": self.unseen, "not_na": not_na}
        with Progress(self.progress) as progress:
            found = self._model.predict(table, keywords, progress)
        issue(found["remarks"])
        rows = table.shape[0]
        return found["values"].reshape(rows, -1), found["scores"].reshape(rows, -1), found["measures"]

    def transform(self, X: Any) -> Any:
        """The columns of the selected model. Those of a frame are found by their names, and keep their types."""
        check_is_fitted(self)
        if not is_frame(X):
            matrix = check_array(X, dtype=None, accept_sparse="csr", ensure_all_finite=False, estimator=self)
            validate_data(self, matrix, reset=False, skip_check_array=True)
            self._check_finite(matrix)
            return self._transform(matrix)
        frame, places = frame_of(X), np.flatnonzero(self.support_).tolist()
        given, own = names_of(frame), self._columns.names
        if given is None or own is None:
            validate_data(self, X, reset=False, skip_check_array=True)
        else:
            place_of = {cleaned(name): j for j, name in enumerate(given)}
            if lacking := [own[j] for j in places if own[j] not in place_of]:
                raise ValueError(f"X has no column {lacking[0]!r}")
            places = [place_of[own[j]] for j in places]
        output = getattr(self, "_sklearn_output_config", {}).get("transform", get_config()["transform_output"])
        return chosen_columns(frame, places, output)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """The names of the selected model's columns of X."""
        check_is_fitted(self)
        if input_features is None and self.feature_names is not None:
            input_features = as_list(self.feature_names)
        return np.asarray(super().get_feature_names_out(input_features))

    def measures(self, X: Any, y: Any, size: int | None = None, sample_weight: Any = None) -> dict[str, float]:
        """How well it predicts these rows, by the measures that `summary` shows.

        Those are `r2` and `rmse`; or `auc`, `accuracy`, `log_loss` and `brier`; or `concordance`.
        Rows with no prediction, or no known target, are passed over.
        """
        measures = self._predicted(X, size, y, sample_weight)[2]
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
        return np.array([self._coefficients(size)[1] for size in self._model.sizes])

    @property
    def feature_importances_(self) -> Floats:
        """For each column of X, the norm of its standardised coefficients."""
        squares = np.zeros(len(self.support_))
        for name, effect in self._own_record(AttributeError).effects:
            squares[self._columns.source(name)] += effect**2
        return np.sqrt(squares)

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
        """All that `eht fit --json` prints, such as the measures, the ratios and the calibration."""
        return self._own_record(AttributeError).result

    @property
    def stand_ins_(self) -> dict[str, list[str]]:
        """For each selected column: itself, and then those that could take its place, from the likeliest."""
        return dict(self.result_["stand_ins"])

    @property
    def intervals_(self) -> pd.DataFrame:
        """The `estimate`, `low` and `high` of each kept or selected column. An open end is infinite."""
        if self.result_["intervals"] is None:
            raise AttributeError("intervals_ needs a fit with intervals=True")
        ends = pd.DataFrame.from_dict(self.result_["intervals"], orient="index", columns=["low", "high"], dtype=float)
        ends.insert(0, "estimate", pd.Series(self.result_["interval_estimates"], dtype=float))
        return ends.fillna({"low": -np.inf, "high": np.inf})

    def summary(self, details: bool = False) -> str:
        """The tables that `eht fit` prints, with its notes. The details are every size and its runners-up."""
        return "\n\n".join([self._own_record(ValueError).texts[bool(details)], "\n".join(self.notes_)]).rstrip()

    def plot(self, file: str | os.PathLike[str] | None = None) -> Figure:
        """Draws the path, with any intervals and the calibration of classes. A `file` ends in .svg or .pdf."""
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

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_build": _native.build}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if (build := state.pop("_build", "an earlier release")) != _native.build:
            warn(f"this is {_native.build}, and may misread a pickle of {build}; use `save` to keep a model")
        super().__setstate__(state)

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.missing != "error"
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
