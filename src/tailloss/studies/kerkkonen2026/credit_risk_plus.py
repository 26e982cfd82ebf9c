"""A table of our own: CreditRisk+ against the Gaussian model, at equal mean and variance."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.analysis.measure import measure
from tailloss.core.computation import DEFAULT_LEVEL, Computation
from tailloss.core.loss import Loss
from tailloss.core.model import ONE_FACTOR, asset_correlation
from tailloss.core.portfolio import Portfolio, restated
from tailloss.engines.support import require_support
from tailloss.errors import InputError, Unsupported
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Table, not_computed, percent
from tailloss.present.wording import level
from tailloss.valuation.ladders import default_ladders

_COLUMNS = [
    Column("measure", "Measure"),
    Column("gaussian_percent", "Gaussian"),
    Column("credit_risk_plus_percent", "CreditRisk+"),
    Column("difference_pp", "Difference (pp)"),
    NOTE,
]

_STEP = 0.05  # of the trapezoid rule on the factor: enough for correlations up to 0.99


def credit_risk_plus_table(sample: Sample, alpha: float) -> Table:
    """Set the two one-factor models side by side, at `alpha` and a decade to either side."""
    notes = [sample.meaning(alpha)]
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            rows, variance = _rows(sample, alpha)
    except InputError as why:
        rows = [["VaR", *not_computed(why, 3)]]
    else:
        notes.append(
            "This table is ours, not the thesis's. Both models have one factor, and neither is "
            f"sampled. The gamma factor's variance of {variance:.3f} gives CreditRisk+ the "
            "Gaussian model's mean and variance on this finite portfolio, as Lucas et al. (2003) "
            "match them in the limit."
        )
        notes += [str(warning.message) for warning in caught[:1]]
    title = "CreditRisk+ and the Gaussian model at equal mean and variance"
    return Table("credit_risk_plus", title, _COLUMNS, rows, sample.origin, notes)


def _rows(sample: Sample, alpha: float) -> tuple[list[list[Cell]], float]:
    pair = equal_moments(sample.book, alpha)
    laws = (pair.gaussian, pair.credit_risk_plus)
    measures = {
        "Expected loss": [law.expected_loss() for law in laws],
        "Standard deviation": [math.sqrt(pair.loss_variance)] * 2,
    }
    for tail in (10 * (1 - alpha), 1 - alpha, (1 - alpha) / 10):
        if tail < 0.5 or tail == 1 - alpha:
            measures[f"VaR at {level(1 - tail)}"] = [law.value_at_risk(1 - tail) for law in laws]
    measures[f"ES at {level(alpha)}"] = [law.expected_shortfall(alpha) for law in laws]
    rows: list[list[Cell]] = []
    for name, (gaussian, gamma) in measures.items():
        difference = percent(round(gamma - gaussian, 12), "+.2f")
        rows.append([name, percent(gaussian), percent(gamma), difference, None])
    return rows, pair.factor_variance


@dataclass(frozen=True)
class EqualMoments:
    """Two loss laws that share their mean and `loss_variance`."""

    gaussian: Loss
    credit_risk_plus: Loss
    loss_variance: float
    factor_variance: float


def equal_moments(book: Portfolio, alpha: float = DEFAULT_LEVEL) -> EqualMoments:
    """Find the variance of one gamma factor at which the two models' variances agree."""
    require_support("credit_risk_plus", book, ONE_FACTOR)
    ladders = default_ladders(book)
    mean = float(ladders.loss @ ladders.probability)
    variance = gaussian_variance(book)
    from_factor = variance - float(ladders.loss**2 @ ladders.probability)
    if from_factor <= 0:
        raise Unsupported(
            "Poisson defaults alone vary as much as the Gaussian model's loss on this portfolio"
        )
    without_sectors = restated(book, book.positions, sector=None)
    factor_variance = from_factor / mean**2
    poisson = Computation(alpha=alpha, method="creditriskplus", variance=factor_variance)
    (gamma,) = measure([without_sectors], ONE_FACTOR, poisson)
    (gaussian,) = measure([book], ONE_FACTOR, Computation(alpha=alpha, method="exact"))
    return EqualMoments(gaussian.loss, gamma.loss, variance, factor_variance)


def gaussian_variance(book: Portfolio) -> float:
    """Return the variance of the loss under one Gaussian factor."""
    ladders = default_ladders(book)
    owner = ladders.obligor
    losses, own_squares = ladders.drop_after(ladders.loss), ladders.drop_after(ladders.loss**2)
    rho = asset_correlation(book, ONE_FACTOR)[owner]
    thresholds = special.ndtri(ladders.cumulative)
    mean = losses @ ladders.cumulative
    factors = np.arange(-9, 9, _STEP)
    squares = []
    for factor in factors:
        pd = special.ndtr((thresholds - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
        means = np.bincount(owner, losses * pd)
        squares.append((means.sum() - mean) ** 2 + own_squares @ pd - means @ means)
    return float(np.average(squares, weights=np.exp(-(factors**2) / 2)))
