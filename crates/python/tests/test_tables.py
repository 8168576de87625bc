"""The forms that X may have, and bad input."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import DATA, python, read_csv
from scipy import sparse

from eht import SubsetClassifier, SubsetRegressor


def with_repeats(X):
    entries = sparse.coo_array(X / 2)
    return sparse.coo_array((np.tile(entries.data, 2), np.tile(entries.coords, 2)), shape=X.shape)


FORMS = {
    "lists": lambda X: X.tolist(),
    "strided": lambda X: np.repeat(X, 2, axis=1)[::-1, ::2][::-1],
    "swapped bytes": lambda X: X.astype(">f8"),
    "objects": lambda X: X.astype(object),
    "masked": np.ma.asarray,
    "csr": sparse.csr_matrix,
    "csc": sparse.csc_array,
    "repeated entries": with_repeats,
    "unnamed frame": pd.DataFrame,
    "nullable frame": lambda X: pd.DataFrame(X).add_prefix("x").astype("Float64"),
    "frame of objects": lambda X: pd.DataFrame(X).add_prefix("x").astype(object),
    "polars": pl.DataFrame,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_model(diabetes, form):
    X, y = diabetes[0].to_numpy(), diabetes[1]
    model, expected = SubsetRegressor(size=4).fit(form(X), y), SubsetRegressor(size=4).fit(X, y)
    assert model.coef_ == pytest.approx(expected.coef_) and model.predict(form(X)) == pytest.approx(expected.predict(X))


@pytest.mark.parametrize("missing", ["mean", "drop"])
def test_a_sparse_matrix_takes_gaps_and_dropped_columns(diabetes, missing):
    X, y = diabetes[0].to_numpy().copy(), diabetes[1]
    X[::9, 2] = np.nan
    fits = [SubsetRegressor(size=3, missing=missing, drop=8).fit(form(X), y) for form in (sparse.csr_array, np.array)]
    assert fits[0].coef_ == pytest.approx(fits[1].coef_) and fits[0].coef_[2] != 0 == fits[0].coef_[8]


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_an_array_is_not_copied(order, dtype):
    growth = python(f"""
        import resource, numpy as np, eht
        X = np.empty((4000, 5000), "{dtype}", "{order}")
        np.random.default_rng(0).standard_normal(dtype=X.dtype, out=X)
        y = X[:, 7] + X[:, 4000] + np.arange(4000) % 2
        eht.SubsetRegressor(size=2).fit(X[:50, :9], y[:50])
        peak = lambda: 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        before, model = peak(), eht.SubsetRegressor(size=2).fit(X, y)
        assert model.get_support(indices=True).tolist() == [7, 4000] and model.score(X, y) > 0.8
        assert eht.solve(X, y, size=2, solver="iht", max_iter=3).x.nonzero()[0].tolist() == [7, 4000]
        print((peak() - before) / X.nbytes)
    """).stdout
    assert float(growth) < 0.6


def test_a_frame_is_read_by_its_names_and_types():
    table = read_csv(DATA / "sacramento.csv")
    sold = pd.date_range("2008-05-01", periods=len(table))
    X = table[["sqft", "type"]].assign(beds=table.beds.astype("category"), sold=sold, id=table.index.map("h{}".format))
    with pytest.warns(UserWarning, match="left out as") as caught:
        model = SubsetRegressor(size=2, keep="type=Condo").fit(X, table.y)
    assert [str(it.message).split(",")[0] for it in caught] == ["left out as dates", "left out as ids"]
    assert caught[0].filename == __file__
    types, beds = (sorted(table[name].unique()) for name in ("type", "beds"))
    assert model.coef_names_ == ["sqft", *(f"type={it}" for it in types), *(f"beds={it}" for it in beds), "sold", "id"]
    assert model.support_.tolist() == [True, True, False, False, False] and model.coef_.nonzero()[0].tolist() == [0, 1]
    assert model.predict(X[["type", "sqft"]]).tolist() == model.predict(X).tolist()
    with pytest.raises(ValueError, match='row 1, column "type" holds "Kondo".*unseen="mean"'):
        model.predict(X.assign(type="Kondo"))
    with pytest.raises(ValueError, match='the table has no column "sqft"'):
        model.predict(X.drop(columns="sqft"))


def test_a_loaded_model_does_not_guess_the_order_of_its_columns(diabetes):
    SubsetRegressor().fit(*diabetes).save("model.json")
    with pytest.raises(ValueError, match="knows its columns by name"):
        SubsetRegressor.load("model.json").predict(diabetes[0].to_numpy())
    with pytest.raises(ValueError, match="SubsetRegressor loads it"):
        SubsetClassifier.load("model.json")


@pytest.mark.parametrize(
    ("parameters", "error", "words"),
    [
        ({"size": -1}, ValueError, "size is -1, but must be a whole number"),
        ({"size": 2.5}, TypeError, "size is 2.5"),
        ({"size": 2, "select": "cv"}, ValueError, "does not go with"),
        ({"select": "best"}, ValueError, "select: unknown variant `best`, expected"),
        ({"loss": "logistic"}, ValueError, "SubsetClassifier takes classes"),
        ({"loss": "huber", "exposure": "age"}, ValueError, '`exposure` is only for loss="poisson"'),
        ({"loss": "cox"}, ValueError, "two columns"),
        ({"keep": "bmy"}, ValueError, 'has no column "bmy"'),
        ({"keep": 10}, ValueError, "X has only 10"),
        ({"keep": [1.5]}, TypeError, "keep has 1.5"),
        ({"groups": ["age", "sex"]}, TypeError, "a list of lists"),
        ({"lower": 1}, ValueError, "leave out 0"),
        ({"upper": {"age": "1"}}, TypeError, "upper has '1'"),
        ({"ridge": -1}, ValueError, "ridge is -1"),
        ({"ridge": "tuned"}, TypeError, 'a number or "auto"'),
        ({"beam": 0}, ValueError, "beam is 0"),
        ({"cv": 1}, ValueError, "number of folds is 1"),
        ({"max_seconds": 1}, ValueError, "needs prove=True"),
        ({"prove": True, "select": "predict"}, ValueError, "there are no proofs for models for prediction"),
        ({"n_jobs": 0}, ValueError, "n_jobs is 0"),
        ({"drop": list(range(10))}, ValueError, "no column"),
    ],
)
def test_a_bad_parameter_is_named(diabetes, parameters, error, words):
    with pytest.raises(error, match=words):
        SubsetRegressor(**parameters).fit(*diabetes)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (
            lambda X, y: (X.assign(bp=X.bp.mask(X.index == 7)), y),
            ValueError,
            'row 8, column "bp" holds NaN',
        ),
        (lambda X, y: (np.ma.masked_greater(X.to_numpy(), 300), y), ValueError, "holds NaN"),
        (lambda X, y: (X.assign(bp=np.inf), y), ValueError, "holds inf"),
        (lambda X, y: (X.assign(bp=X.bp.astype(str)), y), ValueError, '"bp" holds numbers as text'),
        (lambda X, y: (X.assign(bp=1j), y), TypeError, "complex"),
        (lambda X, y: (X.assign(bp=[[1]] * len(X)), y), TypeError, "'bp' must hold numbers or text"),
        (lambda X, y: (X.rename(columns={"bp": "age"}), y), ValueError, "'age' 2 times"),
        (lambda X, y: (X.rename(columns={"bp": 0}), y), TypeError, "must all be text"),
        (lambda X, y: (X, y[1:]), ValueError, 'has 442 rows, but there are 441 in "y"'),
        (lambda X, y: (X, y.map("class {}".format)), ValueError, "SubsetClassifier takes classes"),
        (lambda X, y: (X, y, -y), ValueError, "a weight must be at least 0"),
    ],
)
def test_bad_data_is_named(diabetes, change, error, words):
    with pytest.raises(error, match=words):
        SubsetRegressor().fit(*change(*diabetes))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_odd_small_tables_fit_or_are_refused():
    random, fitted = np.random.default_rng(0), 0
    cells = [0.0, 0.0, 1.0, 1.0, 2.0, -1.0, 0.5, 1e-300, 1e100, np.nan]
    for _ in range(400):
        rows, columns = random.integers(1, 12), random.integers(1, 4)
        X = pd.DataFrame(random.choice(cells, (rows, columns))).add_prefix("x")
        X["kind"] = random.choice(np.array(["a", "b", " b", "", None], dtype=object), rows)
        loss = random.choice(["least_squares", "huber", "poisson", "classes"])
        model = SubsetClassifier() if loss == "classes" else SubsetRegressor(loss=str(loss))
        model.set_params(missing=str(random.choice(["mean", "drop"])), select=str(random.choice(["predict", "ebic"])))
        try:
            model.fit(X, random.choice([0, 1, 2], rows), random.choice([0, 1, 1, 3], rows))
            assert len(model.predict(X)) == rows and model.summary() and model.plot().svg
            fitted += 1
        except ValueError:
            pass
    assert fitted > 100
