"""Sparse models by ℓ0 optimisation, and benchmarks of its methods.

`SubsetRegressor` and `SubsetClassifier` find the few columns that matter in a table. `solve` runs one solver on one
problem. `Study` compares solvers, yours among them, and `load` reads what a study has left.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._classifier import SubsetClassifier
    from ._figure import Figure
    from ._problem import Problem
    from ._regressor import SubsetRegressor
    from ._remarks import DataWarning, EhtWarning, ExtrapolationWarning, FitWarning, LimitWarning
    from ._results import Results, load
    from ._solve import Iterate, Solution, solve
    from ._study import Study

    __version__: str

__all__ = [
    "DataWarning",
    "EhtWarning",
    "ExtrapolationWarning",
    "Figure",
    "FitWarning",
    "Iterate",
    "LimitWarning",
    "Problem",
    "Results",
    "Solution",
    "Study",
    "SubsetClassifier",
    "SubsetRegressor",
    "load",
    "solve",
]

# Each is imported on first use, so that the command does not wait a second for scikit-learn and pandas.
_MODULES = {
    **{name: "_remarks" for name in __all__ if name.endswith("Warning")},
    "Figure": "_figure",
    "Iterate": "_solve",
    "Problem": "_problem",
    "Results": "_results",
    "Solution": "_solve",
    "Study": "_study",
    "SubsetClassifier": "_classifier",
    "SubsetRegressor": "_regressor",
    "load": "_results",
    "solve": "_solve",
    "__version__": "_native",
}

# A type checker that saw these would accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'eht' has no attribute {name!r}")
        return getattr(import_module(f"eht.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return list(_MODULES)
