"""How far a result lies from print, in units of the noise of the thesis's own simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.analysis.case_figures import CaseFigures
from tailloss.analysis.measure import value_at_risk
from tailloss.analysis.result import Estimate
from tailloss.core.computation import Computation
from tailloss.core.conditional import stressed_pd
from tailloss.core.model import ONE_FACTOR, Model, asset_correlation
from tailloss.core.portfolio import Portfolio
from tailloss.studies.kerkkonen2026.printed_cases import PRINTED_ALPHA
from tailloss.studies.replication.simulated import DistinctResult

# The thesis gives no count. This is a common choice, and the tables say that it is assumed.
ASSUMED_SCENARIOS = 100_000
COMPATIBLE_P = (0.025, 0.975)

_NODES = 200
QUICK_SCENARIOS = 65_536  # for the many wrong models and other stand-ins


@dataclass(frozen=True)
class JointFit:
    """The sum of the squared distances of some results from print."""

    chi_square: float
    results: int

    @property
    def p_value(self) -> float:
        """How often noise alone gives a larger sum, if the thesis's runs are independent."""
        return float(special.chdtrc(self.results, self.chi_square))

    @property
    def is_compatible(self) -> bool:
        """Whether the sum is neither too large nor too small for the noise, at 5% in all."""
        return COMPATIBLE_P[0] <= self.p_value <= COMPATIBLE_P[1]


def var_noise(found: CaseFigures, scenarios: int) -> float:
    """Return the standard deviation of the printed level's VaR over plain simulations.

    A sample's VaR is an order statistic, so the true probability of exceeding it has a beta law.
    The loss curve turns that law into one of losses, also where the curve has steps.
    """
    beyond = (1 - PRINTED_ALPHA) * scenarios
    tails = special.betaincinv(beyond + 1, scenarios - beyond, (np.arange(_NODES) + 0.5) / _NODES)
    losses = np.interp(-np.log(tails), -np.log(found.curve_tails), found.curve_losses)
    return float(losses.std())


def loss_deviation(book: Portfolio) -> float:
    """Return the standard deviation of the loss under one Gaussian factor."""
    factors, weights = special.roots_hermitenorm(24)
    weights = weights / weights.sum()
    rho = asset_correlation(book, ONE_FACTOR)
    # The outer nodes weigh nothing, and their levels would round to 0 and 1.
    levels = np.clip(special.ndtr(factors), 1e-15, 1 - 1e-15)
    pds = np.array([stressed_pd(book.pd, rho, level) for level in levels])
    losses = book.weight * book.lgd
    means = pds @ losses
    variances = (pds * (1 - pds)) @ losses**2
    return math.sqrt(weights @ (variances + (means - weights @ means) ** 2))


def result_noise(result: DistinctResult, book: Portfolio, scenarios: int) -> float:
    """Return a result's standard deviation over plain runs. `book` is the whole portfolio."""
    if result.measure == "mean":
        return loss_deviation(book) / math.sqrt(scenarios)
    return var_noise(result.found, scenarios)


def distance(computed: Estimate, printed: float, noise: float) -> float:
    """Divide the miss by the noise, with our own error and the print's three digits added to it."""
    last_digit = 10.0 ** (math.floor(math.log10(abs(printed))) - 2)
    rounding = last_digit / math.sqrt(12)
    return (computed.value - printed) / math.hypot(noise, computed.error, rounding)


def joint_fit(
    results: Sequence[DistinctResult],
    estimates: Sequence[Estimate],
    book: Portfolio,
    scenarios: int,
) -> JointFit:
    """Sum the squared distances of `estimates`. Two printed runs count as their mean."""
    total = 0.0
    for result, estimate in zip(results, estimates, strict=True):
        runs = len(result.printed)
        noise = result_noise(result, book, scenarios) / math.sqrt(runs)
        total += distance(estimate, sum(result.printed) / runs, noise) ** 2
    return JointFit(total, len(results))


def quick_var(book: Portfolio, model: Model, alpha: float, seed: int) -> Estimate:
    """Return the exact VaR where there is one, and else that of a small simulation."""
    computation = Computation(alpha=alpha, scenarios=QUICK_SCENARIOS, seed=seed, threads=1)
    return value_at_risk(book, model, computation)
