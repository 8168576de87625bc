"""A user's function as a solver of a study."""

import hashlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._arrays import floats
from ._problem import Problem

# A run's message is one short line, so the whole traceback is a file in this subfolder of the results.
TRACEBACKS = "tracebacks"
MOST_MESSAGE_BYTES = 300


@dataclass
class FunctionSolver:
    """The native module calls it for each instance."""

    function: Callable[[Problem], Any]
    folder: Path
    # The message of each run that has failed.
    failures: list[str]

    def __call__(
        self, matrix: _native.Matrix, oracle: _native.Oracle, vectors: dict[str, Any], terms: dict[str, Any]
    ) -> Any:
        """The keys of the answer with its seconds, or else a message."""
        problem = Problem(_matrix=matrix, _oracle=oracle, **vectors, **terms)
        try:
            oracle.start()
            return finished(problem, self.function(problem))
        except (Exception, SystemExit) as error:
            self.failures.append(self.kept(error))
            return self.failures[-1]

    def kept(self, error: BaseException) -> str:
        """Writes the traceback, and returns a message that ends in the name of its file."""
        below_this = error.__traceback__ and error.__traceback__.tb_next
        content = "".join(traceback.format_exception(type(error), error, below_this)).encode(errors="backslashreplace")
        name = f"{TRACEBACKS}/{hashlib.blake2b(content, digest_size=6).hexdigest()}.txt"
        (self.folder / TRACEBACKS).mkdir(exist_ok=True)
        (self.folder / name).write_bytes(content)
        summary = traceback.format_exception_only(error)[-1].strip().encode(errors="backslashreplace")
        return f"{summary[:MOST_MESSAGE_BYTES].decode(errors='ignore')}; see {name}"


def finished(problem: Problem, answer: Any) -> tuple[dict[str, Any], float]:
    """The keys of an answer, where what the oracle has counted takes the place of the function's own word."""
    given = answer if isinstance(answer, Mapping) else {"x": answer}
    keys = {str(key): value for key, value in given.items() if value is not None}
    x = floats(keys["x"], "x").ravel() if "x" in keys else None
    counted = problem._oracle.finish(x, "a" in vars(problem))
    seconds, is_recorded = counted["seconds"], counted["iterations"] is not None
    if answer is None and not is_recorded:
        raise TypeError("the function returned None, but must return x or a dict")
    if is_recorded:
        keys = {key: value for key, value in keys.items() if key not in ("trace_x", "trace_objective", "trace_seconds")}
        for name, points in problem._curves.items():
            keys[f"trace_{name}"] = [points.get(k, np.nan) for k in range(max(points) + 1)]
        if counted["gradients"] is None:
            # The oracle's count of them is not the whole.
            keys.setdefault("trace_gradients", [])
    if counted["gradients"] is None:
        counted["seconds"] = keys.get("seconds", seconds)
    keys |= {key: value for key, value in counted.items() if value is not None}
    keys["used_lipschitz"] = "lipschitz" in vars(problem)
    return {key: converted(key, value) for key, value in keys.items()}, seconds


def converted(key: str, value: Any) -> Any:
    """A key of the function's own that holds no numbers becomes text, of which the study makes a note."""
    try:
        return floats(value, key)
    except (TypeError, ValueError):
        if key in _native.answer_keys and key != "packages":
            raise
        return value if isinstance(value, str) else type(value).__name__
