"""The parameters that both estimators have, and the native module's form of them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

import numpy as np
from sklearn.utils import check_random_state

from ._tables import Table, as_list
from ._threads import thread_count

Column: TypeAlias = str | int
Bounds: TypeAlias = float | Mapping[Any, float] | None


@dataclass(kw_only=True, repr=False, eq=False)
class Parameters:
    """`SubsetRegressor` describes them."""

    select: Literal["predict", "ebic", "bic", "aic", "cv", "cv1se"] | None = None
    size: int | None = None
    lam: float | None = None
    max_size: int | None = None
    cv: Any = None
    random_state: int | np.random.RandomState | None = 1
    subject: Column | None = None
    order: Column | None = None
    independent: bool = False
    intervals: bool = False
    keep: Column | Iterable[Column] | None = None
    groups: Iterable[Iterable[Column]] | None = None
    whole_categories: bool = False
    lower: Bounds = None
    upper: Bounds = None
    weights_are: Literal["counts", "relative"] | None = None
    ridge: float | Literal["auto"] | None = None
    fit_intercept: bool = True
    beam: int | None = None
    prove: bool = False
    max_seconds: float | None = None
    drop: Column | Iterable[Column] | None = None
    categorical: Column | Iterable[Column] | None = None
    reference: Mapping[Any, Any] | None = None
    feature_names: Iterable[str] | None = None
    missing: Literal["error", "drop", "mean", "flag"] = "error"
    na: float | str | Iterable[float | str] | None = None
    not_na: float | str | Iterable[float | str] | None = None
    unseen: Literal["error", "mean"] | None = None
    n_jobs: int | None = None
    progress: bool = True

    def _keywords(self, table: Table) -> dict[str, Any]:
        """The native module checks those that pass through as they are."""
        groups = as_list(self.groups)
        if not all(np.iterable(group) and not isinstance(group, str) for group in groups):
            raise TypeError(f"groups is {self.groups!r}, but must be a list of lists of columns")
        if not isinstance(self.reference, Mapping | None):
            raise TypeError(f"reference is {self.reference!r}, but must be a dict of levels by column")
        columns = {name: getattr(self, name) for name in ("subject", "order")}
        return {
            **vars(self),
            **{name: table.name_of(column, name) for name, column in columns.items() if column is not None},
            "reference": [(table.name_of(it, "reference"), str(level)) for it, level in (self.reference or {}).items()],
            **{name: table.names_of(getattr(self, name), name) for name in ("keep", "drop", "categorical")},
            **{name: bounds(getattr(self, name), name, table) for name in ("lower", "upper")},
            "groups": [table.names_of(group, "groups") for group in groups],
            **{name: [str(code) for code in as_list(getattr(self, name))] for name in ("na", "not_na")},
            "cv": self.cv if isinstance(self.cv, Integral) else None,
            "random_state": seed(self.random_state),
            "threads": thread_count(self.n_jobs),
        }


def seed(random_state: Any) -> Any:
    return random_state if isinstance(random_state, Integral) else check_random_state(random_state).randint(2**31)


def bounds(given: Bounds, parameter: str, table: Table) -> list[tuple[str | None, float]]:
    """None in the place of a column stands for all that have no bound of their own."""
    pairs = given.items() if isinstance(given, Mapping) else [] if given is None else [(None, given)]
    for _, value in pairs:
        if not isinstance(value, Real):
            raise TypeError(f"{parameter} has {value!r}, but must be a number or a dict of numbers by column")
        if math.isnan(value):
            raise ValueError(f"{parameter} has NaN, which is no bound")
    return [(None if column is None else table.name_of(column, parameter), value) for column, value in pairs]
