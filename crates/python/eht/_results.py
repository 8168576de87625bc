"""What a study has left, as data frames and figures."""

import html
import os
import re
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from . import _native
from ._figure import Figure
from ._function_solver import TRACEBACKS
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


def is_whole(column: pd.Series) -> bool:
    return bool(column.dtype == float and (column % 1 == 0).all())
