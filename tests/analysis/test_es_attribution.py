import pytest

import tailloss as tl
from tests.books import make_book


def test_credit_and_lgd_each_get_their_mean_effect_over_both_orders():
    """One bond with a PD below 0.1% has an ES of EAD × LGD × PD / 0.001."""
    first = make_book([100], 0.0002, 0.5)
    second = make_book([100], 0.0006, 0.9)
    causes = tl.compare(first, second)["es_attribution"]["change"].to_dict()
    expected = {"size": 0, "composition": 0, "credit_quality": 100 * 0.7 * 0.4, "lgd": 100 * 0.4**2}
    assert causes == pytest.approx(expected | {"market": 0})
