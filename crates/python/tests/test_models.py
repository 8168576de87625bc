"""What a model keeps when it is saved, and how it works inside scikit-learn's other estimators."""

import pickle
import resource

import numpy as np
import pandas as pd
import pytest
import sklearn
from conftest import command, python
from scipy import sparse
from sklearn.datasets import dump_svmlight_file
from sklearn.ensemble import BaggingClassifier
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, GroupKFold, ShuffleSplit, TimeSeriesSplit, cross_val_score

import eht

RANDOM = np.random.default_rng(5)
A, NOISE = RANDOM.normal(size=(120, 4)), RANDOM.normal(size=120)
Y = 2 * A[:, 0] + NOISE


@pytest.mark.parametrize("labels", [[False, True], [3, 7], [1.0, 2.0], ["1", "2"], ["False", "True"], [2**60, 1]])
def test_saved_classes_keep_their_type(labels, tmp_path):
    model = eht.SubsetClassifier(size=1).fit(A, np.array(labels)[(Y > 0).astype(int)])
    model.save(tmp_path / "m.json")
    loaded = eht.SubsetClassifier.load(tmp_path / "m.json")
    assert repr(loaded.predict(A).tolist()) == repr(model.predict(A).tolist())


def test_a_loaded_model_refuses_a_wider_array(tmp_path):
    eht.SubsetRegressor(size=1).fit(A, Y).save(tmp_path / "m.json")
    with pytest.raises(ValueError, match="5 features"):
        eht.SubsetRegressor.load(tmp_path / "m.json").predict(np.c_[Y, A])


def test_libsvm_columns_never_shift(tmp_path):
    a = np.where(A > 0, A, 0)
    model = eht.SubsetRegressor(size=1).fit(sparse.csr_array(a), a[:, 2])
    model.save(tmp_path / "m.json")
    new = a[:9] * [0, 1, 1, 0]
    dump_svmlight_file(new, new[:, 2], str(tmp_path / "new.svm"))
    with pytest.raises(AssertionError, match="--first-index"):
        command("predict", tmp_path / "m.json", tmp_path / "new.svm")
    printed = command("predict", tmp_path / "m.json", tmp_path / "new.svm", "--first-index", 0)
    assert np.array(printed.split()[1:], float) == pytest.approx(new[:, 2])


def test_a_pickle_of_another_release_gets_a_warning():
    state = eht.SubsetRegressor(size=1).fit(A, Y).__getstate__()
    assert pickle.loads(pickle.dumps(state))["_build"]
    with pytest.warns(eht.EhtWarning, match="eht 0.0"):
        eht.SubsetRegressor().__setstate__(state | {"_build": "eht 0.0"})


@pytest.mark.parametrize("cv", [TimeSeriesSplit(4), ShuffleSplit(4, test_size=20, train_size=50, random_state=0)])
def test_any_splitter_gives_the_error_that_scikit_learn_finds(cv):
    found = eht.SubsetRegressor(size=4, cv=cv).fit(A, Y).path_.cv_error[4]
    assert found == pytest.approx(
        -cross_val_score(LinearRegression(), A, Y, cv=cv, scoring="neg_mean_squared_error").mean()
    )


def test_groups_reach_the_splitter():
    groups = np.arange(120) // 10
    expected = eht.SubsetRegressor(select="cv", cv=list(GroupKFold(5).split(A, Y, groups))).fit(A, Y).path_.cv_error
    with sklearn.config_context(enable_metadata_routing=True):
        for cv in (GroupKFold(5), None):
            assert eht.SubsetRegressor(select="cv", cv=cv).fit(A, Y, groups=groups).path_.cv_error.equals(expected)


def test_a_weighted_search_over_cox_models_compares_real_scores():
    y = pd.DataFrame({"time": np.exp(-Y), "status": np.where(np.arange(120) % 4, "gone", "here")})
    search = GridSearchCV(eht.SubsetRegressor(loss="cox", positive="gone"), {"size": [0, 1]}, cv=3, error_score="raise")
    search.fit(A, y, sample_weight=1 + np.abs(A[:, 3]))
    assert search.best_params_ == {"size": 1} and search.best_score_ > 0.75


@pytest.mark.parametrize("count", [2, 3])
def test_bagging_stands_a_rare_class(count):
    y = np.where(np.arange(120) < 2, 2, Y > 0 if count == 3 else 0)
    bagged = BaggingClassifier(eht.SubsetClassifier(size=1), 25, random_state=0).fit(A, y)
    assert bagged.predict_proba(A).sum(axis=1) == pytest.approx(1) and bagged.score(A, y) > 0.8


def test_class_weights_are_relative_weights():
    y = Y > 2
    balanced = eht.SubsetClassifier(size=1, class_weight="balanced").fit(A, y)
    weighted = eht.SubsetClassifier(size=1).fit(A, y, np.where(y, 0.5 / y.mean(), 0.5 / (1 - y.mean())))
    assert balanced.coef_ == pytest.approx(weighted.coef_)
    assert np.exp(balanced.predict_log_proba(A)) == pytest.approx(weighted.predict_proba(A))


def test_importances_have_an_entry_for_each_column():
    X = pd.DataFrame({"site": np.array(["a", "b", "c"])[np.arange(120) % 3], "u": A[:, 0], "v": A[:, 1]})
    selector = SelectFromModel(eht.SubsetRegressor(size=1), importance_getter="feature_importances_").fit(X, Y)
    assert selector.get_feature_names_out().tolist() == ["u"]


@pytest.mark.parametrize(
    "room, call",
    [
        (900, "eht.solve(sparse.eye_array(10**5, format='csr'), np.ones(10**5), lam=0.1, products='blas')"),
        (900, "eht.SubsetClassifier().fit(np.random.rand(10**6, 2), np.arange(10**6) % 100)"),
        (900, "eht.SubsetRegressor().fit(sparse.csc_array((9, 5 * 10**7)), np.arange(9.0))"),
        (100, "eht.SubsetRegressor().fit(np.random.rand(300, 200), np.random.rand(300))"),
    ],
)
def test_too_little_memory_is_an_exception(room, call):
    code = f"""import resource, numpy as np, eht
from scipy import sparse
eht.solve, eht.SubsetRegressor, eht.SubsetClassifier
limit = int(open("/proc/self/statm").read().split()[0]) * {resource.getpagesize()} + {room} * 10**6
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try: {call}
except MemoryError: print("refused")"""
    assert python(code).stdout == "refused\n"
