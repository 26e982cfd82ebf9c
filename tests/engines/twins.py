"""Slow, plain versions of the engines, which share no code with them."""

import itertools

import numpy as np
from scipy import interpolate, stats


def drawn_lgds(book, model, rng, y, z, sector):
    """By scenario and issuer, given the global factor y and the sectors' own z."""
    lgd = book.lgd
    if book.lgd_sd is not None:
        total = lgd * (1 - lgd) / book.lgd_sd**2 - 1
        lgd = rng.beta(lgd * total, (1 - lgd) * total, (len(y), len(book)))
    if (state := model.state_lgd) is not None:
        rise = state.global_sensitivity * np.maximum(-y, 0)
        rise = rise + state.sector_sensitivity * np.maximum(-z[:, sector], 0)
        lgd = np.maximum(lgd, np.minimum(state.cap, lgd * (1 + rise)))
    return lgd


def correlations(book, model):
    if isinstance(model.rho, int | float):
        return np.full(len(book), float(model.rho))
    share = (1 - np.exp(-50 * book.pd)) / (1 - np.exp(-50))
    return book.rho if book.rho is not None else 0.12 * share + 0.24 * (1 - share)


def plain_losses(book, model, scenarios, seed=0):
    """A normal for each issuer and scenario. Returns losses by scenario and issuer."""
    rng = np.random.default_rng(seed)
    rho = correlations(book, model)
    names, sector = np.unique(
        ["all"] * len(book) if book.sector is None else book.sector, return_inverse=True
    )
    y = rng.standard_normal((scenarios, 1))
    z = rng.standard_normal((scenarios, len(names)))
    if model.sector_correlation is not None:
        matrix = model.sector_correlation.loc[names, names]
        factors = rng.multivariate_normal(np.zeros(len(names)), matrix, scenarios)
    else:
        share = 1 if model.global_share is None else model.global_share
        factors = np.sqrt(share) * y + np.sqrt(1 - share) * z
    x = np.sqrt(rho) * factors[:, sector]
    x += np.sqrt(1 - rho) * rng.standard_normal((scenarios, len(book)))
    if model.nu is None:
        threshold = stats.norm.ppf(book.pd)
    else:
        x *= np.sqrt(model.nu / rng.chisquare(model.nu, (scenarios, 1)))
        threshold = np.where(book.pd == 0, -np.inf, stats.t.ppf(book.pd, model.nu))
    lgd = drawn_lgds(book, model, rng, y, z, sector)
    return (x < threshold) * book.weight * lgd


def plain_ladder_losses(book, model, ladders, scenarios, seed=0):
    """A latent variable for each obligor and scenario, ranked against its ladder.

    Returns losses by scenario and obligor, and the part of each that spreads add.
    """
    rng = np.random.default_rng(seed)
    rho = correlations(book, model)
    labels = ["all"] * len(book) if book.sector is None else book.sector
    names, sector = np.unique(labels, return_inverse=True)
    y = rng.standard_normal((scenarios, 1))
    z = rng.standard_normal((scenarios, len(names)))
    if model.sector_correlation is not None:
        matrix = model.sector_correlation.loc[names, names].to_numpy()
        factors = rng.multivariate_normal(np.zeros(len(names)), matrix, scenarios)
        y = factors.sum(axis=1, keepdims=True) / np.sqrt(matrix.sum())
    else:
        share = 1 if model.global_share is None else model.global_share
        factors = np.sqrt(share) * y + np.sqrt(1 - share) * z
    x = np.sqrt(rho) * factors[:, sector]
    x += np.sqrt(1 - rho) * rng.standard_normal(x.shape)
    if model.nu is not None:
        x *= np.sqrt(model.nu / rng.chisquare(model.nu, (scenarios, 1)))
    law = stats.norm if model.nu is None else stats.t(model.nu)
    steps = np.empty(x.shape, int)
    for i, (first, end) in enumerate(itertools.pairwise(ladders.first_step)):
        steps[:, i] = first + np.searchsorted(law.ppf(ladders.cumulative[first:end]), x[:, i])
    losses = ladders.loss[steps]

    lgd = drawn_lgds(book, model, rng, y, z, sector)
    losses += (steps == ladders.first_step[:-1]) * book.weight * (lgd - book.lgd)

    from_spreads = np.zeros(x.shape)
    if ladders.spread is not None:
        tie = -model.migration.spread_correlation
        s = tie * y[:, 0] + np.sqrt(1 - tie**2) * rng.standard_normal(scenarios)
        for i, taken in enumerate(steps.T.copy()):
            for step in np.unique(taken):
                rows = np.flatnonzero(taken == step)
                curve = interpolate.CubicSpline(ladders.spread.nodes, ladders.spread.loss[step])
                from_spreads[rows, i] = curve(s[rows])
    return losses + from_spreads, from_spreads


def two_sector_law(pds, rho, correlation, names=100):
    """The probability of each number of defaults in two sectors of equal names."""
    z = np.linspace(-9, 9, 361)
    step = z[1] - z[0]

    def counts(pd, factor):
        given = stats.norm.cdf((stats.norm.ppf(pd) - np.sqrt(rho) * factor) / np.sqrt(1 - rho))
        return stats.binom.pmf(np.arange(names + 1), names, given.clip(1e-200)[:, None])

    first = counts(pds[0], z) * (stats.norm.pdf(z) * step)[:, None]
    if abs(correlation) == 1:
        second = counts(pds[1], correlation * z)
    else:
        moves = stats.norm.pdf(z, correlation * z[:, None], np.sqrt(1 - correlation**2)) * step
        second = moves @ counts(pds[1], z)
    totals = np.add.outer(np.arange(names + 1), np.arange(names + 1))
    return np.bincount(totals.ravel(), (first.T @ second).ravel())


def enumerated(book, model, alpha):
    """VaR, ES and each issuer's ES contribution under one factor, from all sets of defaults."""
    rho = correlations(book, model)
    y = np.linspace(-9, 9, 721)[:, None]
    given = stats.norm.cdf((stats.norm.ppf(book.pd) - np.sqrt(rho) * y) / np.sqrt(1 - rho))
    sets = np.array(list(itertools.product([0, 1], repeat=len(book))))
    chance = np.zeros(len(sets))
    for weight, pd in zip(stats.norm.pdf(y[:, 0]) * 0.025, given, strict=True):
        if weight > 1e-16:
            row = np.ones(1)
            for p in pd:
                row = np.outer(row, [1 - p, p]).ravel()
            chance += weight * row
    parts = sets * book.weight * book.lgd
    loss = parts.sum(axis=1).round(12)
    order = np.argsort(loss)
    var = loss[order][np.searchsorted(np.cumsum(chance[order]), alpha - 1e-12)]
    split = (1 - alpha - chance[loss > var].sum()) / chance[loss == var].sum()
    shares = (chance * ((loss > var) + split * (loss == var))) @ parts / (1 - alpha)
    return var, shares.sum(), shares
