"""An exact loss law that simulates the questions which the exact engine refuses."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

from tailloss.core.computation import DEFAULT_LEVEL, Computation
from tailloss.core.loss import Loss
from tailloss.core.model import Model, check_level
from tailloss.core.portfolio import Portfolio
from tailloss.engines.attribution import scaled_to
from tailloss.errors import Unsupported

if TYPE_CHECKING:
    import pandas as pd


class ExactOrSimulated(Loss):
    """What `auto` makes of an exact law, which computes nothing until it is asked.

    So one that gave VaR may still refuse another level, or the contributions. Such a question is
    simulated, with a warning, and its standard errors are the simulation's.
    """

    def __init__(
        self, exact: Loss, book: Portfolio, model: Model, computation: Computation
    ) -> None:
        self.meaning = exact.meaning
        self.notes = exact.notes
        self._exact = exact
        self._book = book
        self._model = model
        self._computation = computation
        self._simulated: dict[float, Loss] = {}
        self._law_by_level: dict[float, Loss] = {}

    def __repr__(self) -> str:
        return repr(self._exact)

    def expected_loss(self) -> float:
        """Return the mean loss, which is always exact."""
        return self._exact.expected_loss()

    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the quantile at `alpha`."""
        return self._law_at(alpha).value_at_risk(alpha)

    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the mean of the VaRs above `alpha`."""
        return self._law_at(alpha).expected_shortfall(alpha)

    def value_at_risk_error(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the standard error of VaR, which is 0 where it is exact."""
        return self._law_at(alpha).value_at_risk_error(alpha)

    def expected_shortfall_error(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the standard error of ES, which is 0 where it is exact."""
        return self._law_at(alpha).expected_shortfall_error(alpha)

    def value_at_risk_interval(self, alpha: float = DEFAULT_LEVEL) -> tuple[float, float]:
        """Return the range of VaR."""
        law = self._law_at(alpha)
        try:
            return law.value_at_risk_interval(alpha)
        except Unsupported:
            return self._simulation("VaR's interval", alpha).value_at_risk_interval(alpha)

    def _exceedance(self, loss: float) -> float:
        """Return P(L > `loss`)."""
        try:
            return self._exact.exceedance(loss)
        except Unsupported:
            return self._simulation(
                "the chance of passing a loss", self._computation.alpha
            ).exceedance(loss)

    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Return the parts of EL, VaR and ES, which add up to this law's figures."""
        law = self._law_at(alpha)
        try:
            return law.contributions(alpha, by)
        except Unsupported:
            frame = self._simulation("the contributions", alpha).contributions(alpha, by)
        totals = {"var": law.value_at_risk(alpha), "es": law.expected_shortfall(alpha)}
        for measure, total in totals.items():
            frame[measure] = scaled_to(total, frame[measure].to_numpy())
            frame[f"{measure}_amount"] = frame[measure] * self._book.total_ead
        return frame

    def _law_at(self, alpha: float) -> Loss:
        """The law that gives VaR and ES at this level."""
        if check_level(alpha) not in self._law_by_level:
            try:
                self._exact.expected_shortfall(alpha)  # which takes VaR on its way
                self._law_by_level[alpha] = self._exact
            except Unsupported:
                self._law_by_level[alpha] = self._simulation("VaR and ES", alpha)
        return self._law_by_level[alpha]

    def _simulation(self, question: str, alpha: float) -> Loss:
        from tailloss.engines.simulation.engine import simulated_loss

        warnings.warn(
            f"exact cannot compute {question} on this portfolio, so a simulation aimed at "
            f"{100 * alpha:.10g}% stands in.",
            RuntimeWarning,
            stacklevel=2,
        )
        if alpha not in self._simulated:
            self._simulated[alpha] = simulated_loss(
                self._book, self._model, replace(self._computation, alpha=alpha)
            )
        return self._simulated[alpha]
