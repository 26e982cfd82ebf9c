import numpy as np
import pytest

import tailloss as tl
from tailloss.studies.kerkkonen2026.credit_risk_plus import equal_moments
from tests.books import make_book


def test_both_laws_have_the_stated_mean_and_variance():
    book = make_book([1, 2] * 50, [0.01, 0.03] * 50, 1.0, sector=["A", "B"] * 50)
    pair = equal_moments(book)
    counts = np.arange(220)
    for law in (pair.gaussian, pair.credit_risk_plus):
        tails = np.array([law.exceedance(count / 150) for count in counts])
        mean = tails.sum() / 150
        variance = ((2 * counts + 1) * tails).sum() / 150**2 - mean**2
        assert (mean, variance) == pytest.approx((3.5 / 150, pair.loss_variance), rel=1e-5)


def test_one_bond_has_no_such_factor():
    with pytest.raises(tl.Unsupported, match="Poisson defaults alone"):
        equal_moments(make_book([1], 0.1))
