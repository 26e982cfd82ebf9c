"""The rule that integrates over the factors when LGD follows them.

A sector's transform is known on a grid: values of its factor F by multipliers of LGD. The global
factor Y and the sector's own Z set both, so the grid is interpolated to nodes of Y and Z. LGD has
kinks, where either is 0 and where it meets the cap, and the rule's panels end at those.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev, legendre

from tailloss.arrays import Floats
from tailloss.core.ladders import Ladders
from tailloss.core.model import StateLGD
from tailloss.engines.exact.states import Layer, States, require_affordable

_FARTHEST = 9.0  # no node of a factor lies beyond
_HEAVY = 0.15  # the share of EL from which the kink of one LGD ends a panel
_STEPS_IN_A_PANEL = 3
_WIDEST_PANEL = 1.5
_MOST_CELLS = 20_000_000


class RisingLosses:
    """The loss on each step, by the multiplier of LGD.

    Attributes
    ----------
    edges
        Of the panels of the multiplier. Beyond the last, no loss rises.
    """

    def __init__(self, ladders: Ladders, rule: StateLGD) -> None:
        assert ladders.in_default is not None
        self.rule = rule
        lgd = np.where(ladders.loss > 0, ladders.in_default.lgd, rule.cap)
        most = 1 + _FARTHEST * (rule.global_sensitivity + rule.sector_sensitivity)
        self._capped_at = np.clip(rule.cap / lgd, 1, most)
        self._mean = ladders.probability * ladders.loss
        kinks, place = np.unique(self._capped_at.round(9), return_inverse=True)
        is_heavy = np.bincount(place, self._mean) > _HEAVY * self._mean.sum()
        self.edges = np.unique([1, *kinks[is_heavy], kinks[-1]])

    def rise(self, multiplier: float) -> Floats:
        """Each step's loss, as a multiple of its loss in a good state."""
        return np.minimum(self._capped_at, multiplier)

    def mean_rise(self, multiplier: float) -> float:
        """The same of the expected loss."""
        return float(np.average(self.rise(multiplier), weights=self._mean))

    def degrees(self, density: int) -> list[int]:
        """The even degree of each panel's polynomial: the more losses rise in it, the higher."""
        growth = np.diff(np.log([self.mean_rise(edge) for edge in self.edges]))
        return [2 * density * math.ceil(1 + 8 * math.sqrt(part)) for part in growth]

    def multipliers(self, density: int) -> Floats:
        """The Chebyshev nodes of all panels, which share their ends."""
        panels = zip(pairwise(self.edges), self.degrees(density), strict=True)
        nodes = [np.interp(chebyshev.chebpts2(n + 1)[1:], [-1, 1], ends) for ends, n in panels]
        return np.concatenate([[1.0], *nodes])

    def shares(self, multiplier: Floats, density: int, stride: int) -> Floats:
        """The weights that interpolate from every `stride`-th node, along a new last axis."""
        degrees = self.degrees(density)
        shares = np.zeros((*multiplier.shape, sum(degrees) + 1))
        shares[multiplier >= self.edges[-1], -1] = 1
        first = 0
        for (low, high), degree in zip(pairwise(self.edges), degrees, strict=True):
            inside = (low <= multiplier) & (multiplier < high)
            used = degree // stride
            to_terms = np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts2(used + 1), used))
            terms = chebyshev.chebvander(2 * (multiplier[inside] - low) / (high - low) - 1, used)
            shares[inside, first : first + degree + 1 : stride] = terms @ to_terms
            first += degree
        return shares


@dataclass(frozen=True)
class Order:
    """How good a rule is.

    Attributes
    ----------
    global_nodes, own_nodes
        In each panel of Y, and of Z.
    stride
        Between the multipliers that it uses.
    blur
        How many steps of F its interpolation spans.
    """

    global_nodes: int
    own_nodes: int
    stride: int
    blur: float


FINE = Order(5, 5, 1, 3.0)
COARSE = Order(4, 4, 2, 2.0)  # worse in every way, so that the difference shows the error
FOR_THE_MEAN = Order(12, 4, 1, 3.0)  # the kinks of single LGDs lie where most of EL does


def state_layer(
    losses: RisingLosses, states: States, share: float, density: int, order: Order
) -> Layer:
    """The weights of the grid, multiplier by multiplier, given each node of the global factor."""
    on_global, on_own = losses.rule.global_sensitivity, losses.rule.sector_sensitivity
    factor, edges = states.factor, losses.edges
    step = _step_of(factor)
    reach = math.sqrt(-2 * math.log(states.negligible)) + 0.3
    kinks = (1 - edges) / on_global if on_global else np.zeros(1)
    global_step = _step_of(states.layers[0].global_factor)
    y, weights = _panels(kinks[None], global_step, reach, order.global_nodes)
    y, weights = y[weights > 0], weights[weights > 0]
    by_global = 1 + on_global * np.maximum(-y, 0)[:, None]
    kinks = np.minimum(by_global - edges, 0) / on_own if on_own else np.zeros((len(y), 1))
    z, own_weights = _panels(kinks, step / math.sqrt(max(1 - share, 1e-9)), reach, order.own_nodes)
    require_affordable(z.size * len(factor) <= _MOST_CELLS)
    shares = losses.shares(by_global + on_own * np.maximum(-z, 0), density, order.stride)
    shares *= own_weights[:, :, None]
    at = np.clip(math.sqrt(share) * y[:, None] + math.sqrt(1 - share) * z, factor[0], factor[-1])
    mixing = np.empty((len(y), shares.shape[2], len(factor)))
    for row, values, of_multipliers in zip(mixing, at, shares, strict=True):
        # The transform has no waves shorter than the steps, so a damped sinc interpolates it.
        apart = (values[:, None] - factor) / step
        near = np.sinc(apart) * np.exp(-np.minimum((apart / order.blur) ** 2 / 2, 50))
        row[:] = (of_multipliers.T / near.sum(axis=1)) @ near
    return Layer(1.0, slice(None), y, weights, mixing.reshape(len(y), -1))


def _step_of(nodes: Floats) -> float:
    return float(nodes[1] - nodes[0]) if len(nodes) > 1 else math.inf


def _panels(kinks: Floats, step: float, reach: float, order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights of a standard normal variable, for each row of kinks."""
    count = math.ceil(reach / min(_STEPS_IN_A_PANEL * step, _WIDEST_PANEL))
    even = np.tile(reach * np.arange(-count, count + 1) / count, (len(kinks), 1))
    ends = np.sort(np.hstack([even, np.maximum(kinks, -reach)]))
    points, weights = legendre.leggauss(order)
    widths = np.diff(ends)[:, :, None]
    nodes = (ends[:, :-1, None] + widths * (points + 1) / 2).reshape(len(kinks), -1)
    density = (widths * weights).reshape(nodes.shape) * np.exp(-(nodes**2) / 2)
    return nodes, density / density.sum(axis=1, keepdims=True)
