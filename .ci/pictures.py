"""Reads the curves of a performance profile back from its SVG, and compares them with numbers."""

import csv
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

# For each solver, its share of solved problems at t = 1 and at every t where that rises.
Steps = dict[str, dict[float, float]]

# The curves are compared at these shares of the picture's width.
PLACES = np.linspace(0.001, 0.999, 500)


def read_steps(lines: Iterable[str]) -> Steps:
    """Reads CSV whose columns are the solver, t and the share."""
    steps: Steps = {}
    for solver, t, share in list(csv.reader(lines))[1:]:
        own = steps.setdefault(solver, {1.0: 0.0})
        if float(share) > max(own.values()):
            own[float(t)] = float(share)
    return steps


def drawn_lines(svg: Path) -> list[np.ndarray]:
    """The corners of every visible line that is made of straight pieces and runs from left to right."""
    lines: list[np.ndarray] = []
    for element in ElementTree.parse(svg).iter():
        path = element.get("d", "")
        if re.fullmatch(r"\s*M[-\d.,\sL]+", path) and "stroke:none" not in element.get("style", ""):
            corners = np.array(re.findall(r"-?[\d.]+", path), dtype=float).reshape(-1, 2)
            # gnuplot cuts a long line into several paths.
            if lines and len(lines[-1]) > 50 and (lines[-1][-1] == corners[0]).all():
                corners = np.vstack([lines.pop(), corners])
            lines.append(corners)
    return [line for line in lines if (np.diff(line[:, 0]) >= 0).all() and line[-1, 0] > line[0, 0]]


def heights(xs: np.ndarray, ys: np.ndarray, left: float, right: float) -> np.ndarray:
    """A staircase's height at each of the places."""
    return ys[np.searchsorted(xs, left + PLACES * (right - left), side="right") - 1]


def shows(svg: Path, steps: Steps, right: float, scale: Callable, tolerance: float) -> bool:
    """Whether each solver has a line of its own that follows its steps, all on one pair of axes.

    The lines run from t = 1 to `right`, on the axis that `scale` gives. `tolerance` is the mean
    difference in share that is allowed.
    """
    wanted = [
        heights(scale(np.array([*own])), np.array([*own.values()]), scale(1.0), scale(right)) for own in steps.values()
    ]
    tallest = max(wanted, key=np.ptp)
    lines = drawn_lines(svg)
    # The axes are not read. Each line in turn is taken for the tallest curve, which fixes them.
    for guess in lines:
        ends = guess[[0, -1], 0]
        alike = [line for line in lines if np.allclose(line[[0, -1], 0], ends, atol=0.5)]
        levels = heights(guess[:, 0], guess[:, 1], *ends)
        if levels[-1] >= levels[0]:
            continue
        slope = np.ptp(tallest) / (levels[-1] - levels[0])
        unused = [tallest[0] + slope * (heights(line[:, 0], line[:, 1], *ends) - levels[0]) for line in alike]
        for curve in wanted:
            errors = [np.abs(drawn - curve).mean() for drawn in unused]
            if min(errors, default=np.inf) > tolerance:
                break
            del unused[int(np.argmin(errors))]
        else:
            return True
    return False
