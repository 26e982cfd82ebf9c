"""E[exp(−s L)] for many s: a product over obligors, integrated over the states.

A block's transform is a matrix product: the chances of its joint outcomes by state, times their
phases exp(−s loss) by frequency.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np

from tailloss.arrays import Complexes, Floats
from tailloss.engines.exact.interpolation import FewNodes, counts_for
from tailloss.engines.exact.obligors import Batch, Obligors, by_member, joint
from tailloss.engines.exact.states import States

Phases = Callable[[Batch], Complexes]  # obligors by steps by frequencies
Nodes = States | FewNodes

_TILE = 1 << 15  # complex numbers that are worked on together
_NODES_AT_ONCE = 256
_KEPT_BATCHES = 8  # all of a small book, whose phases cost as much as its products
NOT_ZERO = 1e-150  # added to a factor of a product, so that it can be divided out again
_MOST_TURNS = 20  # of a batch's phase over its range of losses, for few nodes to be tried


class Transform:
    """The transform in every state, at frequencies up to `highest`, in turns per unit of loss.

    With a `highest` of 0 nothing is interpolated.
    """

    def __init__(self, obligors: Obligors, states: States, highest: float) -> None:
        self._obligors = obligors
        self._states = states
        counts = counts_for(states) if highest and obligors.steepest < 2 else []
        self._few_nodes = [FewNodes(states, count) for count in counts]
        self._highest = highest

    def by_layer(self, phases: Phases) -> list[Complexes]:
        """For each layer, the transform by value of the global factor and frequency."""
        products: list[Complexes] = []
        for batches in self.sectors():
            by_node = self.of_sector(batches, phases)
            given = [layer.given_global(by_node[layer.nodes]) for layer in self._states.layers]
            for so_far, more in zip(products, given, strict=False):
                so_far *= more
            products = products or given
        return products

    def on_steps(self, phases: Phases, coefficients: Complexes) -> Floats:
        """Re Σ coefficient × E[exp(−s L) and the obligor is on the step], by sum and by step.

        `coefficients` has a row for each sum. The others' product is the whole over one's own.
        """
        phases = lru_cache(_KEPT_BATCHES)(phases)  # each batch comes up two or three times
        sums = np.zeros((len(coefficients), len(self._obligors.loss)))
        whole = self.by_layer(phases) if self._obligors.sectors > 1 else None
        for batches in self.sectors():
            weighted = self.of_sector(batches, phases)
            for place, layer in enumerate(self._states.layers):
                others = layer.weights[:, None].astype(complex)
                if whole is not None:
                    own = layer.given_global(weighted[layer.nodes])
                    others = others * whole[place] / (own + NOT_ZERO)
                weighted[layer.nodes] *= layer.onto_nodes(others)
            sums += self.on_sector(batches, phases, weighted, coefficients)
        return sums

    def on_sector(
        self, batches: list[Batch], phases: Phases, weighted: Complexes, coefficients: Complexes
    ) -> Floats:
        """One sector's part of `on_steps`, from the whole transform weighted on its nodes."""
        sums = np.zeros((len(coefficients), len(self._obligors.loss) + 1))  # the last: NO_STEP
        for batch in batches:
            outcomes = joint(phases(batch), batch.block)
            if on_nodes := self._on_few_nodes(batch, outcomes):
                few, own = on_nodes
                on_few = own * few.from_all(weighted / (few.to_all(own) + NOT_ZERO))
                expected = _on_outcomes(batch, few, outcomes, on_few)
            else:
                expected = _on_outcomes(batch, self._states, outcomes, weighted)
            sums[:, batch.step] += _on_steps(batch, (expected @ coefficients.T).real)
        return sums[:, :-1]

    def seconds_per_frequency(self) -> float:
        """Roughly what `by_layer` takes. It is a count of operations, so results do not vary."""
        nodes = len(self._states.factor)
        layers = self._states.layers
        mixed = sum(layer.mixing.size for layer in layers if layer.mixing is not None)
        work = self._obligors.sectors * (nodes + 0.1 * mixed)
        for batch in self._obligors.batches:
            per_node = batch.blocks + 0.1 * batch.outcomes
            work += 3 * batch.outcomes
            if self._may_interpolate(batch):
                work += per_node * len(self._few_nodes[-1].factor) + 4 * nodes
            else:
                work += per_node * nodes
        return 2e-9 * work

    def sectors(self) -> Iterator[list[Batch]]:
        """The batches of each sector."""
        for _, batches in groupby(self._obligors.batches, lambda batch: batch.sector):
            yield list(batches)

    def _may_interpolate(self, batch: Batch) -> bool:
        if not self._few_nodes or batch.blocks < 8:
            return False
        return bool(np.ptp(batch.loss, axis=1).sum() * self._highest <= _MOST_TURNS)

    def _on_few_nodes(self, batch: Batch, outcomes: Complexes) -> tuple[FewNodes, Complexes] | None:
        """The fewest nodes that resolve a batch's transform, and its values there."""
        if not self._may_interpolate(batch):
            return None
        # Two high frequencies show cheaply which nodes are too few.
        width = outcomes.shape[2]
        sample = np.ascontiguousarray(outcomes[:, :, [width // 2, max(width - 2, 0)]])
        for few in self._few_nodes:
            if few.resolve(_times_batch(None, batch, few, sample)):
                values = _times_batch(None, batch, few, outcomes)
                if few.resolve(values):
                    return few, values
        return None

    def of_sector(self, batches: list[Batch], phases: Phases) -> Complexes:
        """One sector's transform, by node and frequency."""
        product = None
        for batch in batches:
            outcomes = joint(phases(batch), batch.block)
            if on_nodes := self._on_few_nodes(batch, outcomes):
                few, values = on_nodes
                more = few.to_all(values)
                product = more if product is None else np.multiply(product, more, out=product)
            else:
                product = _times_batch(product, batch, self._states, outcomes)
        assert product is not None
        return product


def _tiles(batch: Batch, states: Nodes, width: int) -> Iterator[tuple[slice, slice, Floats]]:
    """Yield some nodes, some blocks, and their chances: blocks by nodes by joint outcomes."""
    for start in range(0, len(states.factor), _NODES_AT_ONCE):
        run = slice(start, start + _NODES_AT_ONCE)
        chances = joint(batch.chances(states.scale[run], states.factor[run]), batch.block)
        height = min(max(_TILE // width, 16), chances.shape[2])
        count = max(_TILE // (height * width), 1)
        for first_node in range(0, chances.shape[2], height):
            part = chances[:, :, first_node : first_node + height].transpose(0, 2, 1)
            nodes = slice(start + first_node, start + first_node + part.shape[1])
            for first_block in range(0, len(part), count):
                blocks = slice(first_block, first_block + count)
                yield nodes, blocks, part[blocks]


def _times_batch(
    product: Complexes | None, batch: Batch, states: Nodes, outcomes: Complexes
) -> Complexes:
    """Multiply a product, in place, by a batch's transform. None starts a new one."""
    width = outcomes.shape[2]
    if product is None:
        product = np.ones((len(states.factor), width), dtype=complex)
    side_by_side = outcomes.view(np.float64)  # which makes the matrix product a real one
    for nodes, blocks, chances in _tiles(batch, states, width):
        target = product[nodes]
        for factor in (chances @ side_by_side[blocks]).view(complex):
            target *= factor
    return product


def _on_outcomes(
    batch: Batch, states: Nodes, outcomes: Complexes, weighted: Complexes
) -> Complexes:
    """Split a weighted transform, summed over nodes: blocks by joint outcomes by frequencies."""
    side_by_side = outcomes.view(np.float64)
    expected = np.zeros_like(side_by_side)
    for nodes, blocks, chances in _tiles(batch, states, outcomes.shape[2]):
        own = (chances @ side_by_side[blocks]).view(complex)
        own += NOT_ZERO
        others = np.divide(weighted[nodes], own, out=own)
        expected[blocks] += chances.transpose(0, 2, 1) @ others.view(np.float64)
    return expected.view(complex) * outcomes


def _on_steps(batch: Batch, by_outcome: Floats) -> Floats:
    """Turn blocks by joint outcomes by sums into sums by obligors by steps."""
    members = by_member(by_outcome.transpose(2, 0, 1), (batch.step.shape[1],) * batch.block)
    return np.stack(members, axis=2).reshape(-1, *batch.step.shape)
