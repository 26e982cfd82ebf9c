"""Issuers' contributions, as the frame that every engine returns."""

from typing import TYPE_CHECKING

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.portfolio import Portfolio
from tailloss.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def grouping(book: Portfolio, by: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows' names, and the row of each issuer."""
    if by == "issuer":
        return book.issuer, np.arange(len(book))
    if by != "sector":
        raise InputError(f'by must be "issuer" or "sector", not {by!r}.')
    if book.sector is None:
        raise InputError("Contributions by sector need a portfolio with sectors.")
    return np.unique(book.sector, return_inverse=True)


def scaled_to(total: float, parts: Floats) -> Floats:
    return parts * (total / parts.sum()) if parts.sum() > 0 else parts


def contribution_frame(
    book: Portfolio,
    by: str,
    *,
    el: Floats,
    var: Floats,
    es: Floats,
    errors: tuple[Floats, Floats] | None = None,
) -> "pd.DataFrame":
    """Sum issuers' contributions by row. The `errors` of VaR and ES are by row already."""
    import pandas as pd

    names, row = grouping(book, by)
    sums = {"el": el, "var": var, "es": es}
    frame = pd.DataFrame({by: names} | {key: np.bincount(row, sums[key]) for key in sums})
    frame["var_std_error"], frame["es_std_error"] = errors or (0.0, 0.0)
    return frame
