"""The law that importance sampling draws from: a mixture of shifted, narrowed normals."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tailloss.arrays import Floats
from tailloss.engines.simulation.lattice import lattice_points

_EDGE = 2.0**-53


@dataclass(frozen=True)
class Component:
    """A normal law centred `distance` along the unit vector `direction`."""

    share: float
    direction: Floats
    distance: float = 0.0
    along: float = 1.0  # standard deviation along the direction
    across: float = 1.0
    tilted: bool = False  # whether the obligors' own losses are made likelier too


@dataclass(frozen=True)
class Proposal:
    """The first component is the model itself, so no weight exceeds one over its share.

    At a tilted point, a step's log-probability rises by `tilt` times its loss. Each point of the
    factors serves `repeats` scenarios. In a granular book, points may share own shocks instead.
    """

    components: tuple[Component, ...]
    tilt: float
    repeats: int = 1
    is_granular: bool = False

    @cached_property
    def tilted(self) -> NDArray[np.bool_]:
        """Which components are tilted."""
        return np.array([part.tilted for part in self.components])

    def draw(self, rng: np.random.Generator, count: int, block: int) -> tuple[Floats, Floats]:
        """Return normals by point, and 1 for the tilted points. A block is an even sample."""
        shares, distance, along, across = self._shapes
        uniforms = lattice_points(rng, len(self._mirrors), count, block)
        starts = np.cumsum(shares) - shares
        chosen = np.searchsorted(starts, uniforms[0], side="right") - 1
        uniforms[0] = (uniforms[0] - starts[chosen]) / shares[chosen]
        draws = special.ndtri(np.clip(uniforms, _EDGE, 1 - _EDGE))
        draws[0] = distance[chosen] + along[chosen] * draws[0]
        draws[1:] *= across[chosen]
        mirrors = self._mirrors.take(chosen, axis=1)
        draws -= mirrors * np.einsum("ds,ds->s", mirrors, draws)
        return draws, self.tilted[chosen].astype(float)

    def ratios(self, normals: Floats) -> Floats:
        """Each component's share times its density over the model's, by point, before any tilt."""
        shares, distance, along, across = self._shapes[:, :, None]
        squared = np.einsum("ds,ds->s", normals, normals)
        directions = np.array([part.direction for part in self.components])
        ahead = np.einsum("cd,ds->cs", directions, normals)
        spread = ((ahead - distance) / along) ** 2 + (squared - ahead**2) / across**2
        log_volume = np.log(along) + (len(normals) - 1) * np.log(across)
        return shares * np.exp(np.minimum((squared - spread) / 2 - log_volume, 300))

    @cached_property
    def _shapes(self) -> Floats:
        return np.array([[p.share, p.distance, p.along, p.across] for p in self.components]).T

    @cached_property
    def _mirrors(self) -> Floats:
        return np.column_stack([_mirror(part.direction) for part in self.components])


def _mirror(direction: Floats) -> Floats:
    """v such that x − v (v·x) is the reflection that takes the first axis to `direction`."""
    normal = -direction
    normal[0] += 1
    length = math.hypot(*normal)
    return normal * (math.sqrt(2) / length) if length > 1e-12 else np.zeros_like(normal)
