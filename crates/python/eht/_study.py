"""Studies from a file or a dict, with Python's functions among their solvers."""

import itertools
import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import tomli_w
from threadpoolctl import threadpool_limits

from . import _native
from ._arrays import plain
from ._fingerprint import fingerprint, note_run
from ._function_solver import FunctionSolver, Problem
from ._progress import Progress
from ._remarks import issue, text_of, warn
from ._results import Results
from ._threads import thread_count


class Function(NamedTuple):
    label: str
    # The parameters that vary within the label, with their values here.
    grid: list[tuple[str, str]]
    call: Callable[[Problem], Any]


class Study:
    """Problems, the solvers to run on each, and what to record.

    Parameters
    ----------
    source : path, name or dict
        A study's TOML file, the name of one that `eht studies` lists, or a dict with the same keys. The paths in a
        dict start from the current folder.
    solvers : dict
        Functions by their labels, as `add_solver` takes them.

    Attributes
    ----------
    name : str
    notes : list of str
        What was read from the study's tables, and the warnings on them.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any],
        solvers: Mapping[str, Callable[[Problem], Any]] | None = None,
    ) -> None:
        if not isinstance(source, str | os.PathLike | Mapping):
            raise TypeError(f"a study is a path, a name or a dict, but this is {source!r}")
        if isinstance(source, Mapping):
            self._source: str | Path = tomli_w.dumps(plain(source, "the study"))
        else:
            self._source = Path(source).absolute() if os.path.isfile(source) else Path(source)
        with Progress() as progress:
            self.name, remarks = _native.check_study(self._source, progress)
        self.notes = issue(remarks)
        self._functions: list[Function] = []
        for label, function in (solvers or {}).items():
            self.add_solver(label, function)

    def add_solver(self, label: str, function: Callable[..., Any], /, **parameters: Any) -> Self:
        """Adds `function(problem, **parameters)` after the study's own solvers, in place of any with this label.

        It gets a `Problem`. It returns x, or a dict with `x` or `path`, and any of `iterations`, `gradients`,
        `values`, `seconds`, `trace_x`, `trace_objective`, `trace_gradients` and `trace_seconds`. A parameter that is a
        list is an axis of a grid, with a solver for each value.
        """
        if not isinstance(label, str) or not callable(function):
            raise TypeError(f"a solver needs a label and a function, but these are {label!r} and {function!r}")
        axes = {name: values for name, values in parameters.items() if isinstance(values, list)}
        if empty := [name for name, values in axes.items() if not values]:
            raise ValueError(f"{empty[0]} is an empty list")
        self._functions = [other for other in self._functions if other.label != label]
        for values in itertools.product(*axes.values()):
            place = dict(zip(axes, values, strict=True))
            grid = [(name, str(value)) for name, value in place.items() if len(axes[name]) > 1]
            self._functions.append(Function(label, grid, partial(function, **(parameters | place))))
        return self

    def run(
        self,
        folder: str | os.PathLike[str] | None = None,
        *,
        trials: int | None = None,
        seed: int | None = None,
        products: Literal["tuned", "blas"] | None = None,
        prove: bool | None = None,
        fresh: bool = False,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Results:
        """Computes the runs that the folder lacks, draws the report there, and returns the results.

        The folder is `results/` and the study's name by default. `trials`, `seed`, `products` and `prove` replace the
        study's own. `fresh` computes everything again, and moves the stored runs aside.
        `n_jobs` is the most trials that run at once.

        The functions run in this thread, one at a time, with NumPy's BLAS held at one thread as the built-in solvers
        are. An exception fails that run alone. After Ctrl-C the finished runs are kept.
        """
        path = Path("results", self.name) if folder is None else Path(folder)
        keywords = {"trials": trials, "seed": seed, "products": products, "prove": prove, "fresh": fresh}
        keywords["threads"] = thread_count(n_jobs)
        failures: list[str] = []
        functions = [
            (label, grid, fingerprint(call), FunctionSolver(call, path.absolute(), failures))
            for label, grid, call in self._functions
        ]
        try:
            with Progress(progress, "trials") as shown, threadpool_limits(1 if functions else None):
                computed = _native.run_study(
                    self._source, functions, path.absolute(), keywords, shown, lambda it: shown.say(text_of(it))
                )
                shown.say(
                    f"Computed {computed} run{'' if computed == 1 else 's'}. The report is {path / 'report.html'}."
                )
        finally:
            for _, _, before, solver in functions:
                note_run(solver.function, before)
        if failures:
            warn(f"runs that raised an exception: {len(failures)}. In {path} the first is {failures[0]}")
        return Results(path)
