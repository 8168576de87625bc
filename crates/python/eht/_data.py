"""The matrix or the two functions of a loss, in the forms that the native module takes."""

from collections.abc import Callable
from typing import Any

from scipy import sparse

from ._arrays import Floats, by_columns, contiguous, floats, is_native_matrix


def data_keys(loss: str) -> tuple[str, str]:
    """What a problem file calls the matrix and the response of a loss."""
    return {"least_squares": ("a", "b"), "quadratic": ("hessian", "linear")}.get(loss, ("a", "y"))


def function_loss(loss: Any, length: int) -> tuple[int, Any, Any]:
    if not isinstance(loss, tuple | list) or len(loss) != 2 or not all(map(callable, loss)):
        raise TypeError(f"loss is {loss!r}, but must be a name, or a pair of functions for f and its gradient")
    return length, checked(loss[0], "the loss's value", 1), checked(loss[1], "the loss's gradient", length)


def matrix_of(a: Any, name: str) -> Any:
    if sparse.issparse(a) and a.ndim == 2:
        return by_columns(a)
    if hasattr(a, "matvec") and hasattr(a, "rmatvec"):
        rows, columns = a.shape
        return (
            (rows, columns),
            checked(a.matvec, f"{name}.matvec", rows),
            checked(a.rmatvec, f"{name}.rmatvec", columns),
        )
    matrix = a if is_native_matrix(a) else floats(a, name)
    if matrix.ndim != 2:
        raise ValueError(f"{name} has the shape {matrix.shape}, but must be a matrix")
    return contiguous(matrix)


def checked(function: Callable[[Floats], Any], name: str, length: int) -> Callable[[Floats], Floats]:
    """The same function, whose result is a vector of this length."""

    def call(x: Floats) -> Floats:
        value = function(x)
        if value is None:
            raise TypeError(f"{name} is None; the function must return it")
        result = floats(value, name).ravel()
        if len(result) != length:
            raise ValueError(f"{name} has {len(result)} entries, but needs {length}")
        return result

    return call
