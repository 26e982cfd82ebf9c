"""Add issuers one by one to a loss distribution on a grid, given the factor.

Issuer i costs `steps[i]` grid steps, or one more with probability `extra[i]`, which keeps its
mean. Only the window of the grid that holds mass is worked on.
"""

import math

import numpy as np

from tailloss.arrays import Floats, Integers
from tailloss.engines.kernels.compiler import kernel


@kernel
def _add_issuer(
    old: Floats, new: Floats, low: int, high: int, pd: float, step: int, extra: float, floor: float
) -> tuple[int, int, float]:
    """Take `old[low:high]` to `new`. Return the new window, and the mass that left the grid."""
    size = len(old)
    top = min(high + step + 1, size)
    # Slices that start at 0 let the compiler vectorise.
    source, target = old[low:high], new[low:top]
    for x in range(high - low):
        target[x] = (1 - pd) * source[x]
    target[high - low :] = 0.0
    near, far = pd * (1 - extra), pd * extra
    inside = max(min(high, size - step) - low, 0)
    beyond = pd * _sum(source[inside:])
    if inside:
        target[step] += near * source[0]
        moved, later = target[step + 1 :], source[1:]
        for x in range(inside - 1):
            moved[x] += near * later[x] + far * source[x]
        if step + inside < len(target):
            target[step + inside] += far * source[inside - 1]
        else:
            beyond += far * source[inside - 1]
    while top > low and new[top - 1] < floor:
        top -= 1
    while low < top and new[low] < floor:
        low += 1
    return low, top, beyond


@kernel
def _sum(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@kernel
def convolve(
    pd: Floats, steps: Integers, extra: Floats, size: int, floor: float
) -> tuple[Floats, float]:
    """Return the masses on `size` grid points, and the mass beyond. Below `floor` is dropped."""
    old, new = np.zeros(size), np.zeros(size)
    old[0], low, high, beyond = 1.0, 0, 1, 0.0
    for i in range(len(pd)):
        low, high, left = _add_issuer(old, new, low, high, pd[i], steps[i], extra[i], floor)
        beyond += left
        old, new = new, old
    old[:low], old[high:] = 0.0, 0.0
    return old, beyond


@kernel
def payoff_on_default(
    pd: Floats, steps: Integers, extra: Floats, payoffs: Floats, floor: float
) -> Floats:
    """E[payoff(L) and issuer i defaults], by payoff and issuer.

    The last column of `payoffs` is the value beyond the grid. A backward pass meets the forward
    states, which are recomputed from checkpoints so that memory grows as the root of n.
    """
    issuers, kinds, size = len(pd), payoffs.shape[0], payoffs.shape[1] - 1
    stride = int(math.sqrt(issuers)) + 1
    checkpoints, states = np.zeros((issuers // stride + 2, size)), np.zeros((stride + 1, size))
    low, high = np.zeros(issuers + 1, np.int64), np.ones(issuers + 1, np.int64)
    beyond = np.zeros(issuers + 1)
    ahead = np.empty((kinds, 2 * size + 2))
    for kind in range(kinds):
        ahead[kind, :size], ahead[kind, size:] = payoffs[kind, :size], payoffs[kind, size]
    result, on_default = np.zeros((kinds, issuers)), np.empty(size)
    checkpoints[0, 0] = 1.0
    segments = (issuers + stride - 1) // stride
    for visit in range(2 * segments):
        backward = visit >= segments
        segment = 2 * segments - 1 - visit if backward else visit
        start, stop = segment * stride, min((segment + 1) * stride, issuers)
        states[0] = checkpoints[segment]
        for i in range(start, stop):
            old, new = states[i - start], states[i - start + 1]
            low[i + 1], high[i + 1], left = _add_issuer(
                old, new, low[i], high[i], pd[i], steps[i], extra[i], floor
            )
            beyond[i + 1] = beyond[i] + left
        checkpoints[segment + 1] = states[stop - start]
        for i in range(stop - 1, start - 1 if backward else stop, -1):
            masses, shifted = states[i - start, low[i] : high[i]], low[i] + min(steps[i], size)
            for kind in range(kinds):
                near, far = ahead[kind, shifted:], ahead[kind, shifted + 1 :]
                here, total = ahead[kind, low[i] :], beyond[i] * payoffs[kind, size]
                share, chance = extra[i], pd[i]
                for x in range(len(masses)):
                    on_default[x] = (1 - share) * near[x] + share * far[x]
                for x in range(len(masses)):
                    total += masses[x] * on_default[x]
                    here[x] += chance * (on_default[x] - here[x])
                result[kind, i] = chance * total
    return result
