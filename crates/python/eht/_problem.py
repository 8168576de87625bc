"""What a method in Python is given: an instance, and the oracle on it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _native
from ._arrays import Floats, floats


@dataclass(frozen=True, eq=False)
class Problem:
    """One instance of a study, as a function gets it.

    Its methods use the products of the built-in solvers, and are counted and timed as those are. A function that reads
    `a` may make products that nobody counts, so the report marks it with †.

    Attributes
    ----------
    loss : str
        "least_squares", "logistic", "poisson", "huber" or "quadratic", as in `solve`. A loss of two functions is "own".
    b : array
        The response. Classes are −1 and 1.
    lambda_pos, lambda_neg, lower, upper, ridge, x0 : array
        An entry for each coordinate of x. An intercept is the last.
    loss_parameters : dict
        Those of the loss, such as `huber_delta`.
    size : int or None
        The most nonzeros, if they are limited.
    tolerance, max_iterations, max_seconds
        When to stop. `record` applies them.
    wants_path : bool
        Whether rows for validation will choose among the points of a `path`.
    """

    loss: str
    b: Floats = field(repr=False)
    lambda_pos: Floats = field(repr=False)
    lambda_neg: Floats = field(repr=False)
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    ridge: Floats = field(repr=False)
    x0: Floats = field(repr=False)
    loss_parameters: dict[str, float]
    size: int | None
    tolerance: float
    max_iterations: int
    max_seconds: float
    wants_path: bool
    _matrix: _native.Matrix = field(repr=False)
    _oracle: _native.Oracle = field(repr=False)
    _lipschitz: float | None = field(repr=False)
    _seed: list[int] = field(repr=False)
    # By name and then by iteration, the measures that were given to `record`.
    _curves: dict[str, dict[int, float]] = field(default_factory=dict, repr=False)

    @cached_property
    def a(self) -> Any:
        """The study's own matrix, read-only: an array, a SciPy sparse array, or a `LinearOperator`."""
        return as_python(self._matrix)

    @cached_property
    def lipschitz(self) -> float | None:
        """L_f, if the loss has one. A run that reads it is charged the time that it took."""
        return self._lipschitz

    @cached_property
    def rng(self) -> np.random.Generator:
        """Random numbers that depend on the study's seed and the trial alone."""
        # The last word keeps them apart from those that drew the instance.
        return np.random.default_rng([*self._seed, 1])

    def value(self, x: ArrayLike) -> float:
        """f(x), with any ridge. It counts as one value."""
        return self._oracle.value(self._point(x))

    def objective(self, x: ArrayLike) -> float:
        """F(x), which is infinite outside the box and over the size. It counts as one value."""
        return self.value(x) + self._oracle.cost(self._point(x))

    def gradient(self, x: ArrayLike) -> Floats:
        """∇f(x). It counts as one gradient."""
        return self._oracle.gradient(self._point(x))

    def threshold(self, point: ArrayLike, tau: float) -> Floats:
        """The x in the box, and within the size, that minimises ½‖x − point‖² + tau · the price of x."""
        return self._oracle.threshold(self._point(point), tau)

    def step(self, x: ArrayLike, tau: float) -> Floats:
        """`threshold(x - tau * gradient(x), tau)`, without the columns that cannot enter. It counts as one gradient."""
        return self._oracle.step(self._point(x), tau)

    def refit(self, support: ArrayLike) -> Floats:
        """The minimiser of f in the box, on these coordinates and any intercept. They are indices, or a mask of x."""
        chosen, length = np.asarray(list(support) if isinstance(support, set) else support), len(self.x0)
        if chosen.dtype == bool and chosen.ndim == 1 and len(chosen) in (length, self._matrix.shape[1]):
            chosen = np.flatnonzero(chosen)
        if chosen.size and (chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= length):
            raise ValueError(f"the support must be a mask of x, or whole numbers from 0 to {length - 1}")
        return self._oracle.refit(np.unique(chosen).tolist())

    def record(self, x: ArrayLike, /, **measures: float) -> bool:
        """Takes x for the next iterate, and says whether the run is over, by the study's rule and limits.

        It traces x with the clock stopped. Each of `measures` is a point of a curve of that name.
        """
        is_over, iteration = self._oracle.record(self._point(x))
        for name, value in measures.items():
            self._curves.setdefault(name, {}).setdefault(iteration, float(value))
        return is_over

    def _point(self, x: Any) -> Floats:
        point = x if type(x) is np.ndarray and x.dtype == np.float64 else floats(x, "x")
        if point.shape != self.x0.shape:
            raise ValueError(f"x has the shape {point.shape}, but must be a vector of {len(self.x0)} entries")
        return point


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

    def product(transposed: bool) -> Any:
        return lambda x: matrix.times(floats(x, "the vector").ravel(), transposed)

    return LinearOperator(matrix.shape, matvec=product(False), rmatvec=product(True), dtype=np.float64)
