"""The peers of the built-in rivals that greedy.py lacks: scikit-learn, a linear program, L0Learn and NumPy."""

import warnings

import l0learn_library
import numpy as np
from greedy import Array
from scipy.optimize import linprog
from sklearn.linear_model import Lasso, lasso_path, orthogonal_mp


def sklearn_omp(a: Array, b: Array, size: int) -> Array:
    return orthogonal_mp(a, b, n_nonzero_coefs=size)


def sklearn_lasso(a: Array, b: Array, weight: float, tolerance: float) -> Array:
    return Lasso(weight / len(b), fit_intercept=False, tol=tolerance, max_iter=100_000).fit(a, b).coef_


def sklearn_path(a: Array, b: Array, tolerance: float) -> Array:
    """A row for each of 50 weights, down to 1e-4 of the largest."""
    weights = np.abs(a.T @ b).max() / len(b) * np.geomspace(1, 1e-4, 50)
    with warnings.catch_warnings(action="ignore"):
        return lasso_path(a, b, alphas=weights, tol=tolerance, max_iter=100_000)[1].T


def relaxed(a: Array, b: Array, path: Array) -> Array:
    """Ten mixtures of each point with its refit."""
    gram, products, refits = a.T @ a, a.T @ b, np.zeros_like(path)
    for refit, support in zip(refits, np.abs(path) > 1e-12, strict=True):
        refit[support] = np.linalg.solve(gram[np.ix_(support, support)], products[support])
    return np.concatenate([share * path + (1 - share) * refits for share in np.linspace(0, 1, 10)])


def basis_pursuit(a: Array, b: Array) -> Array:
    """The least sum of u and v, both at least 0, with A(u - v) = b."""
    positive, negative = np.split(linprog(np.ones(2 * a.shape[1]), A_eq=np.hstack([a, -a]), b_eq=b).x, 2)
    return positive - negative


def stepwise(a: Array, b: Array, size: int) -> Array:
    """Gram-Schmidt on the chosen columns, which keeps each other column's norm outside their span."""
    basis, outside, descent = np.zeros((size, len(b))), np.einsum("ij,ij->j", a, a), a.T @ b
    support: list[int] = []
    for step in range(size):
        support.append(int(np.argmax(descent**2 / outside)))
        column = a[:, support[-1]] - (basis[:step] @ a[:, support[-1]]) @ basis[:step]
        basis[step] = column / np.linalg.norm(column)
        along = basis[step] @ a
        descent -= (basis[step] @ b) * along
        outside -= along**2
        outside[support[-1]] = np.inf
    x, columns = np.zeros(a.shape[1]), a[:, support]
    x[support] = np.linalg.solve(columns.T @ columns, columns.T @ b)
    return x


def l0learn(a: Array, b: Array, price: float) -> Array:
    """One λ from 0. L0Learn scales b to norm 1."""
    grid = {"lambda_grid": [[price / (b @ b)]], "num_lambda": None, "num_gamma": None}
    model = l0learn_library.fit(np.asfortranarray(a), b, intercept=False, max_support_size=len(b), **grid)
    return model.coeffs[0].toarray()[:, -1]
