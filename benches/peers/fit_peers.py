"""abess and L0Learn at their defaults, exhaustive search, and the refit that scores every method alike."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any

import abess
import l0learn_library
import numpy as np
from fit_tables import Table
from scipy.special import expit

Support = Sequence[int]


def refitted_loss(table: Table, support: Support) -> float:
    """The RSS or mean log-loss of the best fit on these columns and an intercept."""
    columns = table.a[:, list(support)]
    design = np.column_stack([np.ones(len(columns)), (columns - columns.mean(0)) / columns.std(0)])
    if not table.is_logistic:
        return float(np.sum((table.y - design @ np.linalg.lstsq(design, table.y)[0]) ** 2))

    def loss(x: Any) -> float:
        return float(np.mean(np.logaddexp(0, (1 - 2 * table.y) * (design @ x))))

    x = np.zeros(design.shape[1])
    for _ in range(100):
        p = expit(design @ x)
        step = np.linalg.lstsq(design.T * (p * (1 - p)) @ design, design.T @ (table.y - p))[0]
        x = min((x + step / 2**k for k in range(8)), key=loss)
        if np.abs(step).max() < 1e-10:
            break
    return loss(x)


def best_by_size(table: Table, supports: Iterable[Support], largest: int) -> dict[int, float]:
    losses: dict[int, float] = {}
    for support in {tuple(it) for it in supports if 0 < len(it) <= largest}:
        losses[len(support)] = min(losses.get(len(support), np.inf), refitted_loss(table, support))
    return losses


def abess_path(table: Table, size: int) -> Support:
    """It returns one model a path. With almost no price on a column, that is the path's last."""
    kind = abess.LogisticRegression if table.is_logistic else abess.LinearRegression
    with warnings.catch_warnings(action="ignore"):
        model = kind(support_size=list(range(1, size + 1)), ic_coef=1e-10).fit(table.by_columns, table.y)
    return np.flatnonzero(model.coef_).tolist()


def l0learn_path(table: Table, size: int, swaps: bool) -> Any:
    loss, y = ("Logistic", 2 * table.y - 1) if table.is_logistic else ("SquaredError", table.y)
    with warnings.catch_warnings(action="ignore"):
        return l0learn_library.fit(
            table.by_columns, y, loss=loss, algorithm="CDPSI" if swaps else "CD", max_support_size=size
        )


def l0learn_supports(path: Any) -> list[Support]:
    return [np.flatnonzero(column).tolist() for column in path.coeffs[0].toarray().T]


def peers(table: Table, largest: int) -> dict[str, dict[int, float]]:
    """Each peer's loss at the sizes that it reaches."""
    # Its path ends before the first support that is over its cap, so it is given room.
    room = min(max(100, largest), table.a.shape[1])
    supports = {
        "abess": [abess_path(table, size) for size in range(1, largest + 1)],
        "L0Learn": l0learn_supports(l0learn_path(table, room, swaps=False)),
        "with swaps": l0learn_supports(l0learn_path(table, room, swaps=True)),
    }
    return {name: best_by_size(table, found, largest) for name, found in supports.items()}


def enumerated(table: Table) -> dict[int, float]:
    """The least RSS of each size, over all subsets."""
    a, y = table.a - table.a.mean(0), table.y - table.y.mean()
    gram, products, losses = a.T @ a, a.T @ y, {}
    for size in range(1, a.shape[1] + 1):
        subsets = np.array(list(combinations(range(a.shape[1]), size)))
        x = np.linalg.solve(gram[subsets[:, :, None], subsets[:, None, :]], products[subsets][..., None])[..., 0]
        losses[size] = refitted_loss(table, subsets[np.argmax(np.sum(x * products[subsets], axis=1))])
    return losses
