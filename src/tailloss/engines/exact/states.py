"""The nodes and weights that integrate over the scale, the global factor and the sectors' own."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.engines.exact.survey import PROBES, Survey, mixing, normal_weights
from tailloss.errors import Unsupported

_MOST_NODES = 400_000
_MOST_WEIGHTS = 20_000_000


@dataclass(frozen=True, eq=False)
class Layer:
    """The states at one scale of the t-copula.

    Attributes
    ----------
    nodes
        The values of a sector's factor, as a slice of `States.factor`.
    global_factor, weights
        The values of the global factor, and their probabilities together with this scale.
    mixing
        Values of the global factor by nodes. None under one factor, where they are the same.
    """

    scale: float
    nodes: slice
    global_factor: Floats
    weights: Floats
    mixing: Floats | None

    def given_global(self, by_node: np.ndarray) -> np.ndarray:
        """Integrate a sector's own factor out of values by node, real or complex."""
        if self.mixing is None:
            return by_node
        return (self.mixing @ by_node.view(np.float64)).view(by_node.dtype)

    def onto_nodes(self, by_global: np.ndarray) -> np.ndarray:
        """Spread complex weights by global factor over the nodes: `given_global` transposed."""
        if self.mixing is None:
            return by_global
        return (self.mixing.T @ by_global.view(np.float64)).view(by_global.dtype)


class States:
    """Trapezoid rules that get any probability of `tail` or more right, to a share `accuracy`.

    No event's probability changes faster with a factor than the Fisher information allows, and
    the rule converges exponentially once the step is below that scale. Only the losses from
    `nearest` to `farthest` above the lowest count: states that cannot reach them are left out,
    and those that surely pass them need no fine step. Every step is divided by `density`.

    Attributes
    ----------
    scale, factor
        The nodes of all layers, end to end.
    negligible
        A probability that may be missed.
    """

    def __init__(
        self,
        survey: Survey,
        tail: float,
        accuracy: float,
        nearest: float = 0.0,
        farthest: float = math.inf,
        density: int = 1,
    ) -> None:
        obligors = survey.obligors
        self._survey = survey
        self._density = density
        self.negligible = tail * accuracy
        self._information = survey.information + obligors.steepest**2
        self._last = np.full(len(survey.scales), np.inf)
        if obligors.is_monotone:
            self._use_order(nearest, farthest, accuracy)
        self.layers: list[Layer] = []
        self._factors: list[Floats] = []
        for place in np.flatnonzero(survey.scale_weights > self.negligible):
            self._add_layer(int(place))
        self.factor = np.concatenate(self._factors)
        scales = [layer.scale for layer in self.layers]
        self.scale = np.repeat(scales, [len(factor) for factor in self._factors])

    def _use_order(self, nearest: float, farthest: float, accuracy: float) -> None:
        """Leave out what cannot matter, given that the loss falls as the factors rise."""
        survey = self._survey
        beyond = survey.mean - 7 * np.sqrt(survey.variance) > farthest
        idle = np.zeros_like(beyond)
        idle[:, :, :-1] = beyond[:, :, 1:]
        self._information[idle] = survey.obligors.steepest**2
        self._last[:] = -special.ndtri(accuracy)
        if survey.global_share == 1:
            log_weight = np.log(survey.scale_weights)[:, None] + special.log_ndtr(-PROBES)
            short = survey.log_chance_above(nearest) + log_weight < math.log(self.negligible)
            first_short = np.where(short, PROBES, np.inf).min(axis=1)
            self._last = np.minimum(self._last, first_short)

    def _add_layer(self, place: int) -> None:
        share = self._survey.global_share
        weight = self._survey.scale_weights[place]
        # How many e-folds of precision each probe needs, at the likelier edge of its cell.
        digits = math.log(weight / self.negligible)
        needed = np.maximum(digits - np.maximum(np.abs(PROBES) - 0.5, 0) ** 2 / 2, 0)
        reach = math.sqrt(2 * digits) + 0.3
        last = max(min(reach, self._last[place]), -reach)
        information = self._information[:, place]
        matrix = None
        if not self._survey.obligors.steepest:
            factor = global_factor = np.zeros(1)
            weights = np.ones(1)
        elif share == 1:
            step = _step(information.sum(axis=0) + 1, needed * (last + 1 > PROBES)) / self._density
            factor = global_factor = _nodes(step, -reach, last)
            weights = step * np.exp(-(factor**2) / 2) / math.sqrt(2 * math.pi)
        else:
            step = _step(information.max(axis=0) + 1 / (1 - share), needed) / self._density
            factor = _nodes(step, -reach, last)
            # A sector tells no more of the global factor than its own factor does.
            most = information.max(axis=1, where=needed > 0, initial=0)
            told = (share * most / (1 + (1 - share) * most)).sum()
            step = _step(told + 1, needed) / self._density
            global_factor = _nodes(step, -reach, last) if share else np.zeros(1)
            weights = normal_weights(global_factor)
            require_affordable(len(factor) * len(weights) * len(self._last) <= _MOST_WEIGHTS)
            matrix = mixing(global_factor, factor, math.sqrt(share), 1 - share)
        start = self.layers[-1].nodes.stop if self.layers else 0
        nodes = slice(start, start + len(factor))
        require_affordable(nodes.stop <= _MOST_NODES)
        scale = self._survey.scales[place]
        self.layers.append(Layer(scale, nodes, global_factor, weight * weights, matrix))
        self._factors.append(factor)


def _step(information: Floats | float, digits: Floats) -> float:
    """The step h at which the rule's error, exp(−2π² / (h² information)), is small enough."""
    return math.pi * math.sqrt(2 / max((information * digits).max(), 20))


def _nodes(step: float, first: float, last: float) -> Floats:
    require_affordable((last - first) / step <= _MOST_NODES)
    return step * np.arange(math.floor(first / step), math.ceil(last / step) + 1, dtype=float)


def require_affordable(affordable: bool) -> None:
    """Refuse a rule that has too many nodes."""
    if not affordable:
        raise Unsupported(
            "exact would need too many values of the factors, as it does when a correlation or "
            "the global share is very near 1. Use simulate, or --method simulation."
        )
