"""The law that importance sampling draws from: a mixture of shifted, narrowed normals."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailloss.arrays import Floats

_GOLDEN = (math.sqrt(5) - 1) / 2
_EDGE = 2.0**-53


@dataclass(frozen=True)
class Component:
    """A normal law centred `distance` along the unit vector `direction`."""

    share: float
    direction: Floats
    distance: float = 0.0
    along: float = 1.0  # standard deviation along the direction
    across: float = 1.0
    tilted: bool = False  # whether the issuers' own defaults are made likelier too


@dataclass(frozen=True)
class Proposal:
    """The first component is the model itself, so no weight exceeds one over its share.

    In a tilted scenario, an issuer's log-odds of default rise by `tilt` times its loss.
    """

    components: tuple[Component, ...]
    tilt: float

    def draw(
        self, rng: np.random.Generator, count: int, block: int
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """Return normals by scenario, and which are tilted. Each block is a stratified sample."""
        parts = self.components
        number, position = np.divmod(np.arange(count), block)
        stratum = (position + rng.random(count)) / np.minimum(block, count - number * block)
        shares = np.array([part.share for part in parts])
        starts = np.cumsum(shares) - shares
        chosen = np.searchsorted(starts, stratum, side="right") - 1

        draws = np.empty((len(parts[0].direction), count))
        draws[0] = _score((stratum - starts[chosen]) / shares[chosen])
        if len(draws) > 1:  # a shifted lattice spreads the second coordinate evenly too
            draws[1] = _score((position * _GOLDEN + rng.random(number[-1] + 1)[number]) % 1)
            rng.standard_normal(out=draws[2:])
        distance, along, across = (
            np.array([getattr(part, name) for part in parts])[chosen]
            for name in ("distance", "along", "across")
        )
        draws[0] = distance + along * draws[0]
        draws[1:] *= across
        mirrors = np.column_stack([_mirror(part.direction) for part in parts]).take(chosen, axis=1)
        draws -= mirrors * np.einsum("ds,ds->s", mirrors, draws)
        return draws, np.array([part.tilted for part in parts])[chosen]

    def ratios(self, normals: Floats, log_tilt_ratio: Floats) -> Floats:
        """Each component's share times its density over the model's, by scenario."""
        squared = np.einsum("ds,ds->s", normals, normals)
        ratios = np.full((len(self.components), len(squared)), self.components[0].share)
        for row, part in enumerate(self.components[1:], 1):
            ahead = np.einsum("d,ds->s", part.direction, normals)
            spread = ((ahead - part.distance) / part.along) ** 2
            spread += (squared - ahead**2) / part.across**2
            volume = part.along * part.across ** (len(normals) - 1)
            exponent = (squared - spread) / 2 + (log_tilt_ratio if part.tilted else 0)
            ratios[row] = part.share / volume * np.exp(np.minimum(exponent, 600))
        return ratios


def _score(probability: Floats) -> Floats:
    return special.ndtri(np.clip(probability, _EDGE, 1 - _EDGE))


def _mirror(direction: Floats) -> Floats:
    """v such that x − v (v·x) is the reflection that takes the first axis to `direction`."""
    normal = -direction
    normal[0] += 1
    length = math.hypot(*normal)
    return normal * (math.sqrt(2) / length) if length > 1e-12 else np.zeros_like(normal)
