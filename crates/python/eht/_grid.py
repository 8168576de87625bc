"""A user's function at every combination of the parameters that are axes."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ._origin import written

MOST_POINTS = 10_000


class Point(NamedTuple):
    # The parameters that vary, with their values here.
    place: list[tuple[str, str]]
    call: partial[Any]


class Grid:
    def __init__(self, kind: str, label: str, function: Callable[..., Any], parameters: dict[str, Any]) -> None:
        if not isinstance(label, str) or not callable(function):
            raise TypeError(f"a {kind} needs a label and a function, but these are {label!r} and {function!r}")
        axes = {name: values for name, values in parameters.items() if is_axis(values)}
        if empty := [name for name, values in axes.items() if len(values) == 0]:
            raise ValueError(f"{empty[0]} is an empty list")
        if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
            raise ValueError(f"the lists span {count} combinations, and the most is {MOST_POINTS}")
        axes = {name: values.tolist() if isinstance(values, np.ndarray) else [*values] for name, values in axes.items()}
        self.function, self.parameters = function, parameters | axes
        self.points = []
        for values in itertools.product(*axes.values()):
            chosen = dict(zip(axes, values, strict=True))
            place = [(name, label_of(value)) for name, value in chosen.items() if len(axes[name]) > 1]
            self.points.append(Point(place, partial(function, **(parameters | chosen))))


def is_axis(value: Any) -> bool:
    return isinstance(value, list | range) or (isinstance(value, np.ndarray) and value.ndim == 1)


def label_of(value: Any) -> str:
    if isinstance(value, float):
        # `np.linspace` gives such numbers as 0.30000000000000004.
        return str(float(f"{value:.12g}"))
    return written(value) if callable(value) else str(value)
