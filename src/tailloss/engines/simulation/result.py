"""Risk measures and their standard errors, from weighted scenarios."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.computation import DEFAULT_LEVEL
from tailloss.core.loss import LOSS_TOLERANCE, Loss, check_loss
from tailloss.core.meaning import meaning_of
from tailloss.core.model import check_level
from tailloss.engines.atoms import Atoms, EvenAtoms, weighted_atoms
from tailloss.engines.attribution import grouping
from tailloss.engines.simulation.chunks import chunk_sizes, in_order
from tailloss.engines.simulation.contributions import Replay
from tailloss.engines.simulation.sampler import Draws, Sampler

if TYPE_CHECKING:
    import pandas as pd

_Z95 = 1.96
_UNSEEN = 3  # scenarios: an event that is expected this often is missed one time in twenty
_FEWEST_IN_TAIL = 20


class ThinTailWarning(RuntimeWarning):
    """Too few scenarios fell in the tail for an estimate and its error to be trusted."""


class SimulatedLoss(Loss):
    """The result of `simulate`. Errors come from the spread between independent blocks."""

    def __init__(self, sampler: Sampler, draws: Draws, threads: int = 1) -> None:
        self._sampler = sampler
        self._threads = threads
        self._loss = draws.loss
        self._weight = draws.weight
        self._replays: dict[float, Replay] = {}
        self._has_warned = False
        self.meaning = meaning_of(sampler.latent.model)
        self.notes = sampler.notes

    @property
    def scenarios(self) -> int:
        """How many were drawn."""
        return len(self._loss)

    def __repr__(self) -> str:
        return f"SimulatedLoss({self.scenarios:,} scenarios)"

    def expected_loss(self) -> float:
        """The mean loss: that of the scenarios for a year's defaults, and otherwise exact."""
        if (known := self._sampler.latent.known_mean) is not None:
            return known
        return float((self._weight * self._loss).mean())

    def expected_loss_error(self) -> float:
        """The standard error of `expected_loss`."""
        if self._sampler.latent.known_mean is not None:
            return 0.0
        if not (self._sampler.is_weighted or np.ptp(self._loss)):
            return self._unseen_mass() * self._headroom(float(self._loss[0])) / _Z95
        return self._error(self._loss)

    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """The loss at the level `alpha`. It warns if few scenarios lie in that tail."""
        tail = 1 - check_level(alpha)
        var = self._law.quantile(tail)
        count = self._scenarios_in_tail(var, tail)
        if count < _FEWEST_IN_TAIL and not self._sampler.latent.is_certain:
            self._warn(f"Only {count:,} of {self.scenarios:,} scenarios lie in the tail", alpha)
        return var

    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """The mean of the VaRs above `alpha`. It warns if no scenario lost more than VaR."""
        var = self.value_at_risk(alpha)
        excess = np.maximum(self._loss - var, 0)
        if excess.max() <= LOSS_TOLERANCE and self._unseen_shortfall(var, alpha) > 1e-3 * abs(var):
            self._warn(f"None of {self.scenarios:,} scenarios lost more than VaR", alpha)
        return var + float((self._weight * excess).mean()) / (1 - alpha)

    def value_at_risk_interval(self, alpha: float = DEFAULT_LEVEL) -> tuple[float, float]:
        """Invert the interval of the tail probability (Woodruff, 1952), which holds at atoms."""
        self.value_at_risk(alpha)  # checks the level, and the scenarios beyond it
        return self._interval(1 - alpha)

    def value_at_risk_error(self, alpha: float = DEFAULT_LEVEL) -> float:
        """The standard error of VaR."""
        return _error_from(self.value_at_risk(alpha), *self._interval(1 - alpha))

    def expected_shortfall_error(self, alpha: float = DEFAULT_LEVEL) -> float:
        """The standard error of ES. Where no scenario passed VaR, it bounds what was missed."""
        var = self.value_at_risk(alpha)
        excess = self._loss - var
        if not (excess > LOSS_TOLERANCE).any():
            return max(self.value_at_risk_error(alpha), self._unseen_shortfall(var, alpha) / _Z95)
        return self._error(np.maximum(excess, 0)) / (1 - alpha)

    def _exceedance(self, loss: float) -> float:
        """P(L > `loss`)."""
        if loss + LOSS_TOLERANCE < self._law.values[0]:
            return 1.0
        return min(self._law.exceedance(loss), 1.0)

    def exceedance_error(self, loss: float) -> float:
        """The standard error of `exceedance`. Where no scenario passed, it bounds the chance."""
        passed = self._loss > check_loss(loss) + LOSS_TOLERANCE
        if not passed.any() and self._headroom(loss):
            return self._unseen_mass() / _Z95
        return self._error(passed)

    def lgd_on_default(self, alpha: float | None = None) -> tuple[float, float]:
        """Loss over defaulted exposure, and its error; with `alpha`, at or past that VaR.

        Both are NaN with migration or short positions.
        """
        latent = self._sampler.latent
        if not latent.loses_by_default_alone:
            return math.nan, math.nan
        counted = self._defaulted > 0
        if alpha is not None:
            counted &= self._loss >= self.value_at_risk(alpha) - LOSS_TOLERANCE
        if not (mass := float((self._weight * counted).mean())):
            return math.nan, math.nan
        ratio = np.divide(self._loss, self._defaulted, np.zeros(self.scenarios), where=counted)
        mean = float((self._weight * ratio).mean()) / mass
        return mean, self._error(ratio - mean * counted) / mass

    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Who drives the loss, with standard errors: see `Loss.contributions`."""
        var = self.value_at_risk(alpha)
        rows = grouping(self._sampler.latent.book, by)
        if alpha not in self._replays:
            draws = Draws(self._loss, self._weight)
            replay = Replay(self._sampler, draws, self._law, 1 - alpha, self._threads)
            self._replays = {alpha: replay}
        return self._replays[alpha].frame(rows, var, self.value_at_risk_error(alpha))

    @cached_property
    def _law(self) -> Atoms:
        if not self._sampler.is_weighted:
            return EvenAtoms(self._loss)
        return weighted_atoms(self._loss, self._weight / self.scenarios)

    @cached_property
    def _defaulted(self) -> Floats:
        chunks = in_order(self._sampler.defaulted, chunk_sizes(self.scenarios), self._threads)
        return np.concatenate(list(chunks))

    def _influence(self, values: np.ndarray) -> Floats:
        """How far each block moves the weighted mean of `values`."""
        starts = np.arange(0, self.scenarios, self._sampler.block)
        sums = np.add.reduceat(self._weight * values, starts)
        residuals = sums - np.diff(starts, append=self.scenarios) * sums.sum() / self.scenarios
        return residuals / self.scenarios

    def _error(self, values: np.ndarray) -> float:
        """The standard error of the weighted mean of `values`."""
        return standard_error(self._influence(values))

    def _interval(self, tail: float) -> tuple[float, float]:
        var = self._law.quantile(tail)
        reached = self._loss >= var - LOSS_TOLERANCE
        lower = self._law.quantile(tail + _Z95 * self._error(reached))
        rarer = tail - _Z95 * self._error(self._loss > var + LOSS_TOLERANCE)
        # With under three scenarios expected in the tail, seeing none there rules nothing out.
        unseen = self._law.exceedance(var) == 0 and self._unseen_mass() > tail
        if rarer < 0 or unseen:
            return lower, max(var + self._headroom(var), float(self._law.values[-1]))
        return lower, self._law.quantile(rarer)

    def _scenarios_in_tail(self, var: float, tail: float) -> int:
        if not self._sampler.is_weighted:
            return round(tail * self.scenarios)
        below = int(np.searchsorted(self._law.values, var - LOSS_TOLERANCE))
        if self.scenarios - below > 100 * _FEWEST_IN_TAIL:
            return self.scenarios - below
        # Unequal weights count for fewer.
        masses = self._law.masses[below:]
        return round(masses.sum() ** 2 / ((masses**2).sum() or 1))

    def _headroom(self, loss: float) -> float:
        """How much more than `loss` a scenario could lose."""
        room = self._sampler.latent.largest_loss - loss
        return room if room > LOSS_TOLERANCE else 0.0

    def _unseen_mass(self) -> float:
        """How likely a loss above the largest drawn may be."""
        return min(_UNSEEN * float(self._law.masses[-1]), 1.0)

    def _unseen_shortfall(self, var: float, alpha: float) -> float:
        return min(self._unseen_mass() / (1 - alpha), 1) * self._headroom(var)

    def _warn(self, finding: str, alpha: float) -> None:
        if self._has_warned:
            return
        self._has_warned = True
        remedy = "aim at this level" if self._sampler.is_weighted else "use importance sampling"
        text = f"{finding} at {100 * alpha:.10g}%, so VaR, ES and their errors are rough"
        self._caution("thin_tail", text, f"Draw more scenarios, or {remedy}.", ThinTailWarning)


def standard_error(influence: Floats) -> float:
    """The standard error of an estimate, from how far each independent block moves it."""
    return math.sqrt((influence**2).sum() * len(influence) / (len(influence) - 1))


def _error_from(var: float, lower: float, upper: float) -> float:
    """From the interval's longer arm, so that two errors also reach across a gap between atoms."""
    arm = max(upper - var, var - lower)
    return arm / _Z95 if arm > LOSS_TOLERANCE else 0.0


def relative_error_of_var(loss: SimulatedLoss, alpha: float) -> float:
    """The standard error of VaR over its size, without a warning for a run that may go on."""
    var = loss._law.quantile(1 - alpha)
    error = _error_from(var, *loss._interval(1 - alpha))
    if not var:
        return math.inf if error else 0.0
    return error / abs(var)


def influence_on_mean(loss: SimulatedLoss) -> Floats:
    """How far each block moves the expected loss."""
    influence = loss._influence(loss._loss)
    return influence if loss._sampler.latent.known_mean is None else np.zeros_like(influence)


def influence_on_var(loss: SimulatedLoss, alpha: float) -> Floats:
    """How far each block moves VaR: as it moves the tail's mass, scaled to the error of VaR."""
    influence = loss._influence(loss._law.tail_share(loss._loss, 1 - alpha))
    return influence * loss.value_at_risk_error(alpha) / (standard_error(influence) or 1)


def influence_on_es(loss: SimulatedLoss, alpha: float) -> Floats:
    """How far each block moves ES."""
    return loss._influence(np.maximum(loss._loss - loss.value_at_risk(alpha), 0)) / (1 - alpha)
