"""The estimators among scikit-learn's tools."""

import pickle

import numpy as np
import pytest
from conftest import drawn
from sklearn.base import clone
from sklearn.datasets import load_wine
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from eht import SubsetClassifier, SubsetRegressor


@parametrize_with_checks([SubsetRegressor(), SubsetClassifier(), SubsetRegressor(missing="mean")])
@pytest.mark.filterwarnings("ignore")
def test_every_check_passes(estimator, check):
    check(estimator)


def test_a_grid_search_on_two_processes_gives_what_one_does(diabetes):
    pipeline, grid = make_pipeline(StandardScaler(), SubsetRegressor()), {"subsetregressor__size": [1, 5, 10]}
    two, one = (GridSearchCV(pipeline, grid, n_jobs=jobs).fit(*diabetes) for jobs in (2, 1))
    assert two.cv_results_["mean_test_score"].tolist() == one.cv_results_["mean_test_score"].tolist()
    least_squares = cross_val_score(LinearRegression(), *diabetes).mean()
    assert two.cv_results_["mean_test_score"][2] == pytest.approx(least_squares)


def test_with_no_argument_they_select_for_prediction(diabetes):
    assert SubsetRegressor().fit(*diabetes).result_["select"] == "predict"
    assert SubsetClassifier().fit(*load_wine(return_X_y=True)).result_["select"] == "predict"


def test_a_pickle_keeps_everything(diabetes):
    model = SubsetRegressor(select="ebic").fit(*diabetes)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(model))))
    assert copy.predict(diabetes[0], size=2).tolist() == model.predict(diabetes[0], size=2).tolist()
    assert (copy.result_, copy.summary()) == (model.result_, model.summary())
    assert drawn(copy.plot().svg) == drawn(model.plot().svg)
    assert copy.path_.proved.all() and not hasattr(clone(copy), "coef_")


def test_as_a_selector_it_keeps_the_selected_columns(diabetes):
    selector = SubsetRegressor(size=3).set_output(transform="pandas")
    pipeline = make_pipeline(selector, LinearRegression()).fit(*diabetes)
    assert pipeline[-1].feature_names_in_.tolist() == ["bmi", "bp", "s5"]
    assert pipeline[-1].coef_ == pytest.approx(selector.coef_[selector.support_])


def test_the_attributes_give_the_predictions(diabetes):
    X, y = diabetes
    model = SubsetRegressor().fit(X, y)
    assert X.to_numpy() @ model.coef_ + model.intercept_ == pytest.approx(model.predict(X))
    assert (model.coef_path_ != 0).sum(axis=1).tolist() == model.path_.index.tolist()
    assert model.support_.tolist() == (model.coef_ != 0).tolist() and model.coef_names_ == list(X)


@pytest.mark.parametrize("labels", [["a", "B"], ["a", "B", "c"], [False, True], [3, -1, 2**60]])
def test_classes_keep_their_type_and_numpys_order(labels):
    X, wine = load_wine(return_X_y=True)
    y = np.array(labels)[np.minimum(wine, len(labels) - 1)]
    model = SubsetClassifier(size=3, ridge=0.01).fit(X, y)
    assert model.classes_.tolist() == sorted(labels) and model.predict(X).dtype == y.dtype
    assert model.score(X, y) > 0.9 and (model.classes_[model.predict_proba(X).argmax(axis=1)] == model.predict(X)).all()
    assert (X @ model.coef_.T + model.intercept_).squeeze() == pytest.approx(model.decision_function(X))


def test_splits_become_folds_or_are_refused(diabetes):
    X, y = diabetes
    model = SubsetRegressor(select="cv", cv=KFold(4)).fit(X, y)
    errors = -cross_val_score(LinearRegression(), X, y, cv=KFold(4), scoring="neg_mean_squared_error")
    assert model.path_.cv_error[10] == pytest.approx(np.average(errors, weights=[111, 111, 110, 110]))
    assert SubsetRegressor(cv=list(GroupKFold(3).split(X, groups=X.age))).fit(X, y).result_["folds"] == 3
    with pytest.raises(ValueError, match="twice"):
        SubsetRegressor(cv=[(np.arange(300), np.arange(200, 400))]).fit(X, y)
