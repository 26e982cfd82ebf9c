"""The benchmark portfolio, and the NumPy baseline that every ratio refers to."""

import numpy as np
from scipy.special import ndtri, stdtrit

from tailloss.core.model import Model
from tailloss.core.portfolio import Portfolio

RHO = 0.22
MODELS = {
    "one factor": Model(rho=RHO),
    "sectors": Model(rho=RHO, global_share=0.5),
    "t-copula": Model(rho=RHO, nu=5),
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
    level, slope = threshold / np.sqrt(1 - RHO), np.sqrt(RHO / (1 - RHO))
    severity, losses = book.weight * book.lgd, np.empty(scenarios)
    for start in range(0, scenarios, 100):
        factor = rng.standard_normal((100, 1))
        if (share := model.global_share) is not None:
            own = rng.standard_normal((100, len(names)))
            factor = (np.sqrt(share) * factor + np.sqrt(1 - share) * own)[:, sector]
        limit = level
        if model.nu is not None:
            limit = level * np.sqrt(rng.chisquare(model.nu, (100, 1)) / model.nu)
        returns = rng.standard_normal((100, len(book)))
        returns += slope * factor
        losses[start : start + 100] = (returns < limit) @ severity
    return losses
