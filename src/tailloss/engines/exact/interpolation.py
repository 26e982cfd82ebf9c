"""A batch's transform from a few values of the factor.

A large book needs many nodes, since its whole transform changes fast with the factor. That of one
batch changes slowly, so a Chebyshev series carries it from a few nodes to all of them.
"""

import numpy as np
from numpy.polynomial import chebyshev

from tailloss.arrays import Complexes
from tailloss.engines.exact.states import States

COUNTS = (24, 36, 54, 80)  # nodes in each layer
_LAST_TERMS = 3
# Times the negligible probability. An error moves only the batch's own small loss, and changes sign
# from node to node, so little of it reaches the tail.
_TOLERANCE = 3000


def counts_for(states: States) -> list[int]:
    """The numbers of nodes that would save most of the work."""
    return [count for count in COUNTS if 2 * count * len(states.layers) <= len(states.factor)]


class FewNodes:
    """Chebyshev nodes over the range of each layer.

    Attributes
    ----------
    scale, factor
        The nodes of all layers, end to end, as in `States`.
    """

    def __init__(self, states: States, count: int) -> None:
        self._states = states
        self._count = count
        points = chebyshev.chebpts1(count)
        to_terms = np.linalg.inv(chebyshev.chebvander(points, count - 1))
        self._to_last_terms = to_terms[-_LAST_TERMS:]
        self._to_all = []
        factors = []
        for layer in states.layers:
            nodes = states.factor[layer.nodes]
            middle = (nodes[0] + nodes[-1]) / 2
            radius = max(nodes[-1] - middle, 0.1)
            factors.append(middle + radius * points)
            self._to_all.append(
                chebyshev.chebvander((nodes - middle) / radius, count - 1) @ to_terms
            )
        self.factor = np.concatenate(factors)
        self.scale = np.repeat([layer.scale for layer in states.layers], count)
        self._weights = np.array([layer.weights.sum() for layer in states.layers])

    def resolve(self, values: Complexes) -> bool:
        """Whether the series through these values, by node and frequency, has died out."""
        last_terms = np.abs(self._to_last_terms @ self._by_layer(values)).max(axis=(1, 2))
        return bool(last_terms @ self._weights <= _TOLERANCE * self._states.negligible)

    def to_all(self, values: Complexes) -> Complexes:
        """Interpolate values to all nodes of the states."""
        result = np.empty((len(self._states.factor), 2 * values.shape[1]))
        parts = zip(self._states.layers, self._to_all, self._by_layer(values), strict=True)
        for layer, matrix, part in parts:
            np.matmul(matrix, part, out=result[layer.nodes])
        return result.view(complex)

    def from_all(self, weights: Complexes) -> Complexes:
        """Move weights on all nodes of the states to these few: `to_all` transposed."""
        parts = zip(self._states.layers, self._to_all, strict=True)
        moved = [matrix.T @ weights[layer.nodes].view(np.float64) for layer, matrix in parts]
        return np.concatenate(moved).view(complex)

    def _by_layer(self, values: Complexes) -> np.ndarray:
        return values.view(np.float64).reshape(len(self._to_all), self._count, -1)
