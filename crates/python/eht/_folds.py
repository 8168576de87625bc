"""scikit-learn's ways to give folds, as a fold for each row."""

from typing import Any

import numpy as np
from sklearn.model_selection import check_cv

from ._arrays import Floats


def fold_of_rows(cv: Any, X: Any, y: Any, rows: int) -> Floats:
    folds, held_out = np.zeros(rows), np.zeros(rows, dtype=int)
    for number, (train, test) in enumerate(check_cv(cv).split(X, y)):
        every = np.arange(rows)
        try:
            train, test = every[train], every[test]
        except IndexError as cause:
            raise ValueError(f"split {number} of cv does not suit the {rows} rows of X: {cause}") from None
        if not np.array_equal(np.sort(np.concatenate([train, test])), every):
            raise ValueError(f"split {number} of cv must train on all the rows that it does not hold out")
        folds[test] = number
        held_out[test] += 1
    if (held_out != 1).any():
        raise ValueError("cv must hold out each row exactly once, as KFold and GroupKFold do")
    return folds
