"""Weighted counts of the steps that obligors end on, from which contributions follow."""

from typing import NamedTuple

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import helper
from tailloss.engines.kernels.steps import TILE, Points, Ranks, at


class Tally(NamedTuple):
    """Sums of each kind of coefficient over the scenarios. All are empty if none is wanted."""

    coefficients: Floats  # scenarios by kinds
    by_step: Floats  # steps by kinds; without spread risk an obligor's last step is left out
    by_node: Floats  # steps by nodes by kinds
    excess: Floats  # steps by kinds: times the loss that the steps do not account for


class Wanted(NamedTuple):
    """The scenarios to tally."""

    rows: Integers  # each has the repeat, the place in its tile and the number of one
    first: Integers  # by tile, with an end mark


@helper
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


def wanted_by_tile(coefficients: Floats, points: int, repeats: int) -> Wanted:
    """Find the scenarios that have a coefficient."""
    (scenario,) = np.nonzero(coefficients.any(axis=1))
    point, repeat = np.divmod(scenario, repeats)
    first = np.searchsorted(point, np.arange(0, points + TILE, TILE))
    return Wanted(np.column_stack([repeat, point % TILE, scenario]), first)
