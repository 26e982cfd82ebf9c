"""VaR of portfolios whose issuers are drawn with replacement, each draw an obligor of its own."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from tailloss.arrays import Integers
from tailloss.core.model import Model, sector_factors
from tailloss.core.portfolio import Portfolio, take
from tailloss.engines.asrf import asrf

_ISSUER_STREAM, _PLAIN_STREAM, _PRECISE_STREAM = 2, 3, 4


def resample(issuers: int, seed: int, replicate: int) -> Integers:
    """The same issuers for every model, however the replicates are split into jobs."""
    sequence = np.random.SeedSequence(seed, spawn_key=(_ISSUER_STREAM, replicate))
    return np.sort(np.random.default_rng(sequence).integers(issuers, size=issuers))


def bootstrap_asrf(
    book: Portfolio, replicates: Iterable[int], alpha: float, seed: int
) -> pd.DataFrame:
    books = (take(book, resample(len(book), seed, replicate)) for replicate in replicates)
    values = [asrf(drawn).value_at_risk(alpha) for drawn in books]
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
    """Each replicate's VaR twice: from `plain` scenarios, and `precise` by importance sampling."""
    from tailloss.engines.simulation.chunks import chunk_sizes
    from tailloss.engines.simulation.engine import block_size, draw
    from tailloss.engines.simulation.pilot import find_proposal
    from tailloss.engines.simulation.result import SimulatedLoss
    from tailloss.engines.simulation.sampler import Sampler, Setting

    factor, correlation = sector_factors(book, model)
    runs = (
        (None, _PLAIN_STREAM, scenarios),
        (find_proposal(Setting(book, model), alpha, seed), _PRECISE_STREAM, precise_scenarios),
    )
    rows = []
    for replicate in replicates:
        drawn = resample(len(book), seed, replicate)
        setting, row = Setting(take(book, drawn), model, (factor[drawn], correlation)), []
        for proposal, stream, count in runs:
            sampler = Sampler(setting, proposal, (seed, stream, replicate), block_size(count))
            row.append(
                SimulatedLoss(sampler, draw(sampler, chunk_sizes(count))).value_at_risk(alpha)
            )
        rows.append(row)
    return pd.DataFrame(rows, columns=["plain", "precise"], dtype=float)
