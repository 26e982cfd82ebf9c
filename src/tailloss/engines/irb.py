"""Basel II capital for corporate exposures under the internal ratings-based approach."""

import numpy as np

from tailloss.arrays import Floats
from tailloss.core.conditional import stressed_pd
from tailloss.core.model import ONE_FACTOR, basel_correlation, check_arguments
from tailloss.core.portfolio import DEFAULT_MATURITY, Portfolio

PD_FLOOR = 0.0003


def irb_capital(book: Portfolio) -> Floats:
    """Each issuer's capital K, as a fraction of its own EAD. Its risk weight is 12.5 K.

    Basel Committee (2006), paragraph 272, without the 1.06 scaling or the firm-size adjustment.
    The rule fixes the level at 99.9% and the correlation curve, floors PD at 0.03%, and holds
    maturity between 1 and 5 years. A book without maturities gets 2.5 years.
    """
    check_arguments(book, ONE_FACTOR)
    pd = np.maximum(book.pd, PD_FLOOR)
    maturity = DEFAULT_MATURITY if book.maturity is None else np.clip(book.maturity, 1, 5)
    slope = (0.11852 - 0.05478 * np.log(pd)) ** 2
    unexpected = book.lgd * (stressed_pd(pd, basel_correlation(pd), 0.999) - pd)
    return unexpected * (1 + (maturity - 2.5) * slope) / (1 - 1.5 * slope)
