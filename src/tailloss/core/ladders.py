"""An obligor's loss as a step function of its one latent variable.

Default is the simplest ladder: a step with a loss, and a step without. Migration, a group with
several PDs, a bond that matures early and a hedge are more steps.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailloss.arrays import Flags, Floats, Integers
from tailloss.core.notes import Note

SOURCES = ("default", "migration", "spread")


@dataclass(frozen=True, eq=False)
class SpreadRisk:
    """What the standard normal spread factor S adds to the loss on each step.

    Attributes
    ----------
    correlation
        Of S with the global factor. It is negative: spreads widen in bad years.
    nodes
        Evenly spaced sizes of the move of spreads, among them 0. Between them `interpolation`
        applies.
    loss
        Steps by nodes, as fractions of total EAD.
    size_at
        Maps S to the size of the move. None means that the size is S itself.
    """

    correlation: float
    nodes: Floats
    loss: Floats
    size_at: Callable[[Floats], Floats] | None = None

    def interpolation(self, factor: Floats) -> tuple[Integers, Floats]:
        """For each value of S: the first of four neighbouring nodes, and their cubic weights.

        Spreads may widen by another rule than they narrow, so no cubic reaches across 0.
        """
        spacing = self.nodes[1] - self.nodes[0]
        size = factor if self.size_at is None else self.size_at(factor)
        place = (np.clip(size, self.nodes[0], self.nodes[-1]) - self.nodes[0]) / spacing
        first = np.clip(place.astype(np.int64) - 1, 0, len(self.nodes) - 4)
        zero = round(-self.nodes[0] / spacing)
        first = np.where(place < zero, np.minimum(first, zero - 3), np.maximum(first, zero))
        x = place - first
        weights = [
            -(x - 1) * (x - 2) * (x - 3) / 6,
            x * (x - 2) * (x - 3) / 2,
            -x * (x - 1) * (x - 3) / 2,
            x * (x - 1) * (x - 2) / 6,
        ]
        return first, np.stack(weights, axis=-1)


@dataclass(frozen=True, eq=False)
class InDefault:
    """The long bonds that are in default on each step, for an LGD that varies.

    Attributes
    ----------
    amount
        What their LGD is a share of, as a fraction of total EAD. 0 on a step without a default.
    lgd
        Their mean LGD.
    split
        Shares a value of each step out among those bonds, by amount times LGD. It returns a value
        for each position.
    """

    amount: Floats
    lgd: Floats
    split: Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Survivors:
    """The steps without a default, where changes of rating have a correlation of their own.

    Given the factor F and no default, such a step or a worse one has the chance
    ``Φ(level − slope × F)``.

    Attributes
    ----------
    survives, level
        By step. `level` has no meaning on a step with a default.
    loading
        By step: the one loading on F that gives its cumulative chance the same covariance with F.
    """

    survives: Flags
    level: Floats
    slope: float
    loading: Floats


@dataclass(frozen=True, eq=False)
class Ladders:
    """The steps of every obligor, end to end, the worst of each first.

    An obligor is on the first step whose `cumulative` probability is at least the rank of its
    latent variable. Losses need not fall from step to step, since a short bond gains.

    Attributes
    ----------
    first_step
        Obligor i has the steps from ``first_step[i]`` up to ``first_step[i + 1]``: one or more.
    cumulative
        The probability of this step or a worse one. It rises strictly, to 1 on the last step.
    loss
        At today's spreads, as a fraction of total EAD. A gain is negative.
    split
        Takes a weight for each step and, with spread risk, weights by step and node. Returns the
        weighted losses by position and by source. With the steps' probabilities it gives the
        expected loss, and with their probabilities in the tail, the contributions to ES.
    spread
        None without spread risk.
    in_default
        None on ladders whose LGDs cannot vary.
    survivors
        None where one latent variable picks every step.
    notes
        What the valuation had to assume.
    """

    first_step: Integers
    cumulative: Floats
    loss: Floats
    split: Callable[[Floats, Floats | None], Floats]
    spread: SpreadRisk | None = None
    in_default: InDefault | None = None
    survivors: Survivors | None = None
    notes: Sequence[Note] = ()

    @property
    def obligor(self) -> Integers:
        """The obligor of each step."""
        counts = np.diff(self.first_step)
        return np.repeat(np.arange(len(counts)), counts)

    @property
    def probability(self) -> Floats:
        """The probability of each step."""
        below = np.roll(self.cumulative, 1)
        below[self.first_step[:-1]] = 0
        return self.cumulative - below

    def drop_after(self, values: Floats) -> Floats:
        """Return each step's value less that of the next better one, or less 0 on a last step.

        The mean of the values is then the sum of these drops times the cumulative probabilities.
        """
        following = np.roll(values, -1)
        following[self.first_step[1:] - 1] = 0
        return values - following

    def after_survival(self, given: Floats) -> Floats:
        """Return cumulative chances, from ones that on the survivors' steps assume no default."""
        if self.survivors is None:
            return given
        survives = self.survivors.survives
        defaults = np.maximum.reduceat(np.where(survives, 0, given), self.first_step[:-1])
        return np.where(survives, given + (1 - given) * defaults[self.obligor], given)

    def with_cumulative(self, cumulative: Floats) -> "Ladders":
        """Give the steps new probabilities. One that has none left goes."""
        kept = replace(self, cumulative=cumulative).probability > 0

        def split(weights: Floats, _: Floats | None = None) -> Floats:
            on_all_steps = np.zeros(len(kept))
            on_all_steps[kept] = weights
            return self.split(on_all_steps, None)

        return replace(
            self,
            first_step=np.append(0, np.cumsum(kept))[self.first_step],
            cumulative=cumulative[kept],
            loss=self.loss[kept],
            split=split,
            in_default=None,
        )
