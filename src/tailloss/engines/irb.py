"""Basel II capital for corporate exposures under the internal ratings-based approach."""

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.conditional import stressed_pd
from tailloss.core.matrix_pds import pd_floors
from tailloss.core.model import basel_correlation
from tailloss.core.portfolio import Portfolio, check_book
from tailloss.core.positions import DEFAULT_MATURITY, sum_by_obligor

_LEAST_PD_FOR_MATURITY = 1e-5  # the maturity factor has a pole near 3e-6


def irb_capital(book: Portfolio) -> Floats:
    """Compute each issuer's Basel II capital K, bond by bond. Its risk weight is 12.5 K.

    The rule fixes the level at 99.9% and the correlation curve, floors a company's PD at 0.03%,
    and holds each bond's maturity between 1 and 5 years. A bond without a maturity gets 2.5 years.
    A government's PD has no floor, but its maturity factor takes a PD of at least 0.001%. Short
    positions give no relief. There is no 1.06 scaling and no firm-size adjustment.

    Parameters
    ----------
    book
        The portfolio.

    Returns
    -------
    numpy.ndarray
        K for each issuer, as a fraction of its own EAD.

    References
    ----------
    Basel Committee (2006), International Convergence of Capital Measurement and Capital
    Standards, paragraphs 272 and 285.

    Examples
    --------
    >>> book = tl.Portfolio(issuer=["A"], ead=[100], pd=[0.01], lgd=[0.45])
    >>> round(12.5 * float(tl.irb_capital(book)[0]), 4)
    0.9232
    """
    check_book(book)
    bonds = book.positions
    maturity = np.full(len(bonds), DEFAULT_MATURITY)
    if "maturity" in bonds:
        maturity = bonds["maturity"].fillna(DEFAULT_MATURITY).clip(1, 5).to_numpy()
    pd = np.maximum(bonds["pd"].to_numpy(), pd_floors(bonds))
    capital = _capital(pd, bonds["lgd"].to_numpy(), maturity)

    amounts = np.maximum(bonds["ead"].to_numpy(), 0)
    # An issuer without exposure still gets the rate of its bonds.
    weights = np.where(book.ead[bonds["obligor"]] > 0, amounts, 1.0)
    total = sum_by_obligor(bonds, weights, len(book))
    return sum_by_obligor(bonds, weights * capital, len(book)) / total


def _capital(pd: Floats, lgd: Floats, maturity: Floats) -> Floats:
    slope = (0.11852 - 0.05478 * np.log(np.maximum(pd, _LEAST_PD_FOR_MATURITY))) ** 2
    unexpected = lgd * (stressed_pd(pd, basel_correlation(pd), 0.999) - pd)
    return unexpected * (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope)
