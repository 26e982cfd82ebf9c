"""The law of a default loss whose LGDs follow the factors."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from tailloss.arrays import Floats
from tailloss.core.model import StateLGD
from tailloss.engines.exact.frequencies import Plan
from tailloss.engines.exact.law import InvertedLaw
from tailloss.engines.exact.obligors import NO_STEP, Obligors
from tailloss.engines.exact.series import Series
from tailloss.engines.exact.state_rule import FOR_THE_MEAN, RisingLosses, state_layer
from tailloss.engines.exact.state_series import StateSeries
from tailloss.engines.exact.states import States
from tailloss.errors import Unsupported

_MEAN_DENSITY = 4


class StateLaw(InvertedLaw):
    """The obligors have the losses of a good state. A step's chance counts times its rise."""

    def __init__(
        self, obligors: Obligors, global_share: float, rule: StateLGD, simulation_seconds: float
    ) -> None:
        if obligors.base or not obligors.highest:
            raise Unsupported(
                "exact cannot compute a state LGD where a loss is certain, or none is possible. "
                "Use simulate."
            )
        self._losses = RisingLosses(obligors.ladders, rule)
        obligors.rise_to(obligors.loss * self._losses.rise(math.inf))
        super().__init__(obligors, global_share, None, simulation_seconds)

    @cached_property
    def mean_weights(self) -> Floats:
        """The chance of each step, times the mean rise of its loss."""
        states = States(self._survey(0), 1e-3, 1e-7)
        layer = state_layer(self._losses, states, self._global_share, _MEAN_DENSITY, FOR_THE_MEAN)
        multipliers = self._losses.multipliers(_MEAN_DENSITY)
        assert layer.mixing is not None
        on_grid = (layer.weights @ layer.mixing).reshape(len(multipliers), -1)
        rises = np.column_stack([self._losses.rise(multiplier) for multiplier in multipliers])
        weights = self._obligors.ladders.probability
        for batch in self._obligors.batches:
            chances = batch.chances(states.scale, states.factor) @ on_grid.T
            real = batch.step != NO_STEP
            weights[batch.step[real]] = (chances[real] * rises[batch.step[real]]).sum(axis=1)
        return weights

    def _new_series(self, plan: Plan) -> Series:
        return StateSeries(self._survey(0), plan, self._losses)

    def _guess(self, tail: float) -> float:
        rule = self._losses.rule
        depth = max(-special.ndtri(tail), 0)
        # The tail comes from the global factor and the sectors' own, by their shares.
        on_global = rule.global_sensitivity * math.sqrt(self._global_share)
        on_own = rule.sector_sensitivity * math.sqrt(1 - self._global_share)
        return super()._guess(tail) * self._losses.mean_rise(1 + depth * (on_global + on_own))
