"""Default histories for tests, drawn and judged without the code under test."""

import numpy as np
import pandas as pd
from scipy import special, stats

from tailloss.calibration.history import History
from tailloss.inputs.history import SHIPPED_HISTORY

GRADES = {"BBB": (1500, 0.003), "BB": (900, 0.01), "B": (700, 0.05)}  # obligors and PD


def shipped(lowest_grades=7):
    frame = pd.read_csv(SHIPPED_HISTORY)
    return frame[frame["rating"].isin(frame["rating"].unique()[-lowest_grades:])]


def drawn_history(seed, years=25, rho=0.12, nu=None, grades=GRADES, autocorrelation=0):
    """For tests that draw hundreds: checking a frame takes as long as fitting it."""
    rng = np.random.default_rng(seed)
    obligors, rates = map(np.array, zip(*grades.values(), strict=True))
    defaults = np.empty((years, len(grades)))
    factor = None
    for row in defaults:
        factor = next_factor(factor, rng, autocorrelation)
        scale = np.sqrt(rng.chisquare(nu) / nu) if nu else 1
        row[:] = rng.binomial(obligors, rate_given(rates, rho, nu, factor, scale))
    cohorts = np.tile(obligors.astype(float), (years, 1))
    return History(tuple(range(1990, 1990 + years)), tuple(grades), cohorts, defaults)


def next_factor(last, rng, autocorrelation):
    new = rng.standard_normal()
    return new if last is None else autocorrelation * last + np.sqrt(1 - autocorrelation**2) * new


def factors_in_runs(rng, years, autocorrelation=0.45):
    factors = [None]
    for _ in range(years):
        factors.append(next_factor(factors[-1], rng, autocorrelation))
    return np.array(factors[1:])


def drawn(seed, years=25, rho=0.12, nu=None, grades=GRADES):
    history = drawn_history(seed, years, rho, nu, grades)
    return pd.DataFrame(
        {
            "year": np.repeat(history.years, len(grades)),
            "rating": list(grades) * years,
            "obligors": history.obligors.ravel().astype(np.int64),
            "defaults": history.defaults.ravel().astype(np.int64),
        }
    )


def rate_given(rate, rho, nu, factor, scale=1):
    threshold = special.stdtrit(nu, rate) if nu else special.ndtri(rate)
    return special.ndtr((threshold * scale - np.sqrt(rho) * factor) / np.sqrt(1 - rho))


def mean_rates(frame):
    return (frame["defaults"] / frame["obligors"]).groupby(frame["rating"]).mean()


def even_grid(points=1601):
    factors = np.linspace(-8, 8, points)
    return factors, stats.norm.pdf(factors) * (factors[1] - factors[0])


def chance_given(rows, pds, rho, factors):
    """The probability of one year's counts at each value of a Gaussian factor."""
    rates = rate_given(rows["rating"].map(pds).to_numpy(), rho, None, factors[:, None])
    return stats.binom.pmf(rows["defaults"], rows["obligors"], rates).prod(axis=1)


def log_likelihood(frame, pds, rho):
    factors, weights = even_grid()
    years = frame.groupby("year")
    return sum(np.log(weights @ chance_given(rows, pds, rho, factors)) for _, rows in years)
