"""One solver on one problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, floats, plain
from ._data import data_keys, function_loss, matrix_of
from ._progress import Progress
from ._remarks import issue
from ._threads import thread_count


class Iterate(NamedTuple):
    """What the callback of `solve` sees: the iteration from 0, a copy of the point, F there, and its residual."""

    iteration: int
    x: Floats
    objective: float
    residual: float


@dataclass(frozen=True, eq=False)
class Solution:
    """Where a solver ended.

    Attributes
    ----------
    x : array
        The point. For the logistic, Poisson and Huber losses its last entry is the intercept.
    status : str
        "stationary" or "optimal"; "stopped", by the callback or by the solver's own rule; "iteration_limit" or
        "time_limit"; or after a breakdown "diverged", "energy_rose" or "stalled".
    objective, loss : float
        F and f at the point.
    residual, tolerance : float
        The certificate: x is stationary if the first is within the second.
    lower_bound, gap : float or None
        From the solver "exact": no point has a lower F, and the share by which this one may be beaten.
    solver : str
    iterations, gradients, seconds
        The cost, without the time of the trace and the callback.
    trace : dict of arrays
        The `objective`, `residual`, `nonzeros`, `gradients` and `seconds` at each iterate.
    notes : list of str
    """

    x: Floats = field(repr=False)
    status: str
    objective: float
    loss: float
    residual: float
    tolerance: float
    lower_bound: float | None
    gap: float | None
    solver: str
    iterations: int
    gradients: int
    seconds: float
    trace: dict[str, Floats] = field(repr=False)
    notes: list[str] = field(repr=False)


def solve(
    a: Any = None,
    b: ArrayLike | None = None,
    *,
    lam: ArrayLike | None = None,
    size: int | None = None,
    loss: str | tuple[Callable[[Floats], Any], Callable[[Floats], ArrayLike]] = "least_squares",
    solver: str | None = None,
    lambda_pos: ArrayLike | None = None,
    lambda_neg: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    ridge: ArrayLike | None = None,
    lipschitz: float | None = None,
    validation: tuple[Any, ArrayLike] | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    max_seconds: float | None = None,
    stop: Literal["settled", "paper"] = "settled",
    products: Literal["tuned", "blas"] = "tuned",
    callback: Callable[[Iterate], object] | None = None,
    trace: bool = True,
    n_jobs: int | None = None,
    progress: bool = True,
    continuation: bool = False,
    **parameters: Any,
) -> Solution:
    """Minimises f(x) plus a price for each nonzero, or f(x) with at most `size` nonzeros, within a box.

    It is `eht solve`, so it centres and scales nothing. One number may stand for a whole vector. One price or one ridge
    spares an intercept.

    Parameters
    ----------
    a, b
        The data of the loss. `a` is an array, which is not copied; a sparse matrix; or a SciPy `LinearOperator`.
    lam, lambda_pos, lambda_neg
        The price of a nonzero, or of a positive and of a negative one.
    size
        The most nonzeros, apart from an intercept.
    loss
        "least_squares" is ½‖ax − b‖². "logistic", "poisson" and "huber" are mean losses with an intercept, which is
        the last entry of x. "quadratic" is ½xᵀax + bᵀx. A pair of functions gives f(x) and its gradient; it needs
        `x0`, and takes no `a` and `b`.
    solver
        Any that `eht solve --help` lists, such as "eht", "iht", "omp", "lasso", "search" or "exact". By default it is
        "auto", or the first that has the given parameters.
    lower, upper, x0, ridge, lipschitz
        The box, which must hold 0; the start; the weights of a term ½Σ ridgeⱼxⱼ²; and L_f, if it is known.
    validation
        Another `a` and `b`, whose rows choose the point of a path.
    tol, max_iter, max_seconds, stop
        The largest residual that counts as stationary, the limits, and the stopping test.
    products
        "blas" makes every product one call of gemv.
    callback
        It gets an `Iterate` at each iteration, and stops the run by returning True.
    trace
        Whether to keep the curves, which costs a value of f at each iterate.
    n_jobs, progress
        The threads for a large problem, and whether a long solve says on stderr what it is doing.
    continuation
        Whether to run the method down a falling λ.
    **parameters
        Those of the solver, such as `h` or `l_factor`, and those of the loss, such as `huber_delta`.

    Examples
    --------
    >>> solution = solve([[2, 0], [0, 1], [0, 0]], [6, 0.1, 1], lam=0.5)
    >>> solution.status, solution.x.round(6).tolist()
    ('stationary', [3.0, 0.0])
    """
    if unknown := [name for name in parameters if name not in _native.solver_parameters + _native.loss_parameters]:
        raise TypeError(f"solve() got an unexpected keyword argument {unknown[0]!r}")
    if lam is None and size is None and lambda_pos is None and lambda_neg is None:
        raise TypeError("solve() needs lam, the price of a nonzero, or size, the most nonzeros")
    if lam is not None and (lambda_pos is not None or lambda_neg is not None):
        raise TypeError("lam stands for both lambda_pos and lambda_neg, so it goes with neither")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {callback!r}, but must be a function")
    numbers: dict[str, Any] = {
        "lambda_pos": lambda_pos if lam is None else lam,
        "lambda_neg": lambda_neg if lam is None else lam,
        **{"size": size, "lower": lower, "upper": upper, "x0": x0, "ridge": ridge, "lipschitz": lipschitz},
        **{name: parameters.pop(name, None) for name in _native.loss_parameters},
    }

    if isinstance(loss, str):
        if a is None or (b is None and loss != "quadratic"):
            raise TypeError(f"the loss {loss!r} needs a and b")
        (matrix_key, response_key), functions = data_keys(loss), None
        matrices, numbers[response_key] = {matrix_key: matrix_of(a, "a")}, b
        if validation is not None:
            matrices[f"{matrix_key}_validation"] = matrix_of(validation[0], "validation[0]")
            numbers[f"{response_key}_validation"] = validation[1]
    else:
        functions, matrices = function_loss(loss, 0 if x0 is None else np.size(x0)), {}
        if x0 is None or np.ndim(x0) != 1 or any(it is not None for it in (a, b, ridge, validation)):
            raise TypeError("a loss of two functions needs the vector x0, and takes no a, b, ridge or validation")

    keys: dict[str, Any] = {key: floats(value, key) for key, value in numbers.items() if value is not None}
    if isinstance(loss, str):
        keys["loss"] = loss
    keywords = {
        **{"solver": solver, "tol": tol, "max_iter": max_iter, "max_seconds": max_seconds, "stop": stop},
        **{"products": products, "trace": trace, "threads": thread_count(n_jobs), "continuation": continuation},
        "parameters": plain(parameters, "the parameters"),
        "callback": callback and (lambda *fields: callback(Iterate(*fields))),
    }
    with Progress(progress, "iterations") as shown:
        fields = _native.solve(keys, matrices, functions, keywords, shown)
    fields["notes"] = issue(fields["notes"])
    return Solution(**fields)
