"""scikit-learn's ways to give folds, as the rows that each split trains on and those that it holds out."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.model_selection import GroupKFold, check_cv

from ._arrays import Floats

USUAL_FOLDS = 5


def subjects_of(groups: Any) -> Floats:
    """A number for each label, or NaN where that is missing."""
    labels = np.asarray(groups)
    if labels.ndim != 1:
        raise ValueError(f"groups has the shape {labels.shape}, but must have one label for each row")
    places = pd.factorize(labels, sort=True)[0]
    return np.where(places < 0, np.nan, places)


def splits_of(cv: Any, X: Any, y: Any, groups: Any, rows: int) -> list[list[NDArray[np.uintp]]] | None:
    """None leaves the folds to the library."""
    if cv is None or isinstance(cv, Integral):
        if groups is None:
            return None
        cv = GroupKFold(min(USUAL_FOLDS, len(pd.unique(np.asarray(groups)))) if cv is None else cv)
    splits, every = [], np.arange(rows, dtype=np.uintp)
    for number, (train, test) in enumerate(check_cv(cv).split(X, y, groups), 1):
        try:
            splits.append([every[train], every[test]])
        except IndexError as cause:
            raise ValueError(f"split {number} of cv does not suit the {rows} rows of X: {cause}") from None
    return splits
