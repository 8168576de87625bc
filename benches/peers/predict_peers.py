"""The cross-validated lasso, abess and L0Learn, each as a linear model of the standardised columns."""

import warnings
from collections.abc import Callable

import abess
import l0learn_library
import numpy as np
from fit_tables import Array, Table
from sklearn.linear_model import LassoLarsCV, LogisticRegressionCV

FOLDS = 5
# The intercept, and the coefficients.
Linear = tuple[float, Array]


def lasso(table: Table) -> Linear:
    if not table.is_logistic:
        # The exact path. Coordinate descent stops far short of the best λ on spectra.
        model = LassoLarsCV(cv=FOLDS, max_iter=5000).fit(table.a, table.y)
        return model.intercept_, model.coef_
    # λ falls to a thousandth of the least that chooses no column.
    largest = np.abs(table.a.T @ (table.y - table.y.mean())).max()
    model = LogisticRegressionCV(
        Cs=np.geomspace(1, 1000, 20) / largest,
        cv=FOLDS,
        l1_ratios=[1],
        solver="liblinear",
        scoring="neg_log_loss",
        # liblinear penalises the intercept too, unless its column is large.
        intercept_scaling=10,
        random_state=0,
    ).fit(table.a, table.y)
    return model.intercept_[0], model.coef_[0]


def abess_with_cv(table: Table) -> Linear:
    kind = abess.LogisticRegression if table.is_logistic else abess.LinearRegression
    model = kind(cv=FOLDS).fit(table.by_columns, table.y)
    return float(model.intercept_), model.coef_


def l0learn_with_cv(table: Table) -> Linear:
    loss, y = ("Logistic", 2 * table.y - 1) if table.is_logistic else ("SquaredError", table.y)
    paths = l0learn_library.cvfit(table.by_columns, y, loss=loss, penalty="L0L2", num_folds=FOLDS, num_gamma=5)
    _, ridge, step = min((np.min(it), ridge, int(np.argmin(it))) for ridge, it in enumerate(paths.cv_means))
    return paths.intercepts[ridge][step], paths.coeffs[ridge][:, [step]].toarray().ravel()


def on_standardised(method: Callable[[Table], Linear], table: Table) -> Linear:
    """In the table's own units. Columns that do not vary are left out."""
    varies = np.ptp(table.a, axis=0) > 0
    means, spreads = table.a[:, varies].mean(0), table.a[:, varies].std(0)
    with warnings.catch_warnings(action="ignore"):
        intercept, scaled = method(Table((table.a[:, varies] - means) / spreads, table.y, table.is_logistic))
    coefficients = np.zeros(len(varies))
    coefficients[varies] = scaled / spreads
    return intercept - means @ coefficients[varies], coefficients


PEERS = {"lasso": lasso, "abess": abess_with_cv, "L0Learn": l0learn_with_cv}
