"""Every direction in which the factors lead into the tail.

With sectors that are independent or opposed there are several, and a sampler that misses one
understates both the tail and its own error. So the search starts from each sector in turn.
"""

import math

import numpy as np

from tailloss.arrays import Floats
from tailloss.engines.kernels.steps import tilted_moments
from tailloss.engines.simulation.latent import LatentBook

_ROUNDS = 8
_MOST_RIDGES = 24
_NUDGE = 0.02
_SAME = 0.95  # the cosine from which two directions count as one
_BAD_LUCK = 2.0  # standard deviations of the loss given the factors
_OUT_OF_REACH = 2.0  # a direction is dropped if this much further still falls short of the best


def tail_directions(latent: LatentBook, radius: float) -> Floats:
    """Unit vectors, the worst first, along which the loss at `radius` has a local maximum."""
    directions = _starts(latent)
    dimension = directions.shape[1]
    nudges = np.vstack([np.zeros(dimension), _NUDGE * np.eye(dimension)])
    for _ in range(_ROUNDS if dimension > 1 else 0):
        around = (radius * directions[:, None, :] + nudges).reshape(-1, dimension)
        losses = _high_loss(latent, around).reshape(len(directions), -1)
        climbed = unit(unit(losses[:, 1:] - losses[:, :1]) + 0.3 * directions)
        has_settled = (climbed * directions).sum(axis=1).min() > 0.999
        directions = _distinct(climbed[np.argsort(-losses[:, 0], kind="stable")])
        if has_settled:
            break
    if len(directions) == 1:
        return directions
    both = np.vstack([radius * directions, (radius + _OUT_OF_REACH) * directions])
    near, far = _high_loss(latent, both).reshape(2, -1)
    order = np.argsort(-near, kind="stable")
    return directions[order[np.maximum(near, far)[order] >= near.max()]]


def sector_directions(latent: LatentBook, directions: Floats, radius: float) -> Floats:
    """Unit vectors, apart from `directions`, along which one sector falls more than the others.

    Even where these lead to no maximum of their own, the tail has a ridge along them.
    """
    factor_map = latent.factor_map
    if factor_map.count == 1:
        return directions[:0]
    drivers = slice(factor_map.drivers)
    ridges = np.tile(directions[0], (factor_map.count, 1))
    ridges[:, drivers] = -factor_map.loadings * math.hypot(*directions[0, drivers])
    worst_first = np.argsort(-_high_loss(latent, radius * ridges), kind="stable")
    return _distinct(np.vstack([directions, ridges[worst_first]]))[len(directions) :][:_MOST_RIDGES]


def unit(vectors: Floats) -> Floats:
    """Scale each vector, along the last axis, to a length of 1. Zero stays zero."""
    length = np.sqrt((vectors**2).sum(axis=-1, keepdims=True))
    return np.divide(vectors, length, out=np.zeros_like(vectors), where=length > 0)


def _starts(latent: LatentBook) -> Floats:
    """All drivers down, each sector down, and each of the other dimensions either way."""
    factor_map = latent.factor_map
    axes = np.eye(factor_map.dimension)
    sectors = np.einsum("fd,de->fe", factor_map.loadings, axes[: factor_map.drivers])
    starts = [unit(-np.ones((1, len(axes)))), -sectors, -axes[factor_map.drivers :]]
    if latent.spread:
        starts.append(axes[[factor_map.drivers]])
    if latent.can_lose_in_good_states:
        starts.append(sectors)
    return _distinct(np.vstack(starts))


def _high_loss(latent: LatentBook, normals: Floats) -> Floats:
    """The loss with some bad luck, at each row of `normals`."""
    points = latent.points(latent.factor_map.at(np.ascontiguousarray(normals.T)))
    mean, variance, _ = tilted_moments(latent.steps, points)
    return mean + _BAD_LUCK * np.sqrt(variance)


def _distinct(directions: Floats) -> Floats:
    cosines = np.einsum("ad,bd->ab", directions, directions)
    kept: list[int] = []
    for row in range(len(directions)):
        if not (cosines[row, kept] > _SAME).any():
            kept.append(row)
    return directions[kept]
