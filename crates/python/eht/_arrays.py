"""Users' arrays and values, in the few forms that the native module takes."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats: TypeAlias = NDArray[np.float64]


def is_native_matrix(value: Any) -> bool:
    return type(value) in (np.ndarray, np.memmap) and value.ndim == 2 and value.dtype in (np.float64, np.float32)


def floats(value: Any, name: str) -> Floats:
    """An array of any shape. What is masked becomes NaN."""
    try:
        array = np.ma.asarray(value) if np.ma.isMaskedArray(value) else np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"it holds {'text' if array.dtype.kind in 'SU' else array.dtype}")
        return np.require(np.ma.filled(array.astype(np.float64, copy=False), np.nan), requirements="A")
    except (TypeError, ValueError) as cause:
        kind = TypeError if isinstance(cause, TypeError) else ValueError
        raise kind(f"{name} must be real numbers, but {cause}") from None


def contiguous(matrix: NDArray[Any]) -> NDArray[Any]:
    """The matrix itself, if it is stored by rows or by columns."""
    flags = matrix.flags
    return matrix if flags.aligned and (flags.c_contiguous or flags.f_contiguous) else np.array(matrix, order="F")


def by_columns(matrix: Any) -> Any:
    """A sparse matrix of any format, compressed by columns and with each entry once."""
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"the sparse matrix must hold real numbers, but holds {matrix.dtype}")
    matrix = sparse.csc_array(matrix, dtype=np.float64)
    if not matrix.has_canonical_format:
        # Otherwise this would change the user's own arrays.
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def plain(value: Any, key: str) -> Any:
    """A dict's value in the types that TOML has. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {str(name): plain(item, str(name)) for name, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item, key) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not isinstance(value, bool | int | float | str):
        advice = "; give a function to add_solver" if callable(value) else ""
        raise TypeError(f"{key} has {value!r}, which a study cannot hold{advice}")
    return value
