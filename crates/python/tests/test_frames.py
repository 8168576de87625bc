"""Frames of every library come in one way, and keep their meaning."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import eht

LIBRARIES = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "arrow": pa.table}


def drawn(rows=90):
    random = np.random.default_rng(3)
    columns = {name: random.normal(size=rows) for name in ("u", "v", "w")}
    columns["site"] = [["north", "south", "west"][i % 3] for i in range(rows)]
    return columns, 2 * columns["u"] + 3.0 * (np.arange(rows) % 3 == 1) + 0.1 * random.normal(size=rows)


@pytest.mark.parametrize("frame", LIBRARIES.values())
def test_columns_are_found_by_name(frame):
    columns, y = drawn()
    model = eht.SubsetRegressor(size=2).fit(frame(columns), y)
    assert model.get_feature_names_out().tolist() == ["u", "site"]
    assert model.score(frame(dict(reversed(columns.items()))), y) > 0.99


@pytest.mark.parametrize("frame", LIBRARIES.values())
@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
def test_transform_takes_what_fit_takes(frame, output):
    columns, y = drawn()
    columns["day"] = np.arange(90).astype("M8[D]").astype("M8[us]")
    columns["w"][4] = np.nan
    model = eht.SubsetRegressor(size=2, drop=["day", "w"]).set_output(transform=output)
    chosen = model.fit_transform(frame(columns), y)
    if output == "default":
        assert chosen.tolist() == [[u, site] for u, site in zip(columns["u"], columns["site"], strict=True)]
    else:
        assert isinstance(chosen, LIBRARIES[output]) and list(chosen.columns) == ["u", "site"]
        assert chosen["u"].to_numpy().dtype == float


def test_a_dropped_column_of_an_array_may_hold_nan():
    a = np.random.default_rng(1).normal(size=(40, 3))
    a[3, 2] = np.nan
    model = eht.SubsetRegressor(size=1, drop=2).fit(a, a[:, 0])
    assert model.predict(a) == pytest.approx(a[:, 0])
    assert model.transform(a).shape == (40, 1)


@pytest.mark.parametrize("frame", LIBRARIES.values())
def test_a_duration_is_a_number_of_days(frame):
    days = np.arange(30) ** 2 % 17
    model = eht.SubsetRegressor(size=1).fit(frame({"stay": days.astype("m8[D]").astype("m8[us]")}), 2.5 * days)
    assert model.coef_ == pytest.approx([2.5])


def test_nullable_columns_and_booleans_in_any_spelling():
    X = pd.DataFrame({"n": pd.array([1, 2, None, 4, 5, 7], "Int64"), "b": [True, False] * 3})
    model = eht.SubsetRegressor(size=2, missing="drop").fit(X.assign(n=X.n.fillna(3)), [3, 2, 5, 4, 7, 7])
    assert model.predict(X.assign(b=[1, 0] * 3)) == pytest.approx([3, 2, np.nan, 4, 7, 7], nan_ok=True)


@pytest.mark.parametrize("frame", [*LIBRARIES.values(), lambda it: it["code"][:, None]])
def test_long_codes_stay_apart(frame):
    X, y = frame({"code": 2**60 + np.arange(30) % 3}), np.array([1.0, 5.0, 2.0] * 10)
    assert eht.SubsetRegressor(size=2, categorical=0).fit(X, y).predict(X) == pytest.approx(y)


def test_a_stated_order_decides_the_reference():
    columns, y = drawn()
    order = ["west", "north", "south"]
    for X in (
        pd.DataFrame({"site": pd.Categorical(columns["site"], order)}),
        pl.DataFrame({"site": pl.Series(columns["site"], dtype=pl.Enum(order))}),
    ):
        assert eht.SubsetRegressor(keep="site", size=2).fit(X, y).result_["references"] == {"site": "west"}


def test_an_index_in_another_order_is_refused():
    columns, y = drawn()
    X, y = pd.DataFrame(columns), pd.Series(y)
    with pytest.raises(ValueError, match="another order"):
        eht.SubsetRegressor().fit(X, y.sort_values())
    assert eht.SubsetRegressor(size=2).fit(X, y.set_axis(X.index + 100)).score(X, y) > 0.99


def test_a_field_of_a_packed_record_is_read_rightly():
    records = np.zeros(50, [("id", "i4"), ("x", "f8"), ("y", "f8")])
    records["x"], records["y"] = np.arange(50) % 7, 3 * (np.arange(50) % 7)
    a = records["x"].copy()[:, None]
    for y in (records["y"], pd.Series(records["y"], copy=False)):
        assert eht.SubsetRegressor(size=1).fit(a, y, records["x"] + 1).coef_ == pytest.approx([3])
        assert eht.solve(a, y, size=1).x == pytest.approx([3])


def test_a_column_that_is_left_out_gets_a_warning():
    columns, y = drawn()
    with pytest.warns(eht.DataWarning, match="sample_id"):
        model = eht.SubsetRegressor(size=2).fit(pd.DataFrame(columns).assign(sample_id=np.argsort(y)), y)
    assert not model.support_[-1]
