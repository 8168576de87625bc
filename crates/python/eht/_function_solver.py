"""A user's function as a solver of a study."""

import hashlib
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from . import _native
from ._arrays import Floats, floats

# A run's message is one short line, so the whole traceback is a file in this subfolder of the results.
TRACEBACKS = "tracebacks"
MOST_MESSAGE_BYTES = 300


@dataclass(frozen=True, eq=False)
class Problem:
    """One instance of a study, as a function gets it.

    Attributes
    ----------
    loss : str
        "least_squares", "logistic", "poisson", "huber" or "quadratic", as in `solve`.
    a, b
        The data of the loss. `a` is the study's own matrix, and is read-only: an array, a SciPy sparse array, or a
        `LinearOperator`. `a @ x` and `a.T @ r` work on all three. Classes are −1 and 1.
    lambda_pos, lambda_neg, lower, upper, ridge, x0 : array
        An entry for each coordinate of x. An intercept is the last.
    loss_parameters : dict
        Those of the loss, such as `huber_delta`.
    size : int or None
        The most nonzeros, if they are limited.
    lipschitz : float or None
        L_f. The Poisson loss has none.
    tolerance, max_iterations, max_seconds
        When to stop.
    wants_path : bool
        Whether rows for validation will choose among the points of a `path`.
    """

    loss: str
    a: Any = field(repr=False)
    b: Floats = field(repr=False)
    lambda_pos: Floats = field(repr=False)
    lambda_neg: Floats = field(repr=False)
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    ridge: Floats = field(repr=False)
    x0: Floats = field(repr=False)
    loss_parameters: dict[str, float]
    size: int | None
    lipschitz: float | None
    tolerance: float
    max_iterations: int
    max_seconds: float
    wants_path: bool


@dataclass
class FunctionSolver:
    """The native module calls it for each instance."""

    function: Callable[[Problem], Any]
    folder: Path
    # The message of each run that has failed.
    failures: list[str]

    def __call__(self, matrix: _native.Matrix, vectors: dict[str, Any], terms: dict[str, Any]) -> Any:
        """The keys of the answer with its seconds, or else a message."""
        problem = Problem(a=as_python(matrix), **vectors, **terms)
        try:
            started = time.perf_counter()
            answer = self.function(problem)
            seconds = time.perf_counter() - started
            if answer is None:
                raise TypeError("the function returned None, but must return x or a dict")
            keys = {"seconds": seconds, **(answer if isinstance(answer, Mapping) else {"x": answer})}
            return {str(key): floats(value, key) for key, value in keys.items() if value is not None}, seconds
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


def as_python(matrix: _native.Matrix) -> Any:
    match matrix.arrays():
        case [dense]:
            return dense
        case [entries, indices, starts]:
            # SciPy's indices are signed, and scikit-learn takes only those of 32 bits.
            kind = np.int32 if max(len(entries), *matrix.shape) < 2**31 else np.int64
            arrays = (entries, indices.astype(kind), starts.astype(kind))
            return (sparse.csr_array if matrix.is_csr else sparse.csc_array)(arrays, shape=matrix.shape)
    from scipy.sparse.linalg import LinearOperator

    def product(transposed: bool) -> Callable[[Any], Floats]:
        return lambda x: matrix.times(floats(x, "the vector").ravel(), transposed)

    return LinearOperator(matrix.shape, matvec=product(False), rmatvec=product(True), dtype=np.float64)
