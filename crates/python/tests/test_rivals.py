"""The rivals beside their rules, written afresh in NumPy, and under every loss."""

import numpy as np
import pytest
from scipy import optimize, special

import eht


def instance(trial, k, m=64, n=256, noise=0.0):
    """Zhou's usual test: columns of length 1, and normal nonzeros."""
    rng = np.random.default_rng([7, trial])
    a, x = rng.normal(size=(m, n)), np.zeros(n)
    a /= np.linalg.norm(a, axis=0)
    x[rng.choice(n, k, replace=False)] = rng.normal(size=k)
    return a, a @ x + noise * rng.normal(size=m), x


def loss(a, b, x):
    return 0.5 * np.sum((a @ x - b) ** 2)


def top(values, k):
    return np.argsort(-np.abs(values))[:k]


def only(x, support):
    kept = np.zeros_like(x)
    kept[support] = x[support]
    return kept


def refit(a, b, support):
    x = np.zeros(a.shape[1])
    x[support] = np.linalg.lstsq(a[:, support], b, rcond=None)[0]
    return x


def newton_step(a, b, x, support, eta):
    """The step of NHTP and NL0R, with their test of descent and their line search."""
    gradient, base = a.T @ (a @ x - b), only(x, support)
    leaving, z = np.sum((x - base) ** 2), a[:, support]
    d = np.zeros_like(x)
    d[support] = np.linalg.solve(z.T @ z, z.T @ (a @ (x - base)) - gradient[support])
    if gradient @ d > leaving / (4 * eta) - (1e-4 if leaving else 1e-10) * (d @ d + leaving):
        d = -only(gradient, support)
    slope = gradient @ (base + d - x)
    for length in 0.5 ** np.arange(6):
        if loss(a, b, base + length * d) <= loss(a, b, x) + 5e-5 * length * slope:
            break
    return base + length * d


def nhtp(a, b, k):
    n = a.shape[1]
    x, eta = np.zeros(n), 10 * (1 + k / n) / min(10, np.log(n))
    while True:
        x = newton_step(a, b, x, top(x - eta * a.T @ (a @ x - b), k), eta)
        yield loss(a, b, x)


def gpnp(a, b, k):
    x = np.zeros(a.shape[1])
    while True:
        for length in 5 * 0.5 ** np.arange(40):
            point = x - length * a.T @ (a @ x - b)
            u = only(point, top(point, k))
            if loss(a, b, u) <= loss(a, b, x) - 0.5e-4 * np.sum((u - x) ** 2):
                break
        x = refit(a, b, np.flatnonzero(u)) if np.array_equal(u != 0, x != 0) else u
        yield loss(a, b, x)


def nl0r(a, b, lam):
    x, tau = np.zeros(a.shape[1]), 0.5
    price = 0.5 * tau * np.max((a.T @ b) ** 2) / 2
    while price > lam:
        point = x - tau * a.T @ (a @ x - b)
        x = newton_step(a, b, x, np.flatnonzero(np.abs(point) > np.sqrt(2 * tau * price)), tau)
        price *= 0.75
        yield loss(a, b, x) + lam * np.count_nonzero(x)


@pytest.mark.parametrize("rule", [nhtp, gpnp, nl0r])
@pytest.mark.parametrize("trial", range(4))
def test_a_newton_method_takes_the_steps_of_its_rule(rule, trial):
    a, b, _ = instance(trial, 20, noise=0.01)
    form = {"lam": 1e-3} if rule is nl0r else {"size": 20}
    own = {"escapes": 0} if rule is gpnp else {}
    ours = eht.solve(a, b, solver=rule.__name__, **form, **own).trace["objective"][1:-1][:9]
    assert len(ours) >= 4
    np.testing.assert_allclose(ours, [it for it, _ in zip(rule(a, b, *form.values()), ours, strict=False)], rtol=1e-7)


def irl1(a, b, k):
    weights = np.ones(a.shape[1])
    for _ in range(7):
        parts = optimize.linprog(np.tile(weights, 2), A_eq=np.hstack([a, -a]), b_eq=b).x.reshape(2, -1)
        x = parts[0] - parts[1]
        if np.count_nonzero(np.abs(x) > 1e-8) <= k:
            break
        weights = 1 / (np.abs(x) + np.sort(np.abs(x))[-len(b) // 4])
    return x


def sbl(a, b, k):
    variances = np.full(a.shape[1], b @ b / a.shape[1])
    for _ in range(100):
        solved = np.linalg.solve((a * variances) @ a.T + 1e-10 * np.eye(len(b)), a)
        x = variances * (solved.T @ b)
        variances = x**2 + np.maximum(variances - variances**2 * np.sum(a * solved, axis=0), 0)
    return x


def vamp(a, b, k):
    """With no noise, and a prior of a spike and one normal."""
    (m, n), inverse = a.shape, np.linalg.pinv(a)
    r2, variance = np.zeros(n), b @ b / k
    for _ in range(200):
        correction = inverse @ (b - a @ r2)
        r1, tau = r2 + correction * n / m, max(correction @ correction / m * (n - m) / m, 1e-14)
        total = variance + tau
        share = special.expit(np.log(k / (n - k)) + 0.5 * np.log(tau / total) + 0.5 * r1**2 * (1 / tau - 1 / total))
        mean = r1 * variance / total
        x, second = share * mean, share * (mean**2 + variance * tau / total)
        alpha, variance = np.clip(np.mean(second - x**2) / tau, 1e-9, 0.99), second.sum() / share.sum()
        r2 += 0.7 * ((x - alpha * r1) / (1 - alpha) - r2)
    return x


def is_recovered(x, truth):
    return np.linalg.norm(x - truth) <= 0.01 * np.linalg.norm(truth)


@pytest.mark.parametrize("rule", [irl1, sbl, vamp])
def test_a_method_recovers_what_its_rule_does_where_basis_pursuit_fails(rule):
    theirs, ours, plain = np.zeros((3, 20), bool)
    for trial in range(20):
        a, b, truth = instance(trial, 12, m=32, n=96)
        theirs[trial] = is_recovered(refit(a, b, top(rule(a, b, 12), 12)), truth)
        for found, solver in ((ours, rule.__name__), (plain, "basis_pursuit")):
            found[trial] = is_recovered(eht.solve(a, b, size=12, solver=solver).x, truth)
    assert theirs.sum() >= plain.sum() + 5 and (theirs & ~ours).sum() <= 1, (theirs.sum(), ours.sum(), plain.sum())


@pytest.mark.parametrize("solver", ["omp", "cosamp", "sp", "htp", "niht", "stepwise", "relaxed_lasso", "nhtp", "gpnp"])
@pytest.mark.parametrize("name", ["logistic", "poisson", "huber", "quadratic", "own"])
def test_a_rival_finds_an_easy_support_under_every_loss(solver, name):
    rng = np.random.default_rng(3)
    a, truth = rng.normal(size=(400, 30)), np.zeros(30)
    truth[[2, 11, 20]] = [0.9, -0.8, 0.7]
    scores = a @ truth
    b = scores + 0.1 * rng.normal(size=400)
    data = {
        "logistic": {"a": a, "b": rng.random(400) < special.expit(3 * scores), "loss": name},
        "poisson": {"a": a, "b": rng.poisson(np.exp(scores)), "loss": name},
        "huber": {"a": a, "b": b, "loss": name},
        "quadratic": {"a": a.T @ a, "b": -a.T @ b, "loss": name},
        "own": {
            "loss": (lambda x: np.log(np.cosh(a @ x - b)).sum(), lambda x: a.T @ np.tanh(a @ x - b)),
            "x0": np.zeros(30),
        },
    }[name]
    ours, best = (eht.solve(**data, size=3, solver=it) for it in (solver, "auto"))
    assert np.flatnonzero(ours.x[:30]).tolist() == [2, 11, 20]
    # CoSaMP ends on a pruned point, and not on a refit.
    assert ours.loss - best.loss <= (0.05 if solver == "cosamp" else 1e-6) * abs(best.loss)


def test_the_lasso_of_the_logistic_loss_is_scikit_learn_s():
    from sklearn.linear_model import LogisticRegression

    rng = np.random.default_rng(5)
    a = rng.normal(size=(200, 12))
    y = rng.random(200) < special.expit(a[:, 0] - a[:, 5])
    ours = eht.solve(a, y, loss="logistic", size=12, solver="lasso", l1=0.03).x
    theirs = LogisticRegression(C=1 / (200 * 0.03), l1_ratio=1, solver="saga", tol=1e-10, max_iter=10**5).fit(a, y)
    np.testing.assert_allclose(ours, [*theirs.coef_[0], *theirs.intercept_], atol=1e-4)
