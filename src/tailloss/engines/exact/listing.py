"""A small book's law, from a list of every joint outcome, so that its atoms are exact."""

import math
from collections.abc import Sequence

import numpy as np

from tailloss.arrays import Floats
from tailloss.engines.atoms import Atoms
from tailloss.engines.exact.obligors import Batch, Obligors, by_member
from tailloss.engines.exact.states import Layer, States
from tailloss.engines.exact.survey import MOST_HALVINGS, Survey, scale_error
from tailloss.errors import Unsupported

MOST_OUTCOMES = 1 << 16
_NODES_AT_ONCE = 2048
_MOST_CELLS = 1 << 23  # nodes times the outcomes of a sector


def can_list(obligors: Obligors) -> bool:
    """Whether the joint outcomes are few enough."""
    return bool(np.log2(obligors.lengths[obligors.uncertain]).sum() <= math.log2(MOST_OUTCOMES))


class ListedLaw:
    """Every joint outcome of the obligors, with its probability."""

    def __init__(self, obligors: Obligors, global_share: float, nu: float | None) -> None:
        members = obligors.uncertain[np.argsort(obligors.sector[obligors.uncertain], kind="stable")]
        self._steps = len(obligors.loss)
        self._members = [
            obligors.batch_of(np.array([member]), obligors.lengths[member], 1) for member in members
        ]
        losses = np.zeros(1)
        for member in self._members:
            losses = np.add.outer(losses, member.loss[0]).ravel()
        self._order = np.argsort(losses, kind="stable")
        masses = self._settled(obligors, global_share, nu) if len(obligors) else np.ones(1)
        self._atoms = Atoms(losses[self._order], masses)

    def quantile(self, tail: float) -> float:
        """The smallest loss that is passed with probability `tail` at most."""
        return self._atoms.quantile(tail)

    def interval(self, tail: float) -> tuple[float, float]:
        """The quantile, twice: it has no error."""
        return self.quantile(tail), self.quantile(tail)

    def excess(self, tail: float) -> float:
        """The mean excess of the loss over its quantile."""
        return float(self._atoms.masses @ np.maximum(self._atoms.values - self.quantile(tail), 0))

    def exceedance(self, loss: float) -> float:
        """P(L > `loss`)."""
        return min(self._atoms.exceedance(loss), 1.0)

    def steps_in_tails(self, tails: Sequence[float]) -> Floats:
        """P(the step and a loss in the worst share of outcomes), by share and step."""
        masses = np.empty((len(tails), len(self._order)))
        for row, tail in zip(masses, tails, strict=True):
            row[self._order] = self._atoms.masses * self._atoms.tail_share(self._atoms.values, tail)
        chances = np.zeros((len(tails), self._steps))
        sums = by_member(masses, tuple(member.step.size for member in self._members))
        for member, of_member in zip(self._members, sums, strict=True):
            chances[:, member.step[0]] = of_member
        return chances

    def _settled(self, obligors: Obligors, global_share: float, nu: float | None) -> Floats:
        """The masses in order of loss, from more scales until half of them would do."""
        for halvings in range(MOST_HALVINGS + 1):
            states = States(Survey(obligors, global_share, nu, halvings), 1e-8, 1e-13)
            halves = np.zeros((2, len(self._order)))
            for place, layer in enumerate(states.layers):
                halves[place % 2] += self._masses(layer, states.factor[layer.nodes])[self._order]
            even, odd = np.cumsum(halves[:, ::-1], axis=1)
            if nu is None or scale_error(even, odd, 1e-10) < 1e-10:
                return halves.sum(axis=0)
        raise Unsupported("exact cannot integrate over this t-copula's scale. Use simulate.")

    def _masses(self, layer: Layer, factor: Floats) -> Floats:
        scale = np.full(len(factor), layer.scale)
        independent = [member.chances(scale, factor)[0].T for member in self._members]
        if layer.mixing is not None:
            sectors = _grouped(self._members, independent)
            independent = [_mixed(layer.mixing, chances) for chances in sectors]
        return _expected_product(layer.weights, independent)


def _grouped(members: list[Batch], chances: list[Floats]) -> list[list[Floats]]:
    sectors: dict[int, list[Floats]] = {}
    for member, of_member in zip(members, chances, strict=True):
        sectors.setdefault(member.sector, []).append(of_member)
    return list(sectors.values())


def _mixed(mixing: Floats, chances: list[Floats]) -> Floats:
    """The chances of a sector's joint outcomes, by value of the global factor."""
    count = max(_MOST_CELLS // math.prod(part.shape[1] for part in chances), 1)
    pieces = [slice(start, start + count) for start in range(0, mixing.shape[1], count)]
    return np.asarray(sum(mixing[:, nodes] @ _outer(chances, nodes) for nodes in pieces))


def _expected_product(weights: Floats, independent: list[Floats]) -> Floats:
    """Weigh the joint chances of independent parts. Two halves meet in a matrix product."""
    sizes = np.cumsum([math.log(part.shape[1]) for part in independent])
    half = int(np.abs(sizes - sizes[-1] / 2).argmin()) + 1
    masses = []
    for start in range(0, len(weights), _NODES_AT_ONCE):
        nodes = slice(start, start + _NODES_AT_ONCE)
        first = _outer(independent[:half], nodes)
        second = _outer([weights[:, None], *independent[half:]], nodes)
        masses.append((first.T @ second).ravel())
    return np.sum(masses, axis=0)


def _outer(parts: list[Floats], nodes: slice) -> Floats:
    product = parts[-1][nodes]
    for part in reversed(parts[:-1]):
        product = (part[nodes, :, None] * product[:, None]).reshape(len(product), -1)
    return product
