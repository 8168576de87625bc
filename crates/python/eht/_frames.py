"""The columns of a frame, by their types. Narwhals reads those of pandas, Polars and Arrow alike."""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
from narwhals.stable.v2.dependencies import is_into_dataframe, is_into_series
from numpy.typing import NDArray

from ._arrays import Floats, contiguous

# What pandas may find in a column of Python's objects.
NUMBER_OBJECTS = {"integer", "floating", "mixed-integer-float", "decimal"}
DATE_OBJECTS = {"date", "datetime", "datetime64", "time", "period"}
DURATION_OBJECTS = {"timedelta", "timedelta64"}


class Texts(NamedTuple):
    """A column that is not of numbers: its different values, and each row's place among them, or −1."""

    distinct: list[str]
    places: NDArray[np.int64]
    kind: Literal["text", "category", "ordered", "dates"]


def is_frame(value: object) -> bool:
    return not isinstance(value, np.ndarray) and is_into_dataframe(value)


def is_series(value: object) -> bool:
    return not isinstance(value, np.ndarray) and is_into_series(value)


def frame_of(value: Any) -> nw.DataFrame[Any]:
    frame: nw.DataFrame[Any] = nw.from_native(value, eager_only=True)
    return frame


def names_of(frame: nw.DataFrame[Any]) -> list[str] | None:
    """None unless they are text, as scikit-learn has it."""
    names = frame.columns
    texts = sum(isinstance(name, str) for name in names)
    if 0 < texts < len(names):
        raise TypeError("the columns' names must all be text, or else none; try X.columns = X.columns.astype(str)")
    return names if texts else None


def check_rows_match(X: Any, **beside: Any) -> None:
    """Refuses a vector whose index is that of X in another order, since either may say which row is which."""
    if not isinstance(X, pd.DataFrame):
        return
    for name, vector in beside.items():
        is_other = isinstance(vector, pd.Series | pd.DataFrame) and not vector.index.equals(X.index)
        if is_other and len(vector) == len(X) and vector.index.isin(X.index).all():
            raise ValueError(
                f"{name} has the index of X in another order; give {name}.loc[X.index] to match the rows by their "
                f"labels, or {name}.to_numpy() to match them by their places"
            )


def split(frame: nw.DataFrame[Any], coded: Collection[int]) -> tuple[NDArray[Any], dict[int, Texts]]:
    """A matrix of its columns of numbers, and the others by their places. A frame of one block is not copied.

    Whole numbers at the `coded` places are the codes of a category, so they keep every digit.
    """
    native = frame.to_native()
    # pandas tells its own types far faster, which matters with thousands of columns.
    if isinstance(native, pd.DataFrame) and not coded:
        types = set(native.dtypes)
        if all(isinstance(it, np.dtype) and it.kind in "iuf" for it in types):
            return contiguous(native.to_numpy(np.float32 if types == {np.dtype("f4")} else np.float64)), {}
    if not isinstance(native, pd.DataFrame) and set(frame.schema.values()) in ({nw.Float64()}, {nw.Float32()}):
        return contiguous(frame.to_numpy()), {}
    columns = [values_of(column, j in coded) for j, column in enumerate(frame.iter_columns())]
    numbers = [column for column in columns if not isinstance(column, Texts)]
    texts = {j: column for j, column in enumerate(columns) if isinstance(column, Texts)}
    return np.array(numbers).reshape(len(numbers), len(frame)).T, texts


def values_of(value: Any, is_coded: bool = False) -> Floats | Texts:
    """A duration is a number of days."""
    series = nw.from_native(value, series_only=True)
    dtype = series.dtype
    if dtype.is_nested() or dtype == nw.Binary:
        raise TypeError(f"the column {series.name!r} must hold numbers or text, but holds {dtype}")
    if isinstance(native := series.to_native(), pd.Series):
        return pandas_values(native, is_coded)
    if dtype == nw.Duration:
        return in_days(series.to_numpy())
    if dtype.is_numeric() and not (is_coded and dtype.is_integer()):
        return np.asarray(series.cast(nw.Float64).to_numpy(), np.float64)
    if dtype == nw.Object:
        return pandas_values(pd.Series(series.to_list(), name=series.name), is_coded)
    places, distinct = pd.factorize(series.cast(nw.String).to_numpy())
    if dtype in (nw.Enum, nw.Categorical) and nw.is_ordered_categorical(series):
        levels = dtype.categories if isinstance(dtype, nw.Enum) else series.cat.get_categories()
        return ordered([str(level) for level in levels], distinct, places)
    kind: Any = "dates" if dtype.is_temporal() else "text" if dtype == nw.String else "category"
    return Texts(distinct.tolist(), places.astype(np.int64), kind)


def pandas_values(series: Any, is_coded: bool) -> Floats | Texts:
    """Only pandas has columns of Python's objects, which narwhals does not look into."""
    dtype = series.dtype
    found = pd.api.types.infer_dtype(series) if dtype.kind == "O" else ""
    if dtype.kind == "c" or found == "complex":
        raise TypeError(f"the column {series.name!r} holds complex numbers")
    if dtype.kind == "m" or found in DURATION_OBJECTS:
        return in_days(series)
    are_codes = is_coded and (dtype.kind in "iu" or found == "integer")
    if (dtype.kind in "iuf" or found in NUMBER_OBJECTS) and not are_codes:
        is_plain = isinstance(dtype, np.dtype) and dtype.kind != "O"
        return np.asarray(series.to_numpy(np.float64) if is_plain else series.to_numpy(np.float64, na_value=np.nan))
    try:
        places, distinct = pd.factorize(series)
    except TypeError as cause:
        raise TypeError(f"the column {series.name!r} must hold numbers or text, but has an {cause}") from None
    labels, places = distinct.astype(str).tolist(), places.astype(np.int64)
    if isinstance(dtype, pd.CategoricalDtype):
        return ordered(dtype.categories.astype(str).tolist(), labels, places)
    if dtype.kind == "M" or found in DATE_OBJECTS:
        return Texts(labels, places, "dates")
    return Texts(labels, places, "category" if are_codes or dtype.kind == "b" or found == "boolean" else "text")


def in_days(durations: Any) -> Floats:
    return np.asarray(pd.to_timedelta(pd.Series(durations)) / pd.Timedelta(days=1), np.float64)


def ordered(levels: list[str], distinct: Any, places: NDArray[Any]) -> Texts:
    """The same texts, in the order of the levels that their type states."""
    place_of = {level: place for place, level in enumerate(levels)}
    # The last is for the place −1.
    return Texts(levels, np.array([*map(place_of.get, distinct), -1], np.int64)[places], "ordered")


def chosen_columns(frame: nw.DataFrame[Any], places: list[int], output: str) -> Any:
    """Some columns, with their types, in the container that scikit-learn's `set_output` names."""
    chosen = frame[:, places]
    if output == "default":
        return chosen.to_numpy() if places else np.empty((len(frame), 0))
    if output == str(chosen.implementation):
        return chosen.to_native()
    # By way of lists, since the direct conversion between pandas and Polars needs pyarrow.
    backend: Any = output
    return nw.from_dict(chosen.to_dict(as_series=False), backend=backend).to_native()
