"""The questions that every engine's result answers."""

import math
from abc import ABC, abstractmethod
from numbers import Real
from typing import TYPE_CHECKING

from tailloss.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# Rounding must never pick the side of an atom. A tail probability within this share of
# 1 - alpha counts as equal to it, and so do two losses this close.
PROBABILITY_TOLERANCE = 1e-9
LOSS_TOLERANCE = 1e-12

# Contributions to a finite portfolio's VaR are averaged over the quantiles whose tail
# probabilities lie between these multiples of 1 - alpha: 99.88% to 99.92% for 99.9%.
VAR_WINDOW = (1.2, 0.8)


def check_loss(loss: float) -> float:
    if not isinstance(loss, Real) or math.isnan(loss):
        raise InputError(f"loss must be a fraction of total EAD, not {loss}.")
    return float(loss)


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
    def contributions(self, alpha: float = 0.999, by: str = "issuer") -> "pd.DataFrame":
        """Who drives the loss.

        A row per issuer in the portfolio's order, or per sector by name. The columns are `by`,
        then `el`, `var`, `es`, `var_std_error` and `es_std_error`. `var` and `es` add up to the
        portfolio's. So does `el`, which is exact, and not sampled, unless LGD follows the state.
        """
