"""The benchmark portfolio, and the NumPy baseline that every ratio refers to."""

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from tailloss.core.model import Model, basel_correlation
from tailloss.core.portfolio import Portfolio

RHO = 0.22


def sector_matrix():
    """Nine sectors with unequal ties to the market, in three closer groups. It has full rank."""
    market = np.linspace(0.55, 0.85, 9)
    group = np.arange(9) // 3
    matrix = np.outer(market, market) + 0.2 * (group[:, None] == group)
    np.fill_diagonal(matrix, 1)
    names = [f"Sector {i}" for i in range(9)]
    return pd.DataFrame(matrix, names, names)


MODELS = {
    "one factor": Model(rho=RHO),
    "sectors": Model(rho=RHO, global_share=0.5),
    "t-copula": Model(rho=RHO, nu=5),
    "matrix": Model(rho=RHO, sector_correlation=sector_matrix()),
}


def benchmark_book(n=765):
    q = ndtri((np.arange(n) + 0.5) / n)
    return Portfolio(
        issuer=[f"Issuer {i}" for i in range(n)],
        ead=np.exp(1.173 * q),
        pd=np.minimum(np.random.default_rng(0).permutation(0.0015 * np.exp(1.573 * q)), 0.5),
        lgd=np.full(n, 0.6),
        sector=[f"Sector {i % 9}" for i in range(n)],
    )


def baseline_losses(book, model, scenarios, seed):
    """Float64 NumPy in chunks of 100: a normal per issuer, a comparison and a matrix product."""
    rng = np.random.default_rng(seed)
    names, sector = np.unique(book.sector, return_inverse=True)
    threshold = ndtri(book.pd) if model.nu is None else stdtrit(model.nu, book.pd)
    level = threshold / np.sqrt(1 - RHO)
    slope = np.sqrt(RHO / (1 - RHO))
    severity = book.weight * book.lgd
    losses = np.empty(scenarios)
    if model.sector_correlation is not None:
        root = np.linalg.cholesky(model.sector_correlation.loc[names, names])
    for start in range(0, scenarios, 100):
        factor = rng.standard_normal((100, 1))
        if (share := model.global_share) is not None:
            own = rng.standard_normal((100, len(names)))
            factor = (np.sqrt(share) * factor + np.sqrt(1 - share) * own)[:, sector]
        if model.sector_correlation is not None:
            factor = (rng.standard_normal((100, len(names))) @ root.T)[:, sector]
        limit = level
        if model.nu is not None:
            limit = level * np.sqrt(rng.chisquare(model.nu, (100, 1)) / model.nu)
        returns = rng.standard_normal((100, len(book)))
        returns += slope * factor
        losses[start : start + 100] = (returns < limit) @ severity
    return losses


def baseline_ladder_losses(book, model, ladders, scenarios, seed):
    """The same on ladders: a normal per issuer is compared with each of its thresholds."""
    rng = np.random.default_rng(seed)
    names, sector = np.unique(book.sector, return_inverse=True)
    rho = basel_correlation(book.pd)
    first = ladders.first_step[:-1]
    place = np.arange(len(ladders.loss)) - first[ladders.obligor]
    thresholds = np.full((place.max() + 1, len(book)), np.inf)
    thresholds[place, ladders.obligor] = ndtri(ladders.cumulative)
    spread = ladders.spread
    losses = np.empty(scenarios)
    for start in range(0, scenarios, 100):
        factor = market = rng.standard_normal((100, 1))
        if (share := model.global_share) is not None:
            own = rng.standard_normal((100, len(names)))
            factor = (np.sqrt(share) * market + np.sqrt(1 - share) * own)[:, sector]
        returns = np.sqrt(1 - rho) * rng.standard_normal((100, len(book))) + np.sqrt(rho) * factor
        passed = np.zeros(returns.shape, np.int8)
        for row in thresholds[:-1]:
            passed += returns > row
        steps = first + passed
        losses[start : start + 100] = ladders.loss[steps].sum(axis=1)
        if spread is not None:
            own = np.sqrt(1 - spread.correlation**2) * rng.standard_normal(100)
            node, weights = spread.interpolation(spread.correlation * market[:, 0] + own)
            for ahead in range(4):
                at_node = spread.loss[steps, node[:, None] + ahead].sum(axis=1)
                losses[start : start + 100] += weights[:, ahead] * at_node
    return losses
