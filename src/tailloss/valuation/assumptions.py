"""What a valuation had to assume, and for how much of the exposure."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tailloss.arrays import Floats
from tailloss.errors import first_few

if TYPE_CHECKING:
    import pandas as pd

Flags = NDArray[np.bool_]


class AssumptionWarning(UserWarning):
    """A loss rests on a stand-in for something that the portfolio or the model does not give."""


@dataclass(frozen=True)
class Assumption:
    """A stand-in or a bound.

    Attributes
    ----------
    key
        Its name in JSON.
    share
        Of the exposure, long and short alike, as a fraction.
    text
        What completes the sentence "12% of the exposure ...".
    """

    key: str
    share: float
    text: str

    def __str__(self) -> str:
        share = f"{self.share:.1%}" if self.share >= 0.0005 else "Under 0.1%"
        return f"{share} of the exposure {self.text}."


def assumed(positions: "pd.DataFrame", *candidates: tuple[str, Flags, str]) -> list[Assumption]:
    """Of the `candidates`, each a key, its positions and a text, keep those with any exposure."""
    return [
        Assumption(key, share, text)
        for key, chosen, text in candidates
        if (share := share_of(positions, chosen)) > 0
    ]


def share_of(positions: "pd.DataFrame", chosen: Flags) -> float:
    """Return the `chosen` positions' share of the exposure, long and short alike."""
    amounts = np.abs(positions["ead"].to_numpy())
    return float(amounts[chosen].sum() / amounts.sum())


def named(positions: "pd.DataFrame", chosen: Flags) -> str:
    """Name the `chosen` positions for an error: their issuers, share, and first row in a file."""
    rows = positions[chosen]
    text = (
        f"{first_few(rows['issuer'].unique())} ({share_of(positions, chosen):.1%} of the exposure"
    )
    if {"file", "row"} <= set(rows):
        text += f"; first at {rows['file'].iloc[0]}, row {rows['row'].iloc[0]}"
    return text + ")"


def numbers_in(positions: "pd.DataFrame", column: str) -> Floats:
    """Return a column of numbers, with NaN where it or a cell is missing."""
    if column not in positions:
        return np.full(len(positions), np.nan)
    return positions[column].to_numpy(dtype=float, na_value=np.nan)
