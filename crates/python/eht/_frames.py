"""The columns of pandas and Polars, by their types."""

import sys
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._arrays import Floats, contiguous

# What pandas may find in a column of Python's objects.
NUMBER_OBJECTS = {"integer", "floating", "mixed-integer-float", "decimal"}
DATE_OBJECTS = {"date", "datetime", "datetime64", "time", "timedelta", "timedelta64", "period"}


class Texts(NamedTuple):
    """A column that is not of numbers: its different values, and each row's place among them, or −1."""

    distinct: list[str]
    places: NDArray[np.int64]
    kind: Literal["text", "category", "dates"]


def is_polars(value: object, kind: str) -> bool:
    # Nobody has such an object without having imported Polars, which this package does not need.
    return "polars" in sys.modules and isinstance(value, getattr(sys.modules["polars"], kind))


def is_frame(value: object) -> bool:
    return isinstance(value, pd.DataFrame) or is_polars(value, "DataFrame")


def is_series(value: object) -> bool:
    return isinstance(value, pd.Series) or is_polars(value, "Series")


def names_of(frame: Any) -> list[str] | None:
    """None unless they are text, as scikit-learn has it."""
    names = frame.columns.tolist() if isinstance(frame, pd.DataFrame) else frame.columns
    texts = sum(isinstance(name, str) for name in names)
    if 0 < texts < len(names):
        raise TypeError("the columns' names must all be text, or else none; try X.columns = X.columns.astype(str)")
    return names if texts else None


def split(frame: Any) -> tuple[NDArray[Any], dict[int, Texts]]:
    """A matrix of its columns of numbers, and the others by their places. A frame of one block is not copied."""
    if isinstance(frame, pd.DataFrame):
        types = frame.dtypes.tolist()
        numeric = {it: it.kind in "iuf" and not isinstance(it, pd.CategoricalDtype) for it in set(types)}
        is_single = all(it == np.float32 for it in numeric)
    else:
        types = frame.dtypes
        numeric = {it: it.is_numeric() for it in set(types)}
        is_single = all(it == sys.modules["polars"].Float32 for it in numeric)
    if all(numeric.values()):
        return contiguous(matrix_of(frame, is_single)), {}
    series = frame.items() if isinstance(frame, pd.DataFrame) else enumerate(frame)
    columns = [values_of(column) for _, column in series]
    numbers = [column for column in columns if not isinstance(column, Texts)]
    texts = {j: column for j, column in enumerate(columns) if isinstance(column, Texts)}
    return np.array(numbers).reshape(len(numbers), len(frame)).T, texts


def matrix_of(frame: Any, is_single: bool) -> NDArray[Any]:
    if isinstance(frame, pd.DataFrame):
        return np.asarray(frame.to_numpy(dtype=np.float32 if is_single else np.float64))
    return np.asarray((frame if is_single else frame.cast(sys.modules["polars"].Float64)).to_numpy())


def values_of(series: Any) -> Floats | Texts:
    return pandas_values(series) if isinstance(series, pd.Series) else polars_values(series)


def pandas_values(series: Any) -> Floats | Texts:
    dtype = series.dtype
    found = pd.api.types.infer_dtype(series) if dtype.kind == "O" else ""
    if dtype.kind == "c" or found == "complex":
        raise TypeError(f"the column {series.name!r} holds complex numbers")
    if dtype.kind in "iuf" or found in NUMBER_OBJECTS:
        is_plain = isinstance(dtype, np.dtype) and dtype.kind != "O"
        return np.asarray(series.to_numpy(np.float64) if is_plain else series.to_numpy(np.float64, na_value=np.nan))
    try:
        places, distinct = pd.factorize(series)
    except TypeError as cause:
        raise TypeError(f"the column {series.name!r} must hold numbers or text, but has an {cause}") from None
    labels, places = distinct.astype(str).tolist(), places.astype(np.int64)
    if dtype.kind in "Mm" or found in DATE_OBJECTS:
        return Texts(labels, places, "dates")
    return Texts(labels, places, "category" if dtype.kind == "b" or found in ("categorical", "boolean") else "text")


def polars_values(series: Any) -> Floats | Texts:
    polars, dtype = sys.modules["polars"], series.dtype
    if dtype.is_numeric():
        return np.asarray(series.cast(polars.Float64).to_numpy())
    if dtype.is_nested() or dtype in (polars.Object, polars.Binary):
        raise TypeError(f"the column {series.name!r} must hold numbers or text, but holds {dtype}")
    texts = (series.to_physical() if dtype == polars.Duration else series).cast(polars.String)
    distinct = texts.drop_nulls().unique(maintain_order=True).to_list()
    places = texts.cast(polars.Enum(distinct)).to_physical().cast(polars.Int64).fill_null(-1).to_numpy()
    if dtype.is_temporal():
        return Texts(distinct, places, "dates")
    return Texts(distinct, places, "text" if dtype == polars.String else "category")
