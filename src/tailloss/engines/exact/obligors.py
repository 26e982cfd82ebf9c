"""The ladders whose step is uncertain, in batches that NumPy can work on at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from tailloss.arrays import Floats, Integers
from tailloss.core.ladders import Ladders
from tailloss.engines.atoms import common_unit

_BATCH_OUTCOMES = 1024  # keeps a batch's arrays in the processor's cache
_OBLIGORS_IN_A_BLOCK = {2: 4, 3: 2, 4: 2}  # by ladder length, for 16 joint outcomes at most
NO_STEP = -1


@dataclass(frozen=True, eq=False)
class Batch:
    """Obligors of one sector, padded to ladders of one length and to whole blocks.

    Obligors of one kind have the same thresholds and correlation, so they share their chances.

    Attributes
    ----------
    block
        How many neighbours are treated as one obligor with their joint outcomes.
    step, loss
        Obligors by steps: the place in the ladders (NO_STEP for padding), and the loss from
        the obligor's anchor.
    kind
        Each obligor's row of `level` and `slope`.
    level, slope
        A step or a worse one has the chance ``Φ(level × scale − slope × factor)``.
    survives, survivor_slope
        Where `survives` is not None, it marks the thresholds that are those of `Survivors`.
    """

    sector: int
    block: int
    step: Integers
    loss: Floats
    kind: Integers
    level: Floats
    slope: Floats
    survives: np.ndarray | None = None
    survivor_slope: float = 0.0

    @property
    def blocks(self) -> int:
        """How many blocks there are."""
        return len(self.step) // self.block

    @property
    def outcomes(self) -> int:
        """How many joint outcomes the blocks have in all."""
        return int(self.blocks * self.step.shape[1] ** self.block)

    def distances(self, scale: Floats, factor: Floats) -> Floats:
        """The argument of Φ: kinds by thresholds by states."""
        level = self.level[:, :, None]
        distances = level * scale - self.slope[:, None, None] * factor
        if self.survives is None:
            return distances
        return np.where(self.survives[:, :, None], level - self.survivor_slope * factor, distances)

    def chances(self, scale: Floats, factor: Floats) -> Floats:
        """The chance of each step: obligors by steps by states."""
        return self.chances_at(self.distances(scale, factor))

    def chances_at(self, distances: Floats) -> Floats:
        """The chance of each step, from the arguments of Φ."""
        cumulative = special.ndtr(distances)
        if self.survives is not None:
            survives = self.survives[:, :, None]
            defaults = cumulative.max(axis=1, keepdims=True, where=~survives, initial=0)
            cumulative += survives * (1 - cumulative) * defaults
        kinds, thresholds, states = cumulative.shape
        chances = np.empty((kinds, thresholds + 1, states))
        chances[:, :-1] = cumulative
        chances[:, -1] = 1
        chances[:, 1:] -= cumulative
        return chances if kinds == len(self.kind) else chances[self.kind]


def joint(values: np.ndarray, block: int, combine: Callable = np.multiply) -> np.ndarray:
    """Combine obligors by steps by columns into blocks by joint outcomes by columns.

    The step of a block's first obligor changes slowest.
    """
    _, steps, columns = values.shape
    members = values.reshape(-1, block, steps, columns)
    outcomes = members[:, 0]
    for member in range(1, block):
        pairs = combine(outcomes[:, :, None], members[:, member, None])
        outcomes = pairs.reshape(len(members), -1, columns)
    return outcomes


def by_member(outcomes: Floats, steps: tuple[int, ...]) -> list[Floats]:
    """Add up the last axis, of joint outcomes, to the steps of each member in turn."""
    leading = outcomes.shape[:-1]
    sums = []
    before = 1
    for count in steps:
        sums.append(outcomes.reshape(*leading, before, count, -1).sum(axis=(-3, -1)))
        before *= count
    return sums


class Obligors:
    """Ladders, each measured from its anchor: the step whose loss is nearest to zero.

    Attributes
    ----------
    base
        The portfolio's loss with every obligor on its anchor. All other losses count from here.
    lowest, highest
        The ends of the loss's range.
    first_gap
        The distance from `lowest` to the next possible loss.
    uncertain
        The obligors that are in the batches.
    """

    def __init__(
        self,
        ladders: Ladders,
        rho: Floats,
        sector: Integers,
        nu: float | None,
        hedged: bool = False,
    ) -> None:
        self.ladders = ladders
        self.owner = ladders.obligor
        starts = ladders.first_step[:-1]
        self.anchor = np.lexsort((np.abs(ladders.loss), self.owner))[starts]
        self.base = float(ladders.loss[self.anchor].sum())
        self.loss = ladders.loss - ladders.loss[self.anchor][self.owner]
        least = np.minimum.reduceat(self.loss, starts)
        most = np.maximum.reduceat(self.loss, starts)
        self.lowest = float(least.sum())
        self.highest = float(most.sum())
        self.largest_range = float((most - least).max())
        self.above_least = self.loss - least[self.owner]
        self.is_least = self.above_least == 0
        self.first_gap = float(self.above_least.min(where=~self.is_least, initial=np.inf))
        same_ladder = np.diff(self.owner) == 0
        self.is_monotone = not (np.diff(self.loss)[same_ladder] > 0).any()
        self.lengths = np.diff(ladders.first_step)
        # A perfect hedge leaves the total alone, but its two legs still have contributions.
        self.uncertain = np.flatnonzero(self.lengths > 1 if hedged else most > least)
        self.sector = np.zeros(len(rho), dtype=np.int64)
        self.sector[self.uncertain] = np.unique(sector[self.uncertain], return_inverse=True)[1]
        self.sectors = int(self.sector.max()) + 1
        self.slope = np.sqrt(rho / (1 - rho))
        self.steepest = float(self.slope[self.uncertain].max(initial=0))
        self.level = _thresholds(ladders.cumulative, nu) / np.sqrt(1 - rho)[self.owner]
        if (own := ladders.survivors) is not None:
            self.level = np.where(own.survives, own.level, self.level)
            self.steepest = max(self.steepest, own.slope)

    def __len__(self) -> int:
        return len(self.uncertain)

    def rise_to(self, most: Floats) -> None:
        """Allow for losses that rise with the state, up to `most` on each step."""
        self.highest = float(np.maximum.reduceat(most, self.ladders.first_step[:-1]).sum())
        self.unit = None

    @cached_property
    def unit(self) -> float | None:
        """The loss of which every step's is a multiple, if there is one."""
        return common_unit(np.abs(self.loss[self.loss != 0]))

    @cached_property
    def batches(self) -> list[Batch]:
        """The uncertain obligors, in the order of their sectors."""
        # Long ladders are padded to a multiple of four steps, which makes for fewer batches.
        padded = np.where(self.lengths > 4, -(-self.lengths // 4) * 4, self.lengths)
        first_level = self.level[self.ladders.first_step[:-1]]
        keys = np.array([self.slope, first_level, padded, self.sector])[:, self.uncertain]
        order = np.lexsort(keys)
        changes = np.flatnonzero(np.diff(keys[2:, order]).any(axis=0)) + 1
        batches = []
        for alike in np.split(self.uncertain[order], changes):
            length = int(padded[alike[0]])
            block = min(_OBLIGORS_IN_A_BLOCK.get(length, 1), len(alike))
            size = max(_BATCH_OUTCOMES // length**block, 1) * block
            for start in range(0, len(alike), size):
                batches.append(self.batch_of(alike[start : start + size], length, block))
        return batches

    def batch_of(self, members: Integers, length: int, block: int) -> Batch:
        """Put obligors of one sector in a batch. What pads it has no loss or no chance."""
        count = -(-len(members) // block) * block
        rank = np.arange(length)
        step = np.full((count, length), NO_STEP)
        step[: len(members)] = np.where(
            rank < self.lengths[members, None],
            self.ladders.first_step[members, None] + rank,
            NO_STEP,
        )
        level = np.where(step == NO_STEP, np.inf, self.level[step])[:, :-1]
        slope = np.zeros(count)
        slope[: len(members)] = self.slope[members]
        is_new = np.ones(count, dtype=bool)
        is_new[1:] = (level[1:] != level[:-1]).any(axis=1) | (slope[1:] != slope[:-1])
        survives = None
        if (own := self.ladders.survivors) is not None:
            survives = ((step == NO_STEP) | own.survives[step])[:, :-1]
            is_new[1:] |= (survives[1:] != survives[:-1]).any(axis=1)
        return Batch(
            sector=int(self.sector[members[0]]),
            block=block,
            step=step,
            loss=np.where(step == NO_STEP, 0, self.loss[step]),
            kind=np.cumsum(is_new) - 1,
            level=level[is_new],
            slope=slope[is_new],
            survives=None if survives is None else survives[is_new],
            survivor_slope=own.slope if own else 0.0,
        )

    def rounding_bound(self, loss: float) -> float:
        """By how many points a grid may move this loss: at most, or by four standard deviations."""
        moves = len(self)
        if self.lowest == 0:
            sizes = np.where(self.loss > 0, self.loss, np.inf)
            smallest = np.sort(np.minimum.reduceat(sizes, self.ladders.first_step[:-1]))
            moves = max(int(np.searchsorted(np.cumsum(smallest), 1.001 * loss)), 1)
        return min(moves, 2 * math.sqrt(moves))

    def chances_given(self, scale: float, factor: float, global_share: float) -> Floats:
        """The chance of every step, given the global factor but not the sector's own."""
        slope = self.slope[self.owner]
        level = self.level * scale
        if (own := self.ladders.survivors) is not None:
            slope = np.where(own.survives, own.slope, slope)
            level = np.where(own.survives, self.level, level)
        distance = level - slope * np.sqrt(global_share) * factor
        cumulative = special.ndtr(distance / np.sqrt(1 + slope**2 * (1 - global_share)))
        cumulative = self.ladders.after_survival(cumulative)
        below = np.roll(cumulative, 1)
        below[self.ladders.first_step[:-1]] = 0
        return cumulative - below


def _thresholds(cumulative: Floats, nu: float | None) -> Floats:
    if nu is None:
        return special.ndtri(cumulative)
    distinct, place = np.unique(cumulative, return_inverse=True)
    size = np.abs(special.stdtrit(nu, np.minimum(distinct, 1 - distinct)))
    return np.where(distinct == 1, np.inf, np.copysign(size, distinct - 0.5))[place]
