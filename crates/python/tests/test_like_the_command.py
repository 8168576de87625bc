"""The estimators give what `eht fit` does, and each reads the other's models."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import DATA, command, drawn, read_csv
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from eht import SubsetClassifier, SubsetRegressor

FITS = [
    ("diabetes", SubsetRegressor(), "--select predict"),
    ("diabetes", SubsetRegressor(select="cv1se", cv=4, random_state=7), "--select cv1se --folds 4 --seed 7"),
    ("diabetes", SubsetRegressor(lam=9000, fit_intercept=False, beam=3), "--lambda 9000 --no-intercept --beam 3"),
    ("diabetes", SubsetRegressor(ridge="auto", max_size=4), "--ridge auto --max-size 4"),
    ("diabetes", SubsetRegressor(prove=True, ridge=5, drop=["s5", 0]), "--prove --ridge 5 --drop s5,age"),
    ("diabetes", SubsetRegressor(loss="huber", huber_delta=40, size=3), "--loss huber --huber-delta 40 --size 3"),
    ("diabetes", SubsetRegressor(exposure="age", size=3), "--exposure age --size 3"),
    (
        "diabetes",
        SubsetRegressor(size=4, keep="age", lower={None: 0, "sex": -9}, upper=30, categorical="sex"),
        "--size 4 --keep age --lower 0 --lower sex=-9 --upper 30 --categorical sex",
    ),
    (
        "sacramento",
        SubsetRegressor(select="bic", whole_categories=True, groups=[["latitude", "longitude"]], drop="zip"),
        "--select bic --whole-categories --group latitude,longitude --drop zip",
    ),
    ("survival", SubsetRegressor(time="days", select="aic"), "--time days --select aic"),
    ("breast_cancer", SubsetClassifier(size=3), "--size 3"),
]


def predictions_of(*arguments):
    return read_csv(io.StringIO(command("predict", *arguments)))


@pytest.mark.parametrize("read", [read_csv, pl.read_csv])
@pytest.mark.parametrize(("name", "model", "flags"), FITS, ids=[flags for *_, flags in FITS])
def test_a_frame_gives_the_fit_of_its_csv(name, model, flags, read):
    file = DATA / f"{name}.csv"
    table = read(file) if read is read_csv else read(file, infer_schema_length=None)
    X = table[[column for column in table.columns if column != "y"]]
    model.fit(X, table["y"]).save("ours.json")
    assert model.result_ == json.loads(command("fit", file, *flags.split(), "--json", "--model", "theirs.json"))
    theirs = json.loads(Path("theirs.json").read_text())
    assert json.loads(Path("ours.json").read_text()) | {"class_type": None} == theirs | {"class_type": None}

    expected, loaded = predictions_of("ours.json", file).iloc[:, 0].tolist(), type(model).load("theirs.json")
    for each in (model, loaded):
        found = each.predict_proba(X)[:, 1] if hasattr(each, "predict_proba") else each.predict(X)
        assert found.tolist() == expected


@pytest.mark.parametrize("missing", ["mean", "drop"])
@pytest.mark.parametrize("library", [pd, pl])
def test_so_do_gaps_weights_truths_and_several_classes(library, missing):
    table = read_csv(DATA / "sacramento.csv").drop(columns="zip").rename(columns={"y": "price", "type": "y"})
    table = table.assign(large=table.sqft > 1500, w=table.beds / 2, baths=table.baths.mask(table.index % 50 == 1, -99))
    table.loc[::40, "city"] = table.loc[3::70, "y"] = None
    table["beds"] = table.beds.astype("Int64").mask(table.index % 90 == 2)
    if library is pd:
        table.to_csv("table.csv", index=False)
    else:
        table = pl.DataFrame({name: [None if pd.isna(it) else it for it in column] for name, column in table.items()})
        table.write_csv("table.csv")
    X = table[[name for name in table.columns if name not in ("y", "w")]]
    model = SubsetClassifier(size=3, ridge=0.01, missing=missing, na=-99, keep=["large", "baths"])
    model.fit(X, table["y"], sample_weight=table["w"]).save("model.json")
    flags = f"--loss multinomial --size 3 --ridge 0.01 --missing {missing} --na -99 --keep large,baths --weights w"
    assert model.result_ == json.loads(command("fit", "table.csv", *flags.split(), "--json"))
    expected = predictions_of("model.json", "table.csv")
    np.testing.assert_array_equal(model.predict_proba(X), expected.iloc[:, :3])
    assert model.predict(X).tolist() == [None if pd.isna(it) else it for it in expected["class"]]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("order", ["C", "F"])
def test_an_array_gives_the_fit_of_its_file(diabetes, dtype, order):
    X, y = np.array(diabetes[0], dtype=dtype, order=order), diabetes[1].to_numpy()
    np.savez("table.npz", X=X, y=y)
    np.save("rows.npy", X)
    model = SubsetRegressor(size=4, keep=[0]).fit(X, y)
    model.save("model.json")
    assert model.result_ == json.loads(command("fit", "table.npz", "--size", 4, "--keep", 1, "--json"))
    assert model.predict(X).tolist() == predictions_of("model.json", "rows.npy").prediction.tolist()


@pytest.mark.parametrize("zero_based", [False, True])
def test_a_model_of_libsvm_reads_a_sparse_matrix_from_either_base(zero_based):
    X, y = load_svmlight_file(DATA / "heart_scale")
    dump_svmlight_file(X, y, "table.svm", zero_based=zero_based)
    command("fit", "table.svm", "--size", 2, "--model", "model.json")
    loaded, model = SubsetClassifier.load("model.json"), SubsetClassifier(size=2).fit(X, y)
    assert loaded.predict_proba(X) == pytest.approx(model.predict_proba(X), rel=1e-9)


def test_survival_times_may_stand_in_y():
    table = read_csv(DATA / "survival.csv")
    X, expected = table.drop(columns=["days", "y"]), SubsetRegressor(time="days").fit(table.drop(columns="y"), table.y)
    structured = np.rec.fromarrays([table.y == 1, table.days], names="event,time")
    for y in (table[["days", "y"]], table[["days", "y"]].to_numpy(), structured):
        model = SubsetRegressor(loss="cox").fit(X, y)
        assert model.predict(X).tolist() == expected.predict(X).tolist()
        assert model.score(X, y) == expected.score(table, table.y) == model.result_["measures"]["concordance"]


def test_the_summary_and_the_plot_are_the_commands(diabetes):
    model = SubsetRegressor(select="ebic").fit(*diabetes)
    text = command("fit", DATA / "diabetes.csv", "--plot", "theirs.svg")
    assert model.summary() == text.strip().replace("--select predict", 'select="predict"')
    assert drawn(model.plot("ours.pdf").svg) == drawn(Path("theirs.svg").read_text())
    assert Path("ours.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    "name", ["format1/model", "format2/model", "models/cox", "models/multinomial", "models/poisson"]
)
def test_a_stored_model_of_any_release_loads(name):
    file = DATA.parent / f"crates/cli/tests/{name}.json"
    content = json.loads(file.read_text())
    kind = SubsetClassifier if content["loss"] in ("logistic", "multinomial") else SubsetRegressor
    assert kind.load(file).path_.index.tolist() == [entry["size"] for entry in content["path"]]
