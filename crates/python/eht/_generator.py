"""A user's function as the source of a study's instances."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._arrays import floats
from ._data import data_keys, function_loss, matrix_of

MATRIX_KEYS = ("a", "hessian", "a_validation", "a_test")


@dataclass
class Generator:
    """The native module calls it for each trial of one case."""

    label: str
    function: Callable[[np.random.Generator], Any]

    def __call__(self, seed: int, trial: int) -> tuple[dict[str, Any], dict[str, Any], Any]:
        """The keys of a problem file, those among them that are matrices, and any loss of two functions."""
        try:
            return problem_of(self.function(np.random.default_rng([seed, trial])))
        except Exception as error:
            error.add_note(f"This was in trial {trial} of the problem {self.label!r}.")
            raise


def problem_of(drawn: Any) -> tuple[dict[str, Any], dict[str, Any], Any]:
    if not isinstance(drawn, Mapping):
        raise TypeError(f"the function returned {type(drawn).__name__}, but must return a dict, such as of a and b")
    given = {key: value for key, value in drawn.items() if value is not None}
    if unknown := [key for key in given if key not in _native.problem_keys]:
        raise ValueError(f"unknown key {unknown[0]!r}; the keys are {', '.join(_native.problem_keys)}")
    loss = given.pop("loss", "least_squares")
    matrices = {key: matrix_of(given.pop(key), key) for key in MATRIX_KEYS if key in given}
    keys = {key: value if key == "name" else floats(value, key) for key, value in given.items()}

    # A file's response is b for one loss and y for another. Here either will do.
    wanted = data_keys(loss)[1] if isinstance(loss, str) else "b"
    for suffix in ("", "_validation", "_test"):
        other = ("y" if wanted == "b" else "b") + suffix
        if other in keys and wanted + suffix not in keys:
            keys[wanted + suffix] = keys.pop(other)

    if isinstance(loss, str):
        return keys | {"loss": loss}, matrices, None
    lengths = [drawn["a"].shape[1]] if hasattr(drawn.get("a"), "shape") else []
    lengths += [keys[key].size for key in ("x0", "x_true") if key in keys and keys[key].ndim]
    if not lengths:
        raise ValueError("a loss of two functions needs the vector x0, x_true or a, to tell the length of x")
    return keys, matrices, function_loss(loss, lengths[0])
