"""`eht.solve`."""

import json
import re

import numpy as np
import pytest
from conftest import command
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import eht

RANDOM = np.random.default_rng(0)
A = RANDOM.standard_normal((40, 12))
B = A[:, [1, 4, 9]] @ [2, -3, 1] + 0.1 * RANDOM.standard_normal(40)
SOLVERS = re.findall(r"^ +- (\w+):", command("solve", "--help").split("--continuation")[0], re.M)
FUNCTIONS = (lambda x: 0.5 * np.sum((A @ x - B) ** 2), lambda x: A.T @ (A @ x - B))


def command_solves(*flags, **keys):
    with open("problem.json", "w") as file:
        json.dump({key: np.asarray(value).tolist() for key, value in keys.items()}, file)
    return json.loads(command("solve", "problem.json", "--json", *flags))


def assert_same(solution, expected):
    assert solution.x.tolist() == expected["x"]
    for key in ("status", "objective", "loss", "residual", "tolerance", "iterations", "lower_bound", "gap"):
        assert getattr(solution, key) == expected.get(key), key


@pytest.mark.filterwarnings("ignore:not stationary")
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_gives_the_commands_answer_in_each_form_that_it_takes(solver):
    assert len(SOLVERS) > 20
    taken = 0
    for form in ({"size": 3}, {"lambda_pos": 1.0, "lambda_neg": 2.0}):
        try:
            solution = eht.solve(A, B, solver=solver, **form)
        except ValueError as error:
            assert str(error).startswith(solver)
            continue
        assert_same(solution, command_solves("--solver", solver, loss="least_squares", a=A, b=B, **form))
        assert len({len(curve) for curve in solution.trace.values()}) == 1
        taken += 1
    assert taken


def test_other_losses_and_settings_reach_the_solver():
    terms = {"lambda_pos": [0.01] * 12 + [0], "lambda_neg": 0.0, "lower": -1, "upper": 5, "ridge": 0.1}
    solution = eht.solve(A, B > 0, loss="logistic", h=10, epsilon=1e-4, stop="paper", products="blas", **terms)
    flags = "--h 10 --epsilon 1e-4 --stop paper --products blas".split()
    assert_same(solution, command_solves(*flags, loss="logistic", a=A, y=(B > 0) * 1, **terms))
    assert solution.solver == "eht"
    assert eht.solve(A.T @ A, -A.T @ B, loss="quadratic", lam=1).x == pytest.approx(eht.solve(A, B, lam=1).x)
    chosen = eht.solve(A[:25], B[:25], size=12, solver="lasso", validation=(A[25:], B[25:]))
    assert 3 <= np.count_nonzero(chosen.x) < 12


@pytest.mark.parametrize("solver", ["auto", "iht", "omp", "exact"])
@pytest.mark.parametrize("form", [np.asfortranarray, np.float32, sparse.csr_array, aslinearoperator, np.ndarray.tolist])
def test_every_form_of_matrix_gives_the_same_point(form, solver):
    assert eht.solve(form(A), B, size=3, solver=solver).x == pytest.approx(eht.solve(A, B, size=3).x, abs=1e-5)


def test_two_functions_are_a_loss():
    expected = eht.solve(A, B, lam=1).x
    assert eht.solve(loss=FUNCTIONS, x0=np.zeros(12), lam=1).x == pytest.approx(expected, abs=1e-5)
    given = eht.solve(loss=FUNCTIONS, x0=np.zeros(12), size=3, solver="iht", lipschitz=np.linalg.norm(A, 2) ** 2)
    assert given.status == "stationary" and given.x == pytest.approx(expected, abs=1e-5)


def test_the_callback_sees_the_trace_and_may_stop_the_run():
    seen = []
    solution = eht.solve(A, B, lam=1, solver="iht", callback=lambda it: seen.append(it) or it.iteration == 4)
    assert (solution.status, solution.iterations) == ("stopped", 4) and solution.x.tolist() == seen[-1].x.tolist()
    assert solution.trace["objective"].tolist() == [it.objective for it in seen]
    assert seen[2].objective == pytest.approx(FUNCTIONS[0](seen[2].x) + np.count_nonzero(seen[2].x))
    assert eht.solve(A, B, lam=1, trace=False).trace == {}


@pytest.mark.parametrize("calls", [0, 1, 5, 30])
@pytest.mark.parametrize("place", ["callback", "operator", "loss"])
def test_an_exception_in_a_function_comes_out_as_it_is(place, calls):
    left = iter(range(calls))

    def failing(function):
        return lambda x: function(x) if next(left, None) is not None else 1 / 0

    arguments = {
        "callback": {"a": A, "b": B, "callback": failing(lambda it: False)},
        "operator": {"a": LinearOperator(A.shape, failing(A.dot), A.T.dot, dtype=float), "b": B},
        "loss": {"loss": (FUNCTIONS[0], failing(FUNCTIONS[1])), "x0": np.zeros(12), "lipschitz": 200},
    }
    with pytest.raises(ZeroDivisionError):
        eht.solve(lam=1, solver="iht", **arguments[place])


def test_a_limit_or_a_breakdown_is_a_status_and_a_warning():
    with pytest.warns(UserWarning, match="raise `max_iter`"):
        assert eht.solve(A, B, lam=1, solver="iht", max_iter=2).status == "iteration_limit"
    with pytest.warns(UserWarning, match="is too small"):
        assert eht.solve(A, B, lam=1, solver="iht", lipschitz=1).status == "energy_rose"


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"lam": None}, TypeError, "needs lam"),
        ({"lam": -1}, ValueError, "lambda_pos"),
        ({"lam": "one"}, TypeError, "must be real numbers"),
        ({"b": B[1:]}, ValueError, "one for each row of a"),
        ({"b": None}, TypeError, "needs a and b"),
        ({"a": A[0]}, ValueError, "must be a matrix"),
        ({"a": A * np.nan}, ValueError, "NaN"),
        ({"a": A * 1j}, TypeError, "complex"),
        ({"a": A[:, :0]}, ValueError, "0"),
        ({"size": 1.5}, ValueError, "size is 1.5"),
        ({"lower": 1}, ValueError, "0"),
        ({"solver": "best"}, ValueError, 'solver is "best", but must be one of'),
        ({"solver": "iht", "h": 1}, ValueError, "h is a parameter of eht, not of iht"),
        ({"momentum": 1}, TypeError, "momentum"),
        ({"loss": "hinge"}, ValueError, 'loss is "hinge"'),
        ({"loss": FUNCTIONS}, TypeError, "needs the vector x0"),
        ({"a": None, "b": None, "loss": FUNCTIONS, "x0": np.zeros(12), "solver": "sbl"}, ValueError, "not the own"),
        ({"a": None, "b": None, "loss": (sum, sum), "x0": np.zeros(12)}, ValueError, "gradient has 1 entries"),
    ],
)
def test_bad_input_is_named(arguments, error, words):
    with pytest.raises(error, match=words):
        eht.solve(**{"a": A, "b": B, "lam": 1, **arguments})
