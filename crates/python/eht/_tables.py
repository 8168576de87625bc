"""An estimator's X and y, as the native module takes them."""

import unicodedata
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils import check_array

from ._arrays import Floats, by_columns, contiguous, floats, is_native_matrix
from ._frames import Texts, frame_of, is_frame, names_of, split


@dataclass
class Table:
    numbers: Any
    # Without names, the columns are called 1, 2, and so on.
    names: list[str] | None = None
    texts: dict[int, Texts] = field(default_factory=dict)
    # The frame's own names, which may have spaces around them.
    given_names: list[str] | None = None
    target: tuple[str, Floats | Texts] | None = None
    times: tuple[str, Floats] | None = None
    weights: Floats | None = None
    subjects: tuple[str, Floats] | None = None
    splits: list[list[NDArray[np.uintp]]] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.numbers.shape[0], self.numbers.shape[1] + len(self.texts)

    def name_of(self, column: object, parameter: str) -> str:
        """The name of a column that a parameter gives by its name, or by its place from 0."""
        if isinstance(column, str) and self.names is not None:
            return column
        if isinstance(column, bool) or not isinstance(column, Integral):
            forms = "their places from 0, since X has no names" if self.names is None else "name or place"
            raise TypeError(f"{parameter} has {column!r}, but must give columns by {forms}")
        width = self.shape[1]
        if not -width <= int(column) < width:
            raise ValueError(f"{parameter} has the column {column}, but X has only {width}")
        return str(int(column) % width + 1) if self.names is None else self.names[int(column)]

    def names_of(self, columns: object, parameter: str) -> list[str]:
        """The same for one column or several."""
        return [self.name_of(column, parameter) for column in as_list(columns)]

    def take_names(self, names: Any) -> None:
        """Names the columns of an array or a sparse matrix."""
        given = as_list(names)
        if not all(isinstance(name, str) for name in given):
            raise TypeError("feature_names must all be text")
        if len(given) != self.shape[1]:
            raise ValueError(f"feature_names has {len(given)} names, but X has {self.shape[1]} columns")
        if self.given_names not in (None, given):
            raise ValueError("feature_names differs from the names that X has; leave it out")
        self.names = [cleaned(name) for name in given]

    def free_name(self, wanted: object, otherwise: str) -> str:
        """A name for a vector beside the columns, which none of them has."""
        name = cleaned(wanted) if isinstance(wanted, str) and wanted.strip() else otherwise
        while name in (self.names or ()):
            name += "_"
        return name


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if np.iterable(value) and not isinstance(value, str) else [value]


def cleaned(name: str) -> str:
    """A name as it would be read from a CSV's header."""
    return unicodedata.normalize("NFC", name.strip())


def table_of(X: Any, estimator: object, least_rows: int, categories: list[Any]) -> Table:
    """`categories` are the names or the places of the columns that are categories whatever they hold."""
    if categories and isinstance(X, np.ndarray) and X.ndim == 2 and X.dtype.kind in "iu":
        X = pd.DataFrame(X)
    frame = frame_of(X) if is_frame(X) else None
    if frame is not None and len(frame) >= least_rows and (width := frame.shape[1]) > 0:
        given = names_of(frame)
        names = given and [cleaned(name) for name in given]
        coded = {int(it) % width for it in categories if isinstance(it, Integral)}
        coded |= {j for j, name in enumerate(names or ()) if name in categories}
        numbers, texts = split(frame, coded)
        return Table(numbers, names, texts, given)
    if np.ma.isMaskedArray(X):
        X = floats(X, "X")
    # scikit-learn's own check is slow for a small fit, but has the errors that its users know.
    if not (is_native_matrix(X) and X.shape[0] >= least_rows and X.shape[1] > 0):
        options = {"ensure_all_finite": False, "ensure_min_samples": least_rows, "estimator": estimator}
        X = check_array(X, accept_sparse=True, dtype=[np.float64, np.float32], input_name="X", **options)
    return Table(by_columns(X) if sparse.issparse(X) else contiguous(X))


def weights_of(sample_weight: Any, rows: int) -> Floats:
    weights = floats(sample_weight, "sample_weight")
    if weights.shape not in ((), (rows,)):
        raise ValueError(f"sample_weight has the shape {weights.shape}, but X has {rows} rows")
    if not weights.any():
        raise ValueError("sample_weight is zero in every row")
    return np.full(rows, weights)
