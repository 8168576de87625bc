"""The paper in plain NumPy, as its authors would run it: the reference for values and for speed."""
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

Vec = np.ndarray


@dataclass
class Problem:
    f: Callable[[Vec], float]
    grad: Callable[[Vec], Vec]
    lipschitz: float
    lower: Vec
    upper: Vec
    lam_pos: Vec
    lam_neg: Vec
    x0: Vec

    def objective(self, x: Vec) -> float:
        return self.f(x) + self.lam_pos[x > 0].sum() + self.lam_neg[x < 0].sum()


def step(pr: Problem, x: Vec, p: Vec, tau: float, eps: float) -> Vec:
    """argmin over the box of (t-p)^2/2 + tau*eps*|t-x| + tau*penalty(t); a tie goes to 0."""
    d = p - x
    t = np.clip(x + np.sign(d) * np.maximum(np.abs(d) - tau * eps, 0), pr.lower, pr.upper)
    keep = 0.5 * (t - p) ** 2 + tau * eps * np.abs(t - x) + tau * np.where(t > 0, pr.lam_pos, pr.lam_neg)
    zero = 0.5 * p**2 + tau * eps * np.abs(x)
    return np.where(keep < zero, t, 0.0)


def residual(pr: Problem, x: Vec, g: Vec) -> float:
    """The least eps for which x is an eps-local minimiser (Definitions 2 and 3, coordinate by coordinate)."""
    can_rise = (x < pr.upper) & ((x != 0) | (pr.lam_pos == 0))
    can_fall = (x > pr.lower) & ((x != 0) | (pr.lam_neg == 0))
    return float(max(0.0, np.max(-g * can_rise), np.max(g * can_fall)))


def eht(pr: Problem, h: float, beta: float, eps: float, gamma_factor: float = 1.0,
        error: Callable[[int], Vec | float] = lambda k: 0.0) -> Iterator[tuple[Vec, Vec]]:
    """Algorithm 1; with `error`, Algorithm 2."""
    gamma = gamma_factor * (1 / h + (2 * beta + h) * pr.lipschitz)
    c = 1 + h * gamma
    x = xp = pr.x0
    g = gp = pr.grad(x)
    for k in itertools.count():
        yield x, g
        z = (x - xp) / (h * c) - beta / c * (g - gp) - h / c * (g - error(k))
        xp, gp, x = x, g, step(pr, x, x + h * z, h * h / c, eps)
        g = pr.grad(x)


def iht(pr: Problem, factor: float) -> Iterator[tuple[Vec, Vec]]:
    tau, x = 1 / (factor * pr.lipschitz), pr.x0
    while True:
        g = pr.grad(x)
        yield x, g
        x = step(pr, x, x - tau * g, tau, 0)


def fista(pr: Problem, factor: float) -> Iterator[tuple[Vec, Vec]]:
    tau, t = 1 / (factor * pr.lipschitz), 1.0
    x = y = pr.x0
    while True:
        yield x, pr.grad(x)
        xp, x = x, step(pr, x, y - tau * pr.grad(y), tau, 0)
        tn = (1 + np.sqrt(1 + 4 * t * t)) / 2
        y, t = x + (t - 1) / tn * (x - xp), tn


def aht(pr: Problem, factor: float, alpha: float = 4.0) -> Iterator[tuple[Vec, Vec]]:
    lf = pr.lipschitz
    big = factor * lf
    x = xp = pr.x0

    def attempt(b: float) -> Vec:
        y = x + b * (x - xp)
        return step(pr, x, y - pr.grad(y) / big, 1 / big, 0)

    def same(a: Vec, b: Vec) -> bool:
        return bool(np.array_equal(paid(pr, a), paid(pr, b)))

    k = 1
    while True:
        yield x, pr.grad(x)
        new = attempt((k - 1) / (k + alpha - 1))
        if not (same(xp, x) and same(x, new)):
            new = attempt(np.sqrt(k / (k + 1) * (big - lf) / (4 * big)))
            if not same(x, new):
                new = attempt(np.sqrt(k / (k + 1) * (big - lf) / (8 * big - 4 * lf)))
        xp, x, k = x, new, k + 1


def paid(pr: Problem, x: Vec) -> Vec:
    """The penalty that each coordinate pays."""
    return pr.lam_pos * (x > 0) + pr.lam_neg * (x < 0)


def run(pr: Problem, it: Iterator[tuple[Vec, Vec]], tol: float = 2e-3, limit: int = 3000) -> tuple[int, Vec]:
    for k, (x, g) in enumerate(it):
        if k == limit or residual(pr, x, g) <= tol:
            return k, x
    raise AssertionError


def example1() -> Problem:
    hess = np.array([[1000.0, 30, 0], [30, 1000, 30], [0, 30, 1000]])
    o = np.ones(3)
    return Problem(lambda x: 0.5 * x @ hess @ x, lambda x: hess @ x, float(np.linalg.norm(hess, 2)),
                   -50 * o, 50 * o, 0.01 * o, 0.01 * o, np.array([20.0, 19, 20]))


def least_squares(a: Vec, b: Vec, lam: float = 0.06) -> Problem:
    o = np.ones(a.shape[1])
    return Problem(lambda x: 0.5 * np.sum((a @ x - b) ** 2), lambda x: a.T @ (a @ x - b),
                   float(np.linalg.norm(a.T @ a, 2)), -o, 5 * o, lam * o, lam * o, o)


def logistic(a: Vec, y: Vec, lam: float = 0.05) -> Problem:
    m, n = a.shape
    d, o = np.c_[a, np.ones(m)] * y[:, None], np.ones(n + 1)
    return Problem(lambda x: np.logaddexp(0, -d @ x).mean(), lambda x: -d.T @ expit(-d @ x) / m,
                   np.linalg.norm(a, 2) ** 2 / m, -o, o, np.r_[lam * o[1:], 0], 0 * o, 0.5 * o)


def data2(rng: np.random.Generator, m: int, n: int, spar: float) -> tuple[Vec, Vec, Vec]:
    a, x = rng.standard_normal((m, n)), rng.uniform(-2, 6, n)
    x[: n - round(spar * n)] = 0
    x = rng.permutation(np.clip(x, -1, 5))
    return a, a @ x + 0.05 * rng.standard_normal(m), x


def data3(rng: np.random.Generator, m: int, n: int, spar: float) -> tuple[Vec, Vec, Vec]:
    a, x = rng.standard_normal((m, n)), rng.uniform(0, 2, n)
    x[: n - round(spar * n)] = 0
    x, v = rng.permutation(np.minimum(x, 1)), rng.random()
    return a, np.sign(a @ x + v), np.r_[x, v]


def paper_solvers(pr: Problem, factor: float) -> dict[str, Iterator[tuple[Vec, Vec]]]:
    return {"alg1": eht(pr, 10, 0.01, 1e-3), "alg1_eps0": eht(pr, 10, 0.01, 0, 2),
            "aht": aht(pr, factor), "iht": iht(pr, factor)}
