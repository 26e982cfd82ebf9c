"""Uniform points that fill a cube evenly, in blocks that are independent of each other."""

from functools import lru_cache

import numpy as np

from tailloss.arrays import Floats, Integers

_CANDIDATES = 64
_FIRST_WEIGHT = 1.0  # how much evenness matters along the first axis, and along each other
_OTHER_WEIGHT = 0.1


def lattice_points(rng: np.random.Generator, dimension: int, count: int, block: int) -> Floats:
    """Coordinates by points. Each point is uniform, and each block a shifted lattice of cells.

    `block` is a power of two. A block that is cut short is still spread evenly.
    """
    blocks = -(-count // block)
    shifts = rng.integers(block, size=(dimension, blocks, 1))
    cells = ((_lattice(dimension, block)[:, None, :] + shifts) & (block - 1)).reshape(dimension, -1)
    points = (cells[:, :count] + rng.random((dimension, count))) / block
    # Folding makes a function periodic, which a lattice integrates better.
    points[1:] = np.abs(2 * points[1:] - 1)
    return points


@lru_cache(maxsize=32)
def _lattice(dimension: int, size: int) -> Integers:
    """A rank-1 lattice, with its generator chosen component by component (Sloan and Reztsov)."""
    places = np.zeros(1, np.int64)
    while len(places) < size:  # in the order of their reversed bits
        places = np.concatenate([2 * places, 2 * places + 1])
    spread_out = np.arange(_CANDIDATES) * (np.sqrt(5) - 1) / 2 % 1
    candidates = np.unique((spread_out * size / 2).astype(np.int64) | 1)
    cells = np.outer(candidates, places) % size
    bernoulli = 2 * np.pi**2 * ((cells / size) ** 2 - cells / size + 1 / 6)
    chosen = [0]
    product = 1 + _FIRST_WEIGHT * bernoulli[0]
    for _ in range(dimension - 1):
        # Rounded, so that the last digits of a sum do not settle a tie.
        errors = np.einsum("cp,p->c", bernoulli, product / np.abs(product).sum()).round(10)
        chosen.append(int(errors.argmin()))
        product = product * (1 + _OTHER_WEIGHT * bernoulli[chosen[-1]])
    return cells[chosen]
