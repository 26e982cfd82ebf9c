"""VaR of portfolios whose issuers are drawn with replacement, each draw an obligor of its own."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tailloss.arrays import Integers
from tailloss.core.loss import PROBABILITY_TOLERANCE
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.portfolio import Portfolio, take
from tailloss.engines.asrf import AsrfLoss

_ISSUER_STREAM = 2
_PLAIN_STREAM = 3
_PRECISE_STREAM = 4


def resample(issuers: int, seed: int, replicate: int) -> Integers:
    """The same issuers for every model, however the replicates are split into jobs."""
    sequence = np.random.SeedSequence(seed, spawn_key=(_ISSUER_STREAM, replicate))
    return np.sort(np.random.default_rng(sequence).integers(issuers, size=issuers))


def bootstrap_asrf(
    book: Portfolio, replicates: Iterable[int], alpha: float, seed: int
) -> pd.DataFrame:
    """Each replicate's VaR by the ASRF formula, in the columns of `bootstrap_simulated`."""
    books = (take(book, resample(len(book), seed, replicate)) for replicate in replicates)
    values = [AsrfLoss(drawn, ONE_FACTOR).value_at_risk(alpha) for drawn in books]
    return pd.DataFrame({"plain": values, "precise": values}, dtype=float)


def bootstrap_simulated(
    book: Portfolio,
    model: Model,
    replicates: Iterable[int],
    alpha: float,
    seed: int,
    scenarios: int,
    precise_scenarios: int,
) -> pd.DataFrame:
    """Each replicate's VaR twice: `precise`, and as `scenarios` plain scenarios would give it.

    The VaR of plain scenarios is one of their order statistics: the quantile of the loss at a
    level with a beta law. So that level is drawn, in place of the scenarios.
    """
    from tailloss.engines.simulation.resampled import resampled_laws

    law_of = resampled_laws(book, model, alpha, seed, precise_scenarios)
    above = min(int((1 - alpha) * (1 + PROBABILITY_TOLERANCE) * scenarios), scenarios - 1)
    rows = []
    for replicate in replicates:
        law = law_of(resample(len(book), seed, replicate), (_PRECISE_STREAM, replicate))
        sequence = np.random.SeedSequence(seed, spawn_key=(_PLAIN_STREAM, replicate))
        plain_tail = np.random.default_rng(sequence).beta(above + 1, scenarios - above)
        rows.append([law.quantile(plain_tail), law.quantile(1 - alpha)])
    return pd.DataFrame(rows, columns=["plain", "precise"], dtype=float)
