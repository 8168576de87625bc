"""The oracle of `eht.Problem`, and problems of one's own."""

import re
import threading

import h5py
import numpy as np
import pytest
from conftest import command
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import eht

SIGNALS = {"rows": 60, "columns": 120, "nonzeros": 4, "signal": "signs"}
SCALE = 2.0


def iht(problem):
    x, tau = problem.x0, 1 / (1.001 * problem.lipschitz)
    while not problem.record(x):
        x = problem.step(x, tau)
    return x


def study(**keys):
    usual = {"name": "s", "trials": 3, "data": {"regression": SIGNALS}, "problem": {"size": 4}}
    return eht.Study(usual | {"solver": [{"method": "iht"}]} | keys)


def both(results):
    runs = results.runs
    return (runs[runs.solver == label].reset_index() for label in ("iht", "mine"))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"problem": {"lambda_share": 0.05, "lower": -0.5}},
        {"stop": {"max_iterations": 7}},
        {"stop": {"rule": "paper", "tolerance": 0.01}, "problem": {"lambda": 1, "start": 1}},
        {"data": {"classification": {**SIGNALS, "labels": "drawn"}}, "problem": {"lambda": 0.01, "ridge": 0.01}},
    ],
)
def test_iht_in_five_lines_is_the_built_in_one(keys):
    results = study(**keys).add_solver("mine", iht).run("out")
    ours, mine = both(results)
    for name in ("iterations", "status", "objective", "setup_seconds", "solved"):
        assert mine[name].tolist() == ours[name].tolist(), name
    assert (abs(mine.gradients - ours.gradients) <= 1).all() and np.allclose(mine.work, ours.work, rtol=0.2)
    curves = results.curves.pivot(index=["trial", "iteration"], columns="solver", values="objective")
    np.testing.assert_allclose(curves["mine"], curves["iht"], rtol=1e-9)
    assert not mine.self_timed.any() and "†" not in str(results)


def test_each_call_gives_what_numpy_does():
    def check(problem):
        a, b, x = problem.a, problem.b, problem.rng.normal(size=120)
        gradient = a.T @ (a @ x - b) + 0.5 * x
        np.testing.assert_allclose(problem.value(list(x)), 0.5 * np.sum((a @ x - b) ** 2) + 0.25 * x @ x)
        np.testing.assert_allclose(problem.gradient(x), gradient)
        np.testing.assert_array_equal(problem.threshold(x, 0.25), np.where(x * x > 1, x, 0))
        np.testing.assert_allclose(problem.step(x, 1e-3), problem.threshold(x - 1e-3 * gradient, 1e-3))
        fit = problem.refit([9, 3, 3])
        z = a[:, [3, 9]]
        np.testing.assert_allclose(fit[[3, 9]], np.linalg.solve(z.T @ z + 0.5 * np.eye(2), z.T @ b))
        np.testing.assert_allclose(problem.refit(fit != 0), fit)
        assert problem.objective(fit) == pytest.approx(problem.value(fit) + 4)
        return {"x": fit, "first": x[0]}

    results = study(problem={"lambda": 2, "ridge": 0.5}).add_solver("mine", check).run("out")
    _, mine = both(results)
    assert mine.message.tolist() == [""] * 3 and mine["first"].nunique() == 3
    # It has read the matrix, so its count would not be the whole.
    assert mine.self_timed.all() and mine.gradients.isna().all() and (mine.setup_seconds < 1e-3).all()


def test_limits_bind_a_function_that_ignores_them():
    def stubborn(problem):
        x = problem.x0
        for _ in range(50):
            x = problem.step(x, 1 / (1.001 * problem.lipschitz))
            problem.record(x)
        return {"x": x, "iterations": 1, "gradients": 1, "seconds": 0}

    ours, mine = both(study(stop={"max_iterations": 5}).add_solver("mine", stubborn).run("out"))
    assert mine.objective.tolist() == ours.objective.tolist() and (mine.status == "iteration_limit").all()
    assert (mine.iterations == 5).all() and (mine.gradients == 50).all() and (mine.seconds > mine.setup_seconds).all()


def test_a_slow_first_call_is_not_timed():
    calls = []

    def compiled(problem):
        calls.append(threading.Event().wait(0.3 * (not calls)))
        return iht(problem)

    _, mine = both(study().add_solver("mine", compiled).run("out"))
    assert mine.wall_seconds.max() < 0.3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda problem: problem.gradient([1, 2]), "must be a vector of 120"),
        (lambda problem: problem.value(problem.x0 + np.nan), "finite"),
        (lambda problem: problem.step(problem.x0, -1), "tau"),
        (lambda problem: problem.refit([120]), "from 0 to 119"),
        (lambda problem: problem.refit([0.5]), "whole numbers"),
    ],
)
def test_a_bad_call_fails_its_run_and_names_the_cause(call, words):
    with pytest.warns(eht.EhtWarning):
        _, mine = both(study().add_solver("mine", call).run("out"))
    assert (mine.status == "failed").all() and words in mine.message[0]


def test_an_oracle_is_closed_after_its_run_and_to_other_threads():
    kept, refusals = [], []

    def from_afar(problem):
        with pytest.raises(RuntimeError) as refusal:
            problem.gradient(problem.x0)
        refusals.append(str(refusal.value))

    def keeps(problem):
        kept.append(problem)
        thread = threading.Thread(target=from_afar, args=(problem,))
        thread.start()
        thread.join()
        return problem.x0

    study(trials=1, repeats=1).add_solver("mine", keeps).run("out")
    from_afar(kept[0])
    assert len(refusals) == 2 and "only during its run" in refusals[0] and kept[0].a.shape == (60, 120)


def test_a_method_s_own_measures_are_stored_and_drawn():
    def measured(problem, steps):
        x = problem.x0
        for k in range(steps):
            problem.record(x, pace=k * k)
            x = problem.step(x, 1 / problem.lipschitz)
        return {"x": x, "restarts": 2 * steps, "residual": 7, "why": "text"}

    results = study().add_solver("mine", measured, steps=np.arange(2, 5)).run("out")
    mine = results.runs[results.runs.solver_family == "mine"]
    assert (mine.restarts == 2 * mine.solver_steps).all() and (mine.own_residual == 7).all()
    assert '"why" is not stored' in mine.message.iloc[0] and results.curves.pace.max() == 9
    assert "trend_restarts_by_steps" in results.figures and any("curve_pace" in it for it in results.figures)


def draw(rng, k, n=40, form=np.asarray):
    a, x = SCALE * rng.normal(size=(20, n)), np.zeros(n)
    x[:k] = 1
    return {"a": form(a), "b": a @ x, "x_true": x, "size": k}


def own(**keys):
    return eht.Study({"name": "s", "trials": 4, "solver": [{"method": ["omp", "iht"]}]} | keys)


def test_a_generator_has_axes_and_resumes(capsys):
    first = own().add_problem("ones", draw, k=range(1, 10, 4)).run("out")
    assert first.runs.groupby("k").recovered.mean()[[1, 9]].tolist() == [1, 0] and "trend_recovered" in first.figures
    again = own().add_problem("ones", draw, k=[1, 5, 9, 13]).run("out", trials=5)
    assert "Computed 16 runs" in capsys.readouterr().err
    assert again.runs.query("k < 13 and trial < 4").seconds.tolist() == first.runs.seconds.tolist()
    other = own().add_problem("ones", draw, k=[1, 5, 9]).run("other", seed=2)
    assert not {*other.runs.checksum} & {*first.runs.checksum}


@pytest.mark.parametrize("form", [np.asfortranarray, sparse.csr_array, aslinearoperator])
def test_a_generator_s_matrix_may_have_any_form(form):
    dense, other = (
        own().add_problem("p", draw, k=2, form=it).add_solver("mine", iht).run(fresh=True).runs
        for it in (np.asarray, form)
    )
    np.testing.assert_allclose(other.objective, dense.objective, atol=1e-9)
    assert (other.message == "").all()


def cauchy(rng, k):
    a, x = rng.normal(size=(80, 20)), np.zeros(20)
    x[:k] = 1
    b = a @ x + 0.01 * rng.standard_cauchy(80)

    def gradient(x):
        residual = a @ x - b
        return a.T @ (2 * residual / (1 + residual**2))

    loss = (lambda x: np.log1p((a @ x - b) ** 2).sum(), gradient)
    return {"loss": loss, "x_true": x, "lipschitz": 2 * np.linalg.norm(a, 2) ** 2}


def test_a_loss_of_two_functions_is_studied_and_a_solver_may_sit_it_out():
    keys = {"problem": {"size": "true"}, "solver": [{"method": ["iht", "htp", "vamp"]}]}
    results = own(**keys).add_problem("cauchy", cauchy, k=2).add_problem("ones", draw, k=2)
    results = results.add_solver("mine", iht).run("out")
    runs = results.runs.query("family == 'cauchy'").set_index("solver")
    assert runs.iterations["mine"].tolist() == runs.iterations["iht"].tolist() and runs.recovered["htp"].all()
    assert (runs.status["vamp"] == "sat_out").all() and "vamp sat out, since it takes least squares" in str(results)
    assert "VAMP" in results.figures["ones_objective"].svg and "VAMP" not in results.figures["all_profile_work"].svg


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda rng: 1 / 0, ZeroDivisionError, "trial 0 of the problem 'p'"),
        (lambda rng: np.eye(2), TypeError, "must return a dict"),
        (lambda rng: {**draw(rng, 2), "A": 1}, ValueError, "unknown key 'A'"),
        (lambda rng: {**draw(rng, 2), "b": [1, 2]}, ValueError, "one for each row"),
        (lambda rng: {**draw(rng, 2), "size": None}, ValueError, "give lambda"),
        (lambda rng: draw(rng, 2, n=rng.integers(10, 99)), ValueError, "make that an axis"),
        (lambda rng: {"loss": (sum, lambda x: 1 / 0), "x0": [0, 0], "size": 1}, ZeroDivisionError, "division"),
    ],
)
def test_a_bad_generator_is_named(function, error, words):
    with pytest.raises(error, match=words):
        own().add_problem("p", function).run("out")


def test_the_results_record_where_a_method_comes_from_and_a_reader_joins_another():
    own().add_problem("p", draw, k=[2, 4]).add_solver("mine", lambda problem, pace=3: iht(problem)).run("author")
    with h5py.File("author/results.h5") as file:
        method, generator = (file[f"provenance/{it}"] for it in ("methods/s/mine", "generators/s/p"))
        assert method["parameters"][()] == b"pace=3" and b"problem.step(x, tau)" in method["source"][()]
        assert f"numpy {np.__version__}".encode() in method["packages"][()]
        assert b"SCALE = 2.0" in generator["source"][()] and b"k=[2, 4]" in generator["parameters"][()]

    own(solver=[{"method": "htp"}]).add_problem("theirs", draw, k=[4, 2]).run("reader")
    command("join", "author", "reader", "--out", "both")
    table = eht.load("both").table("objective")
    assert table.loc[2].index.tolist() == ["omp", "iht", "mine", "htp"]
    assert table.objective[4, "htp"] == eht.load("reader").runs.query("k == 4").objective.mean()


def test_a_plot_and_a_table_hold_the_runs():
    results = own().add_problem("p", draw, k=[2, 5, 8], n=[40, 60]).run("out")
    runs = results.runs.query("n == 60").groupby(["solver", "k"])
    ax = results.plot(x="k", y="recovered", where={"n": 60}, solvers=["iht", "omp"], names={"iht": "$1"})
    assert [line.get_label() for line in ax.lines] == [r"\$1", "OMP"] and ax.get_xlabel() == "k"
    np.testing.assert_allclose(ax.lines[1].get_xydata().T, [[2, 5, 8], runs.recovered.mean()["omp"]])
    assert len(results.plot("n", "seconds").lines) == 6 and results.plot(figure="profile_work").get_xscale() == "log"

    frame = results.table(["seconds", "iterations"], where={"n": 60})
    np.testing.assert_allclose(frame.seconds.xs("iht", level="solver"), runs.seconds.median()["iht"])
    latex = results.table(["iterations"], latex=True, solvers=["omp"], spread=False, where={"k": 2, "n": 40})
    assert re.search(r"OMP & \S*2\.00", latex) and "IHT" not in latex
    for call, words in [
        (lambda: results.plot("kappa", "seconds"), "have k, n"),
        (lambda: results.table(["speed"]), '"speed"'),
        (lambda: results.table(where={"k": 3}), "no case"),
        (lambda: results.plot(figure="none"), "profile_seconds"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
