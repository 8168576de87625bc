"""What a study has left, as data frames and figures."""

import html
import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from . import _native
from ._figure import Figure
from ._function_solver import TRACEBACKS
from ._grid import label_of
from ._plot import draw
from ._progress import Progress

KEYS = ["study", "case", "solver", "trial"]
COUNTS = ["trial", "rows", "columns", "size", "nonzeros", "case_nonzeros", "iterations"]
TRUTHS = ["solved", "self_timed", "recovered"]
TRACEBACK_FILE = re.compile(rf"; see ({TRACEBACKS}/\w+\.txt)$")


def load(folder: str | os.PathLike[str]) -> "Results":
    """Reads the results in a folder of `Study.run`, `eht run` or `eht reproduce`."""
    return Results(folder)


class Results:
    """A study's results. Printing them gives the report's findings, and a notebook adds its figures.

    Attributes
    ----------
    folder : Path
        It also has the report as `report.html`, and each figure as SVG, PDF and CSV in `figures/`.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        path = Path(folder).absolute()
        self.folder = path.parent if path.name == "results.h5" and path.is_file() else path
        with Progress() as progress:
            self._stored = _native.Results(self.folder, progress)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each study, case, solver and trial, with the columns of `eht export`.

        If a function raised an exception, the column `traceback` has it.
        """
        with Progress() as progress:
            runs = pd.DataFrame(dict(self._stored.runs(progress)))
        truths = {name: "boolean" if runs[name].hasnans else "bool" for name in TRUTHS if name in runs}
        counts = {name: int for name in COUNTS if name in runs and is_whole(runs[name])}
        runs = runs.astype(counts | truths)
        tracebacks = {message: self._traceback(message) for message in runs["message"].unique()}
        return runs.assign(traceback=runs["message"].map(tracebacks))

    def _traceback(self, message: str) -> str:
        found = TRACEBACK_FILE.search(message)
        return (self.folder / found[1]).read_text("utf-8") if found and (self.folder / found[1]).is_file() else ""

    @cached_property
    def curves(self) -> pd.DataFrame:
        """A row for each iteration of each run, and a column for each curve that the study traces."""
        lengths, curves = self._stored.curves()
        run = np.repeat(np.arange(len(lengths)), lengths)
        iteration = np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
        keys = self.runs[KEYS].astype(dict.fromkeys(KEYS[:-1], "category"))
        return keys.iloc[run].reset_index(drop=True).assign(iteration=iteration, **curves)

    @cached_property
    def points(self) -> pd.Series:
        """The x at which each run ended, with the index of `runs`."""
        return pd.Series(self._stored.points(), dtype=object, name="x")

    @property
    def figures(self) -> dict[str, Figure]:
        """The report's figures, by their names."""
        return {name: Figure(svg, caption) for name, caption, svg in self._report[1]}

    def plot(
        self,
        x: str | None = None,
        y: str | None = None,
        *,
        figure: str | None = None,
        ax: Any = None,
        solvers: Sequence[str] | None = None,
        names: Mapping[str, str] | None = None,
        colours: Mapping[str, str] | None = None,
        average: Literal["mean", "median"] | None = None,
        bands: bool = True,
        where: Mapping[str, Any] | None = None,
        family: str | None = None,
        study: str | None = None,
    ) -> Any:
        """Draws the measure `y` against the key `x` on matplotlib's axes, with a line for each solver. It returns them.

        Parameters
        ----------
        x, y
            A key that varies among the cases or the solvers, and a column of `runs`.
        figure
            In their place, the name of one of the report's charts of lines, such as "profile_seconds".
        ax
            The axes to draw on, if not new ones.
        solvers, names, colours, average
            As in a study's `[report]`, whose own choices are the defaults.
        bands
            Whether to shade the standard error of a mean, or the quartiles of a median.
        where, family, study
            The cases to draw: values of their keys, their family, and their study. Otherwise every other value of a key
            gets lines of its own.
        """
        keywords = request(where, family, study, solvers=solvers, names=names, colours=colours, average=average)
        if figure is not None and all(it is None for it in (x, y, where, family, study)):
            return draw([{"chart": self._stored.figure(figure, keywords), "place": "", "is_percent": False}], ax, bands)
        if x is None or y is None or figure is not None:
            raise TypeError("plot needs x and y, or else a figure alone, which takes no where, family or study")
        return draw(self._stored.charts(self._key(x), y, keywords), ax, bands)

    def _key(self, name: str) -> str:
        """`runs` puts a prefix before some keys."""
        key = name.removeprefix("solver_").removeprefix("case_")
        is_prefixed = key != name and not {f"solver_{name}", f"case_{name}"} & {*self.runs}
        return key if is_prefixed else name

    def table(
        self,
        measures: Sequence[str] | None = None,
        *,
        latex: bool = False,
        solvers: Sequence[str] | None = None,
        names: Mapping[str, str] | None = None,
        headings: Mapping[str, str] | None = None,
        average: Literal["mean", "median"] | None = None,
        spread: bool | None = None,
        where: Mapping[str, Any] | None = None,
        family: str | None = None,
        study: str | None = None,
    ) -> Any:
        """Each solver's averages on each case: a data frame, or with `latex` the text of a table for booktabs.

        `measures` are columns of `runs`, or "optimal". The frame has them in the same units, and `solved` and
        `recovered` as shares. The other parameters are those of `plot` and of a study's `[report]`.
        """
        choices = {"measures": measures, "solvers": solvers, "names": names, "headings": headings}
        keywords = request(where, family, study, **choices, average=average, spread=spread)
        if latex:
            return self._stored.latex(keywords)
        rows = self._stored.averages(keywords)
        index = pd.DataFrame([{"family": row["family"], **dict(row["grid"])} for row in rows]).apply(as_numbers)
        if index["family"].nunique() == 1:
            del index["family"]
        frame = pd.DataFrame([dict(row["values"]) for row in rows])
        index = index.rename(columns=lambda key: f"case_{key}" if key in frame or key == "solver" else key)
        index["solver"] = [row["solver"] for row in rows]
        return pd.concat([index, frame], axis=1).set_index([*index])

    @cached_property
    def _report(self) -> tuple[str, list[tuple[str, str, str]]]:
        with Progress() as progress:
            return self._stored.report(progress)

    def __str__(self) -> str:
        return self._report[0]

    def __repr__(self) -> str:
        return f"eht.load({str(self.folder)!r})"

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return Results, (self.folder,)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>" + "".join(it._repr_html_() for it in self.figures.values())


def request(where: Mapping[str, Any] | None, family: str | None, study: str | None, **choices: Any) -> dict[str, Any]:
    for name in ("solvers", "measures"):
        if choices.get(name) is not None:
            choices[name] = [choices[name]] if isinstance(choices[name], str) else [*choices[name]]
    at = {key: label_of(value) for key, value in (where or {}).items()}
    given = {name: value for name, value in choices.items() if value is not None}
    return {"cases": {"study": study, "family": family, "at": at}, "choices": given}


def as_numbers(column: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(column, errors="coerce")
    return numbers if numbers.count() == column.count() and column.name != "family" else column


def is_whole(column: pd.Series) -> bool:
    return bool(column.dtype == float and (column % 1 == 0).all())
