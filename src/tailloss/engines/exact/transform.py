"""E[exp(−s L)] for many s: a product over obligors, integrated over the states.

A block's transform is a matrix product: the chances of its joint outcomes by state, times their
phases exp(−s loss) by frequency.
"""

from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Floats
from tailloss.engines.exact.obligors import Batch, Obligors, by_member, joint
from tailloss.engines.exact.states import States

Complexes = NDArray[np.complex128]
Phases = Callable[[Batch], Complexes]  # obligors by steps by frequencies

_TILE = 1 << 15  # complex numbers that are worked on together
_NODES_AT_ONCE = 256
_NOT_ZERO = 1e-150  # added to a factor of a product, so that it can be divided out again


def transform(obligors: Obligors, states: States, phases: Phases) -> list[Complexes]:
    """For each layer, the transform by value of the global factor and frequency."""
    products: list[Complexes] = []
    for batches in _by_sector(obligors):
        by_node = _product(batches, states, phases)
        given = [layer.given_global(by_node[layer.nodes]) for layer in states.layers]
        for so_far, more in zip(products, given, strict=False):
            so_far *= more
        products = products or given
    return products


def transform_on_steps(
    obligors: Obligors, states: States, phases: Phases, coefficients: Complexes
) -> Floats:
    """Re Σ coefficient × E[exp(−s L) and the obligor is on the step], by sum and by step.

    `coefficients` has a row for each sum. The others' product is the whole over the obligor's own.
    """
    sums = np.zeros((len(coefficients), len(obligors.loss) + 1))  # the last is for NO_STEP
    whole = transform(obligors, states, phases) if obligors.sectors > 1 else None
    for batches in _by_sector(obligors):
        weighted = _product(batches, states, phases)
        for place, layer in enumerate(states.layers):
            others = layer.weights[:, None].astype(complex)
            if whole is not None:
                own = layer.given_global(weighted[layer.nodes])
                others = others * whole[place] / (own + _NOT_ZERO)
            weighted[layer.nodes] *= layer.onto_nodes(others)
        for batch in batches:
            sums[:, batch.step] += _on_steps(batch, states, phases, weighted, coefficients)
    return sums[:, :-1]


def seconds_per_frequency(obligors: Obligors, states: States) -> float:
    """Roughly what `transform` takes. It is a count of operations, so results do not vary."""
    blocks = sum(len(batch.step) // batch.block for batch in obligors.batches)
    outcomes = sum(
        len(batch.step) // batch.block * batch.step.shape[1] ** batch.block
        for batch in obligors.batches
    )
    mixed = sum(layer.mixing.size for layer in states.layers if layer.mixing is not None)
    products = len(states.factor) * (blocks + obligors.sectors + 0.1 * outcomes)
    return 2e-9 * (products + 3 * outcomes + 0.1 * mixed * obligors.sectors)


def _by_sector(obligors: Obligors) -> Iterator[list[Batch]]:
    for _, batches in groupby(obligors.batches, lambda batch: batch.sector):
        yield list(batches)


def _tiles(batch: Batch, states: States, width: int) -> Iterator[tuple[slice, slice, Floats]]:
    """Yield some nodes, some blocks, and their chances: blocks by nodes by joint outcomes."""
    for first_node in range(0, len(states.factor), _NODES_AT_ONCE):
        nodes = slice(first_node, first_node + _NODES_AT_ONCE)
        chances = joint(batch.chances(states.scale[nodes], states.factor[nodes]), batch.block)
        count = max(_TILE // (chances.shape[2] * width), 1)
        for first_block in range(0, len(chances), count):
            blocks = slice(first_block, first_block + count)
            yield nodes, blocks, chances[blocks].transpose(0, 2, 1)


def _product(batches: list[Batch], states: States, phases: Phases) -> Complexes:
    """One sector's transform, by node and frequency."""
    product = None
    for batch in batches:
        # Real and imaginary parts side by side make the matrix product a real one.
        outcomes = joint(phases(batch), batch.block).view(np.float64)
        width = outcomes.shape[2] // 2
        if product is None:
            product = np.ones((len(states.factor), width), dtype=complex)
        for nodes, blocks, chances in _tiles(batch, states, width):
            target = product[nodes]
            for factor in (chances @ outcomes[blocks]).view(complex):
                target *= factor
    assert product is not None
    return product


def _on_steps(
    batch: Batch, states: States, phases: Phases, weighted: Complexes, coefficients: Complexes
) -> Floats:
    """One batch's part of `transform_on_steps`: sums by obligors by steps."""
    outcomes = joint(phases(batch), batch.block)
    _, _, width = outcomes.shape
    side_by_side = outcomes.view(np.float64)
    expected = np.zeros_like(side_by_side)
    for nodes, blocks, chances in _tiles(batch, states, width):
        own = (chances @ side_by_side[blocks]).view(complex)
        own += _NOT_ZERO
        others = np.divide(weighted[nodes], own, out=own)
        expected[blocks] += chances.transpose(0, 2, 1) @ others.view(np.float64)
    sums = ((expected.view(complex) * outcomes) @ coefficients.T).real.transpose(2, 0, 1)
    members = by_member(sums, (batch.step.shape[1],) * batch.block)
    return np.stack(members, axis=2).reshape(len(coefficients), *batch.step.shape)
