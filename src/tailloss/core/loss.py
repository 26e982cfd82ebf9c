"""The questions that every engine's result answers."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from tailloss.arrays import Floats
from tailloss.core.computation import DEFAULT_LEVEL
from tailloss.core.meaning import Meaning
from tailloss.core.notes import CAUTION, Note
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
    """Return a loss that was given as an argument, or refuse it."""
    if not isinstance(loss, Real) or math.isnan(loss):
        raise InputError(f"loss must be a fraction of total EAD, not {loss}.")
    return float(loss)


class Loss(ABC):
    """The distribution of a portfolio's loss, as a fraction of total EAD. Gains are negative.

    Every engine returns one, and it answers the same questions whichever made it.

    Attributes
    ----------
    meaning
        What the loss is: `meaning.loss` is "default", "migration" or "market" (migration and
        spreads), `meaning.horizon` is in years, and `meaning.run_off` says whether bonds run off.
    notes
        What valuing the bonds had to assume. The engine warns of each.
    cautions
        The engine's warnings on the figures that it has given so far, as notes.

    Examples
    --------
    >>> book = tl.Portfolio(issuer=["A"], ead=[100], pd=[0.0005], lgd=[1])
    >>> loss = tl.exact(book)
    >>> loss.value_at_risk(0.999), round(loss.expected_shortfall(0.999), 6)
    (0.0, 0.5)
    >>> loss.meaning
    Meaning(loss='default', horizon=1.0, run_off=False)
    """

    meaning: Meaning = Meaning()
    notes: Sequence[Note] = ()
    cautions: Sequence[Note] = ()

    @abstractmethod
    def expected_loss(self) -> float:
        """Return the mean loss (EL).

        Returns
        -------
        float
            A fraction of total EAD.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> round(tl.exact(book).expected_loss(), 6)
        0.0325
        """

    @abstractmethod
    def value_at_risk(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the smallest loss whose cumulative probability reaches `alpha`. It includes EL.

        Parameters
        ----------
        alpha : float, default 0.999
            The confidence level, as a fraction.

        Returns
        -------
        float
            A fraction of total EAD.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> round(tl.exact(book).value_at_risk(0.95), 6)
        0.25
        """

    @abstractmethod
    def expected_shortfall(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the mean of the VaRs above `alpha`, which is right at an atom too.

        Parameters
        ----------
        alpha : float, default 0.999
            The confidence level, as a fraction.

        Returns
        -------
        float
            A fraction of total EAD.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> loss = tl.exact(book, tl.Model(rho=0))
        >>> round(loss.expected_shortfall(0.99), 6)
        0.775
        """

    def value_at_risk_error(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the standard error of VaR, which is 0 where nothing was sampled.

        Parameters
        ----------
        alpha : float, default 0.999
            The confidence level, as a fraction.

        Returns
        -------
        float
            A fraction of total EAD.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> tl.asrf(book).value_at_risk_error()
        0.0
        """
        return 0.0

    def expected_shortfall_error(self, alpha: float = DEFAULT_LEVEL) -> float:
        """Return the standard error of ES, which is 0 where nothing was sampled.

        Parameters
        ----------
        alpha : float, default 0.999
            The confidence level, as a fraction.

        Returns
        -------
        float
            A fraction of total EAD.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> tl.asrf(book).expected_shortfall_error()
        0.0
        """
        return 0.0

    def value_at_risk_interval(self, alpha: float = DEFAULT_LEVEL) -> tuple[float, float]:
        """Return a 95% interval for a simulated VaR, and the grid's bound for an exact one.

        Parameters
        ----------
        alpha : float, default 0.999
            The confidence level, as a fraction.

        Returns
        -------
        tuple of float
            The lower and the upper end, as fractions of total EAD.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> low, high = tl.exact(book).value_at_risk_interval(0.95)
        >>> round(low, 3), round(high, 3)
        (0.25, 0.25)
        """
        value = self.value_at_risk(alpha)
        return value, value

    @overload
    def exceedance(self, loss: float) -> float: ...
    @overload
    def exceedance(self, loss: Floats | Sequence[float]) -> Floats: ...
    def exceedance(self, loss: ArrayLike) -> float | Floats:
        """Return P(L > `loss`).

        Parameters
        ----------
        loss : float or array
            Fractions of total EAD.

        Returns
        -------
        float or array
            A probability for each.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> round(tl.exact(book).exceedance(0.5), 6)
        0.01
        >>> tl.exact(book, tl.Model(rho=0)).exceedance([0.1, 0.9]).round(6).tolist()
        [0.109, 0.001]
        """
        losses = np.asarray(loss, dtype=object)
        chances = [self._exceedance(check_loss(one)) for one in losses.flat]
        return np.reshape(chances, losses.shape) if losses.ndim else chances[0]

    @abstractmethod
    def _exceedance(self, loss: float) -> float:
        """Return P(L > `loss`) for one loss."""

    @abstractmethod
    def contributions(self, alpha: float = DEFAULT_LEVEL, by: str = "issuer") -> "pd.DataFrame":
        """Split EL, VaR and ES among those who drive them.

        Parameters
        ----------
        alpha : float, default 0.999
            The confidence level, as a fraction.
        by : str, default "issuer"
            "issuer" or "position", in the portfolio's order; "sector" or any other column of
            `Portfolio.positions`; or "source", for default, migration and spread.

        Returns
        -------
        DataFrame
            The columns are `by`; `el`, `var`, `es`, `var_std_error` and `es_std_error`, as
            fractions of total EAD; and `exposure`, `el_amount`, `var_amount` and `es_amount`, in
            money. The parts add up to the portfolio's figures. `el` is exact, and not sampled,
            unless a simulated LGD follows the state.

        Examples
        --------
        >>> book = tl.Portfolio(issuer=["A", "B"], ead=[75, 25], pd=[0.01, 0.1], lgd=[1, 1])
        >>> loss = tl.exact(book, tl.Model(rho=0))
        >>> loss.contributions(0.99)["es"].round(6).tolist()
        [0.75, 0.025]
        """

    def _caution(self, kind: str, text: str, remedy: str, category: type[Warning]) -> None:
        """Warn of a figure that cannot be trusted, and keep that as a note."""
        note = Note(CAUTION + kind, text, remedy)
        self.cautions = (*self.cautions, note)
        warnings.warn(str(note), category, stacklevel=4)
