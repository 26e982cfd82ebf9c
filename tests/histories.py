"""Default histories for tests, drawn and judged without the code under test."""

import numpy as np
import pandas as pd
from scipy import special, stats

from tailloss.inputs.history import SHIPPED_HISTORY

GRADES = {"BBB": (1500, 0.003), "BB": (900, 0.01), "B": (700, 0.05)}  # obligors and PD


def shipped(lowest_grades=7):
    frame = pd.read_csv(SHIPPED_HISTORY)
    return frame[frame["rating"].isin(frame["rating"].unique()[-lowest_grades:])]


def drawn(seed, years=25, rho=0.12, nu=None, grades=GRADES):
    rng = np.random.default_rng(seed)
    rows = []
    for year in range(1990, 1990 + years):
        factor = rng.standard_normal()
        scale = np.sqrt(rng.chisquare(nu) / nu) if nu else 1
        for grade, (obligors, rate) in grades.items():
            defaults = rng.binomial(obligors, rate_given(rate, rho, nu, factor, scale))
            rows.append((year, grade, obligors, defaults))
    return pd.DataFrame(rows, columns=["year", "rating", "obligors", "defaults"])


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
