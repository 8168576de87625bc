"""Seeded tables whose truth is known, on which a fit's own claims are checked."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from fit_tables import Array, toeplitz
from scipy.special import expit

Random = np.random.Generator
# The columns that matter in the tables of dependent rows.
TRUE_PAIR = {3, 7}
NEWTON_STEPS = 25
# Cox's projection has no closed form, so it is fitted to so many fresh copies of the rows.
COPIES = 100


@dataclass
class Draw:
    """A table, and the noiseless mean or score of its target. `beside` has further vectors, by name."""

    a: Array
    y: Array
    mean: Array
    beside: dict[str, Array] = field(default_factory=dict)


def with_pair(a: Array, noise: Array) -> Draw:
    first, second = sorted(TRUE_PAIR)
    return Draw(a, a[:, first] - a[:, second] + noise, a[:, first] - a[:, second])


def walks(random: Random) -> Draw:
    return with_pair(random.normal(size=(400, 20)).cumsum(0), random.normal(size=400).cumsum())


def visits(random: Random, is_shuffled: bool = False) -> Draw:
    who = np.repeat(range(40), 10)
    who = random.permutation(who) if is_shuffled else who
    return with_pair(random.normal(size=(40, 30))[who], random.normal(size=40)[who] + 0.3 * random.normal(size=400))


def survival(random: Random, scores: Array) -> tuple[Array, Array]:
    """The events, and the times."""
    ends, censored = random.exponential(np.exp(-scores)), random.exponential(2, len(scores))
    return (ends < censored).astype(float), np.minimum(ends, censored)


def weak_effects(random: Random, noise: str, shape: tuple[int, int], correlation: float) -> Draw:
    """Every sixth of the first 60 columns has an effect of about three standard errors."""
    rows, columns = shape
    a = toeplitz(random, rows, columns, correlation)
    scores = a[:, :60:6].sum(1) * 3 / rows**0.5
    counts = np.exp(0.7 + 0.7 * scores)
    match noise:
        case "normal":
            return Draw(a, scores + random.normal(size=rows), scores)
        case "uneven":
            return Draw(a, scores + a[:, 0] * random.normal(size=rows), scores)
        case "heavy":
            return Draw(a, scores + random.standard_t(3, rows) / 1.2, scores)
        case "serial":
            a = toeplitz(random, columns, rows, 0.8).T
            scores = a[:, :60:6].sum(1) * 4 / rows**0.5
            return Draw(a, scores + toeplitz(random, 1, rows, 0.4)[0], scores)
        case "classes" | "subjects":
            chances = expit(2.2 * scores - 0.5)
            if noise == "classes":
                return Draw(a, (random.random(rows) < chances).astype(float), chances)
            # A subject's rows often share one uniform draw, which leaves each row's chance as it is.
            who = np.arange(rows) // 5
            draws = np.where(random.random(rows) < 0.7, random.random(rows)[who], random.random(rows))
            a[:, 1::2] = a[who * 5, 1::2]
            return Draw(a, (draws < chances).astype(float), chances, {"who": who.astype(float)})
        case "counts":
            return Draw(a, random.poisson(counts).astype(float), counts)
        case "overdispersed":
            return Draw(a, random.negative_binomial(2, 2 / (2 + counts)).astype(float), counts)
        case _:
            events, times = survival(random, 1.2 * scores)
            return Draw(a, events, 1.2 * scores, {"times": times})


def projection(loss: str, a: Array, mean: Array, random: Random) -> Array:
    """The coefficients that these columns would get without noise, which is what an interval is for."""
    if loss == "cox":
        return cox_fit(np.tile(a, (COPIES, 1)), *survival(random, np.tile(mean, COPIES)))
    links: dict[str, Callable[[Array], tuple[Array, Array]]] = {
        "logistic": lambda scores: (expit(scores), expit(scores) * expit(-scores)),
        "poisson": lambda scores: (np.exp(scores), np.exp(scores)),
    }
    link = links.get(loss, lambda scores: (scores, np.ones_like(scores)))
    a, x = np.c_[a, np.ones(len(a))], np.zeros(a.shape[1] + 1)
    for _ in range(NEWTON_STEPS):
        fitted, curvatures = link(a @ x)
        x += np.linalg.solve(a.T * curvatures @ a, a.T @ (mean - fitted))
    return x[:-1]


def cox_fit(a: Array, events: Array, times: Array) -> Array:
    """For times that all differ."""
    latest_first = np.argsort(-times)
    a, events, x = a[latest_first], events[latest_first], np.zeros(a.shape[1])
    for _ in range(NEWTON_STEPS // 4):
        risks = np.exp(a @ x)
        at_risk = risks.cumsum()
        means = (a * risks[:, None]).cumsum(0) / at_risk[:, None]
        expected = risks * (events / at_risk)[::-1].cumsum()[::-1]
        x += np.linalg.solve(a.T * expected @ a - means.T * events @ means, a.T @ (events - expected))
    return x


def confounded(random: Random, loss: str, shape: tuple[int, int]) -> Draw:
    """The first column is a treatment with no effect. The next five cause both it and the target."""
    a = random.normal(size=shape)
    cause = a[:, 1:6].sum(1)
    a[:, 0] = cause + random.normal(size=len(a)) > 0
    match loss:
        case "logistic":
            return Draw(a, (random.random(len(a)) < expit(0.4 * cause)).astype(float), cause)
        case "poisson":
            return Draw(a, random.poisson(np.exp(0.15 * cause)).astype(float), cause)
        case "cox":
            events, times = survival(random, 0.2 * cause)
            return Draw(a, events, cause, {"times": times})
        case _:
            return Draw(a, 0.2 * cause + random.normal(size=len(a)), cause)


def look_alikes(random: Random, has_blocks: bool) -> tuple[Draw, set[int]]:
    """Neighbouring columns have the correlation 0.98, in blocks of 20 or all along. Three matter."""
    if has_blocks:
        a = np.hstack([toeplitz(random, 500, 20, 0.98) for _ in range(10)])
        true = random.choice(10, 3, replace=False) * 20 + random.integers(20, size=3)
    else:
        a, true = toeplitz(random, 500, 200, 0.98), random.choice(200, 3, replace=False)
    mean = 0.3 * a[:, true].sum(1)
    return Draw(a, mean + random.normal(size=500), mean), set(true.tolist())
