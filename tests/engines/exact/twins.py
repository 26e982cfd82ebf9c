"""Slow, plain laws of a book of ladders. They share no code, and no quadrature, with `exact`."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import special, stats


@dataclass
class Law:
    """Distinct or repeated losses, and their probabilities."""

    loss: np.ndarray
    chance: np.ndarray

    def exceedance(self, level):
        return self.chance[self.loss > level + 1e-12].sum()

    def var(self, alpha):
        order = np.argsort(-self.loss)
        return self.loss[order][np.searchsorted(np.cumsum(self.chance[order]), 1 - alpha)]

    def in_tail(self, tail):
        """The part of each probability that lies in the worst `tail`."""
        var = self.var(1 - tail)
        at_var = np.abs(self.loss - var) <= 1e-12
        split = (tail - self.exceedance(var)) / self.chance[at_var].sum()
        return self.chance * np.where(at_var, split, self.loss > var)

    def es(self, alpha):
        return self.in_tail(1 - alpha) @ self.loss / (1 - alpha)


def _scales(nu):
    if nu is None:
        return [(1.0, 1.0)]
    log_chi, weights = np.polynomial.legendre.leggauss(200 if nu < 2 else 80)
    low, high = np.log(stats.chi.ppf([1e-13, 1 - 1e-13], nu))
    chi = np.exp(low + (high - low) * (log_chi + 1) / 2)
    weights = weights * stats.chi.pdf(chi, nu) * chi * (high - low) / 2
    return zip(chi / np.sqrt(nu), weights, strict=True)


def _states(ladders, model, nodes):
    """Yield a scale's weight by global factor, the weights of a sector's own, and step chances."""
    normal, weights = special.roots_hermitenorm(nodes)
    weights /= weights.sum()
    factor = normal[:, None]
    own_weights = np.ones(1)
    if model.global_share is not None:
        factor = np.sqrt(model.global_share) * factor + np.sqrt(1 - model.global_share) * normal
        own_weights = weights
    latent = stats.norm() if model.nu is None else stats.t(model.nu)
    thresholds = [latent.ppf(np.append(0, cumulative)) for cumulative, _ in ladders]
    for scale, weight in _scales(model.nu):
        shift = np.sqrt(model.rho) * factor[:, :, None]
        chances = [
            np.diff(special.ndtr((edges * scale - shift) / np.sqrt(1 - model.rho)))
            for edges in thresholds
        ]
        yield weight * weights, own_weights, chances


def default_ladders(book):
    """(cumulative probabilities, losses) for each issuer, the worst step first."""
    losses = book.weight * book.lgd
    return [([pd, 1], np.array([loss, 0])) for pd, loss in zip(book.pd, losses, strict=True)]


def listed(ladders, sectors, model, nodes=48):
    """The law of every combination of steps, and each obligor's loss in each."""
    steps = np.array(list(itertools.product(*(range(len(loss)) for _, loss in ladders))))
    chance = np.zeros(len(steps))
    for weights, own_weights, chances in _states(ladders, model, nodes):
        given = np.ones((len(weights), len(steps)))
        for sector in set(sectors):
            members = np.flatnonzero(np.asarray(sectors) == sector)
            distinct, place = np.unique(steps[:, members], axis=0, return_inverse=True)
            each = [chances[i][:, :, column] for i, column in zip(members, distinct.T, strict=True)]
            given *= (own_weights @ np.prod(each, axis=0))[:, place]
        chance += weights @ given
    parts = np.column_stack([loss[steps[:, i]] for i, (_, loss) in enumerate(ladders)])
    return Law(parts.sum(axis=1), chance), parts


def convolved(book, model, nodes=64):
    """The law of a default loss with whole EADs and an LGD of 1, by adding issuers one by one."""
    amounts = book.ead.astype(int)
    sectors = np.zeros(len(book)) if model.global_share is None else book.sector
    size = amounts.sum() + 1
    chance = np.zeros(size)
    for weights, own_weights, chances in _states(default_ladders(book), model, nodes):
        by_sector = []
        for sector in sorted(set(sectors)):
            members = np.flatnonzero(sectors == sector)
            law = np.zeros((nodes, len(own_weights), amounts[members].sum() + 1))
            law[:, :, 0] = 1
            reached = 1
            for i in sorted(members, key=amounts.take):  # small ones first, to stay short for long
                defaulted = law[:, :, :reached] * chances[i][:, :, :1]
                law[:, :, :reached] *= chances[i][:, :, 1:]
                reached += amounts[i]
                law[:, :, amounts[i] : reached] += defaulted
            by_sector.append(own_weights @ law)
        for weight, (law, *others) in zip(weights, zip(*by_sector, strict=True), strict=True):
            for other in others:
                law = np.convolve(law, other)
            chance += weight * law
    return Law(np.arange(size) / book.total_ead, chance)
