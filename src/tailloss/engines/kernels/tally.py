"""Weighted counts of the steps that obligors end on, from which contributions follow."""

from typing import NamedTuple

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import kernel
from tailloss.engines.kernels.steps import Points, Ranks, at


class Tally(NamedTuple):
    """Sums of each kind of coefficient over the scenarios. All are empty if none is wanted."""

    coefficients: Floats  # scenarios by kinds
    by_step: Floats  # steps by kinds; without spread risk an obligor's last step is left out
    by_node: Floats  # steps by nodes by kinds
    excess: Floats  # steps by kinds: times the loss that the steps do not account for


@kernel
def tally_steps(
    tally: Tally,
    points: Points,
    reached: Ranks,
    wanted: Integers,
    start: int,
    first: int,
    last: int,
) -> None:
    """Add the `wanted` scenarios of a tile to the steps that one obligor has `reached`."""
    coefficients = tally.coefficients
    by_step = tally.by_step
    by_node = tally.by_node
    first_node = points.first_node
    node_weight = points.node_weight
    for row in range(len(wanted)):
        step = reached[at(wanted[row, 0]), at(wanted[row, 1])]
        if step == last and not len(by_node):
            continue
        point = at(start + wanted[row, 1])
        scenario = at(wanted[row, 2])
        for kind in range(by_step.shape[1]):
            coefficient = coefficients[scenario, kind]
            by_step[at(first + step), kind] += coefficient
            if len(by_node) and coefficient:
                for ahead in range(4):
                    node = at(first_node[point] + ahead)
                    by_node[at(first + step), node, kind] += coefficient * node_weight[point, ahead]


@kernel
def wanted_in_tile(coefficients: Floats, start: int, size: int, repeats: int) -> Integers:
    """The repeat, place in the tile and number of each scenario that has a coefficient."""
    wanted = np.empty((size * repeats, 3), np.int64)
    count = 0
    for scenario in range(start * repeats, min((start + size) * repeats, len(coefficients))):
        wanted[count, 0] = scenario % repeats
        wanted[count, 1] = scenario // repeats - start
        wanted[count, 2] = scenario
        has_any = False
        for kind in range(coefficients.shape[1]):
            has_any |= coefficients[scenario, kind] != 0
        count += has_any
    return wanted[:count]
