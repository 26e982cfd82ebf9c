"""A window of the loss law under a state LGD, from a product at each multiplier of LGD."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from tailloss.arrays import Complexes, Floats
from tailloss.engines.exact.frequencies import Plan
from tailloss.engines.exact.obligors import Batch
from tailloss.engines.exact.series import Series
from tailloss.engines.exact.state_rule import COARSE, FINE, RisingLosses, state_layer
from tailloss.engines.exact.states import Layer, States
from tailloss.engines.exact.survey import Survey
from tailloss.engines.exact.transform import NOT_ZERO, Phases
from tailloss.engines.exact.truncation import calm_state, hidden_staircase, running_max


class StateSeries(Series):
    """The fine rule gives the law, and the coarse one its error.

    A halving doubles the multipliers, which are what a lumpy book lacks. Every other one doubles
    the nodes of the factors too.
    """

    has_fixed_losses = False

    def __init__(self, survey: Survey, plan: Plan, losses: RisingLosses) -> None:
        super().__init__(survey, plan)
        self._losses = losses
        self._density = 2**plan.halvings
        multipliers = losses.multipliers(self._density)
        self._rises = [losses.rise(multiplier) for multiplier in multipliers]
        # There are about twice as many nodes of Y as the states have, for each of two rules.
        cells = 4 * len(self._states.layers[0].global_factor) * len(self._states.factor)
        mixing = 1e-10 * cells * self._obligors.sectors * self.grid.columns
        self.seconds = len(multipliers) * (self.seconds + mixing) + 1e-6 * cells

    def needs_halving(self, loss: float) -> bool:
        """Whether most of the error at `loss` is the rule's."""
        return 2 * self._at(self._rule_error, loss) > self.error_at(loss)

    def _states_for(self, survey: Survey, nearest: float, farthest: float) -> States:
        # The survey knows the losses of a good state only, so none can be ruled out as too small.
        density = 2 ** (self.plan.halvings // 2)
        return States(survey, self.plan.tail, self.grid.accuracy, 0.0, farthest, density)

    @cached_property
    def _layers(self) -> list[Layer]:
        layer = partial(state_layer, self._losses, self._states, self._global_share, self._density)
        return [layer(FINE), layer(COARSE)]

    @cached_property
    def _spectra(self) -> Complexes:
        """The transform by the fine rule, and by the coarse one."""
        spectra = np.zeros((2, self.grid.columns), dtype=complex)
        for band in self._bands:
            given = self._given_global(partial(self.grid.phases, band=band), self._layers)
            for spectrum, layer, part in zip(spectra, self._layers, given, strict=True):
                spectrum[band] = layer.weights @ part
            if band.start == 0:
                self._calm_state = calm_state(self.grid, self.plan, self._layers[:1], given[:1])
        return spectra

    @cached_property
    def _spectrum(self) -> Complexes:
        return self._spectra[:1]

    @cached_property
    def _rule_error(self) -> Floats:
        apart = self._spectra[0] - self._spectra[1]
        terms = apart[-1].real - apart[: self.grid.count] * self._shift
        table = self.grid.table(terms * self.grid.kernel(), self._size)
        # It changes sign now and then, where the error need not vanish.
        return running_max(np.abs(table), max(self._size // 32, 1))

    @cached_property
    def _error(self) -> Floats:
        return super()._error + self._rule_error

    def _staircase(self, chances: Floats) -> float:
        """Only where LGD stands still can the law have steps: in a good state, and at the cap."""
        ends = (self._obligors.loss * self._rises[end] for end in (0, -1))
        return max(hidden_staircase(self._obligors, self.grid, chances, loss) for loss in ends)

    def _on_steps(self, phases: Phases, coefficients: Complexes) -> Floats:
        """As `Transform.on_steps`, with each chance times the rise of its step's loss."""
        layer = self._layers[0]
        sums = np.zeros((len(coefficients), len(self._obligors.loss)))
        (whole,) = self._given_global(phases, [layer])
        for batches in self._transform.sectors():
            weighted = self._on_grid(batches, phases)
            others = layer.weights[:, None] * whole / (layer.given_global(weighted) + NOT_ZERO)
            weighted *= layer.onto_nodes(others)
            for rise, part in zip(self._rises, np.split(weighted, len(self._rises)), strict=True):
                risen = _risen(batches, rise)
                sums += rise * self._transform.on_sector(risen, phases, part, coefficients)
        return sums

    def _given_global(self, phases: Phases, layers: list[Layer]) -> list[Complexes]:
        products: list = [1.0] * len(layers)
        for batches in self._transform.sectors():
            on_grid = self._on_grid(batches, phases)
            given = (layer.given_global(on_grid) for layer in layers)
            products = [so_far * more for so_far, more in zip(products, given, strict=True)]
        return products

    def _on_grid(self, batches: list[Batch], phases: Phases) -> Complexes:
        of_sector = self._transform.of_sector
        return np.concatenate([of_sector(_risen(batches, rise), phases) for rise in self._rises])


def _risen(batches: list[Batch], rise: Floats) -> list[Batch]:
    return [replace(batch, loss=batch.loss * rise[batch.step]) for batch in batches]
