"""The questions that every engine's result answers."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

# Rounding must never pick the side of an atom. A tail probability within this share of
# 1 - alpha counts as equal to it, and so do two losses this close.
PROBABILITY_TOLERANCE = 1e-9
LOSS_TOLERANCE = 1e-12


class Loss(ABC):
    """A one-year default loss, as a fraction of total EAD."""

    @abstractmethod
    def expected_loss(self) -> float:
        """The mean loss."""

    @abstractmethod
    def value_at_risk(self, alpha: float = 0.999) -> float:
        """The smallest loss whose cumulative probability reaches `alpha`. It includes EL."""

    @abstractmethod
    def expected_shortfall(self, alpha: float = 0.999) -> float:
        """The mean of the VaRs above `alpha`, which is right at an atom too."""

    def value_at_risk_error(self, alpha: float = 0.999) -> float:
        """The standard error of VaR; 0 where nothing was sampled."""
        return 0.0

    def expected_shortfall_error(self, alpha: float = 0.999) -> float:
        """The standard error of ES; 0 where nothing was sampled."""
        return 0.0

    def value_at_risk_interval(self, alpha: float = 0.999) -> tuple[float, float]:
        """A 95% interval for a simulated VaR, and the grid's bound for an exact one."""
        value = self.value_at_risk(alpha)
        return value, value

    @abstractmethod
    def exceedance(self, loss: float) -> float:
        """P(L > `loss`)."""

    @abstractmethod
    def contributions(
        self, alpha: float = 0.999, by: Literal["issuer", "sector"] = "issuer"
    ) -> "pd.DataFrame":
        """Who drives the loss.

        A row per issuer in the portfolio's order, or per sector by name. The columns are `by`,
        then `el`, `var`, `es`, `var_std_error` and `es_std_error`. `el`, `var` and `es` add up to
        the portfolio's.
        """
