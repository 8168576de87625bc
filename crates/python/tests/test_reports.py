"""What a report needs, beside statsmodels and scikit-learn; and how dependent rows are named."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from conftest import COMMAND, DATA
from scipy import sparse
from sklearn.calibration import calibration_curve
from sklearn.datasets import load_iris
from sklearn.impute import SimpleImputer
from sklearn.metrics import brier_score_loss, log_loss
from sklearn.model_selection import LeaveOneGroupOut, TimeSeriesSplit

from eht import DataWarning, SubsetClassifier, SubsetRegressor


def command(*arguments):
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True)


@pytest.fixture
def random():
    return np.random.default_rng(3)


@pytest.fixture
def visits(random):
    """Columns that vary between a subject's visits, in a random order; the target; and each row's subject."""
    who = random.permutation(np.repeat(range(40), 8))
    X = pd.DataFrame(random.normal(size=(40, 12))[who] + 0.4 * random.normal(size=(320, 12))).add_prefix("x")
    return X, 2 * X.x3 + random.normal(size=40)[who] + 0.3 * random.normal(size=320), who


def test_measures_and_calibration_of_classes_are_scikit_learns():
    table = pd.read_csv(DATA / "breast_cancer.csv").iloc[:500]
    for X, y in (load_iris(return_X_y=True), (table.drop(columns="y"), table.y)):
        model = SubsetClassifier(size=2).fit(X, y)
        measures, shares = model.result_["measures"], model.predict_proba(X)
        assert measures["log_loss"] == pytest.approx(log_loss(y, shares))
        assert measures["brier"] == pytest.approx(brier_score_loss(y, shares))
        assert model.measures(X, y) == pytest.approx(measures)
    observed, predicted = calibration_curve(y, shares[:, 1], n_bins=10, strategy="quantile")
    bins = pd.DataFrame(model.result_["calibration"])
    assert np.allclose(bins.observed, observed) and np.allclose(bins.predicted, predicted)
    assert "predicted probability" in model.plot().svg


def test_the_risk_by_a_time_is_statsmodels():
    table = pd.read_csv(DATA / "survival.csv")
    X = table[["age", "treated"]]
    model = SubsetRegressor(time="days", size=2).fit(X.assign(days=table.days), table.y)
    peer = sm.PHReg(table.days, X, table.y, ties="efron").fit()
    times, before, _ = peer.baseline_cumulative_hazard[0]
    model.save("m.json")
    for place in (0, 1, 40, len(times) - 1):
        # statsmodels gives the hazard just before each time.
        time = times[place] - 1e-6
        expected = 1 - np.exp(-before[place] * np.exp(X @ peer.params))
        assert np.allclose(model.predict(X, at=time), expected, rtol=1e-5, atol=1e-9)
    lines = command("predict", "m.json", DATA / "survival.csv", "--at", time).stdout.split()
    assert lines[0] == "risk" and np.allclose(np.array(lines[1:], float), expected, rtol=1e-5)
    with pytest.raises(ValueError, match="has follow-up from 0 to"):
        model.predict(X, at=table.days.max() + 1)
    with pytest.raises(ValueError, match="only for cox"):
        SubsetRegressor(size=1).fit(X, table.days).predict(X, at=1)


@pytest.mark.parametrize("form", [pd.DataFrame, np.asarray, sparse.csc_array])
def test_flags_for_missing_values_are_scikit_learns(random, form):
    a = random.normal(size=(120, 3))
    is_missing = random.random((120, 3)) < [0.2, 0, 0.1]
    y = a @ [1, 2, 3] + is_missing @ [4, 0, -5] + random.normal(size=120)
    a[is_missing] = np.nan
    filled = SimpleImputer(add_indicator=True).fit_transform(a)
    peer = sm.OLS(y, sm.add_constant(filled)).fit()
    model = SubsetRegressor(size=5, missing="flag").fit(form(a), y)
    assert model.coef_names_ == ["1", "1 (missing)", "2", "3", "3 (missing)"]
    assert np.allclose(model.coef_, peer.params[[1, 4, 2, 3, 5]])
    model.save("m.json")
    for own in (model, SubsetRegressor.load("m.json")):
        assert np.allclose(own.predict(form(a)), peer.fittedvalues)


def test_a_reference_level_and_a_kept_columns_interval_are_statsmodels(random):
    table = pd.DataFrame(dict(town=random.choice(["Bern", "Oslo", "Rome"], 200), x=random.normal(size=200)))
    table["y"] = 3 * table.x + 2 * (table.town == "Rome") + random.normal(size=200)
    peer = smf.ols("y ~ C(town, Treatment('Oslo')) + x", table).fit()
    model = SubsetRegressor(keep="town", reference={"town": "Oslo"}, intervals=True).fit(table[["town", "x"]], table.y)
    assert list(model.intervals_.index) == ["town=Bern", "town=Rome", "x"]
    assert np.allclose(model.intervals_, pd.concat([peer.params, peer.conf_int()], axis=1)[1:], atol=1e-5)
    assert "against town=Oslo" in model.summary() and "95% interval" in model.summary()
    assert "95% intervals" in model.plot().svg

    # A level that is the reference is never selected, even where it alone differs.
    loose = SubsetRegressor(select="ebic", reference={"town": "Rome"}).fit(table[["town", "x"]], table.y)
    assert set(loose.stand_ins_) == {"town=Bern", "town=Oslo", "x"} and not hasattr(loose, "intervals_")
    with pytest.raises(ValueError, match='names "Paris", but the levels of "town" are'):
        SubsetRegressor(reference={"town": "Paris"}).fit(table[["town", "x"]], table.y)


def test_subjects_give_the_coefficients_of_random_effects(visits):
    X, y, who = visits
    model = SubsetRegressor(select="ebic").fit(X, y, groups=who)
    assert model.result_["dependence"] == dict(subjects=40, ordered=False, columns=["groups"], decorrelated=True)
    assert model.get_feature_names_out().tolist() == ["x3"]
    peer = sm.MixedLM(y, sm.add_constant(X.x3), who).fit()
    assert model.coef_[3] == pytest.approx(peer.params["x3"], abs=0.1 * peer.bse["x3"])


def test_subjects_are_one_however_they_are_named(visits):
    X, y, who = visits
    expected = SubsetRegressor(select="ebic", subject="who").fit(X.assign(who=who), y)
    with pytest.warns(DataWarning, match="left out as ids"):
        noticed = SubsetRegressor(select="ebic").fit(X.assign(patient_id=who), y)
    assert noticed.result_["dependence"]["columns"] == ["patient_id"]
    assert any('40 subjects by "patient_id"' in note for note in noticed.notes_)
    split = SubsetRegressor(select="ebic", cv=LeaveOneGroupOut()).fit(X, y, groups=[f"p{it}" for it in who])
    assert split.result_["folds"] == 40
    X.assign(who=[f"p{it}" for it in who], y=y).to_csv("t.csv", index=False)
    by_command = json.loads(command("fit", "t.csv", "--subject", "who", "--json").stdout)
    assert by_command["columns"] == 12
    for found in (noticed.result_, split.result_, by_command):
        assert found["selected"]["coefficients"] == pytest.approx(expected.result_["selected"]["coefficients"])


def test_dates_put_shuffled_rows_in_order(random):
    X = pd.DataFrame(random.normal(size=(200, 8)).cumsum(0)).add_prefix("x")
    table = X.assign(when=pd.date_range("2023-11-20", periods=200), y=X.x3 + random.normal(size=200).cumsum())
    expected = SubsetRegressor(select="ebic", cv=TimeSeriesSplit(3)).fit(X, table.y).result_
    assert list(expected["selected"]["coefficients"]) == ["x3"] and expected["folds"] == 3
    table = table.sample(frac=1, random_state=1)
    found = [SubsetRegressor(select="ebic", order="when").fit(table.drop(columns="y"), table.y).result_]
    table.to_csv("t.csv", index=False, date_format="%d/%m/%Y")
    found += [json.loads(command("fit", "t.csv", "--json", *flags).stdout) for flags in (["--order", "when"], [])]
    for own in found:
        assert own["dependence"] == dict(subjects=None, ordered=True, columns=["when"], decorrelated=True)
        assert own["selected"]["coefficients"] == pytest.approx(expected["selected"]["coefficients"])
    table.assign(when="soon").to_csv("t.csv", index=False)
    assert 'holds "soon", but --order needs numbers, or dates' in command("fit", "t.csv", "--order", "when").stderr


def test_a_sparse_matrix_takes_names_and_shows_its_stand_ins(random):
    a = random.normal(size=(100, 3))
    a[:, 2] = a[:, 0] + 0.01 * a[:, 2]
    y, names = a[:, 0] + random.normal(size=100), ["ash", "elm", "oak"]
    model = SubsetRegressor(size=1, feature_names=names).fit(sparse.csr_array(a), y)
    (name,) = model.get_feature_names_out()
    assert set(model.stand_ins_[name]) == {"ash", "oak"} and "or in its place" in model.summary()
    assert np.allclose(model.predict(sparse.csr_array(a)), model.predict(pd.DataFrame(a, columns=names)))
    with pytest.raises(ValueError, match="has 2 names, but X has 3 columns"):
        SubsetRegressor(feature_names=names[:2]).fit(a, y)
