import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from tailloss.errors import InputError
from tailloss.valuation.transitions import generator, transitions_of
from tests.valuation.books import RATING_PDS

# Jarrow, Lando and Turnbull (1997), in percent, as Israel, Rosenthal and Wei (2001) use it.
JLT = [
    [89.10, 9.63, 0.78, 0.19, 0.30, 0, 0, 0],
    [0.86, 90.10, 7.47, 0.99, 0.29, 0.29, 0, 0],
    [0.09, 2.91, 88.94, 6.49, 1.01, 0.45, 0, 0.09],
    [0.06, 0.43, 6.56, 84.27, 6.44, 1.60, 0.18, 0.45],
    [0.04, 0.22, 0.79, 7.19, 77.64, 10.43, 1.27, 2.41],
    [0, 0.19, 0.31, 0.66, 5.17, 82.46, 4.35, 6.85],
    [0, 0, 1.16, 1.16, 2.03, 7.54, 64.93, 23.19],
    [0, 0, 0, 0, 0, 0, 0, 100],
]


@pytest.mark.parametrize(("adjustment", "published"), [("diagonal", 2736), ("weighted", 2686)])
def test_the_generators_of_israel_rosenthal_and_wei(adjustment, published):
    matrix = np.array(JLT) / 100
    distance = abs(linalg.expm(generator(matrix, adjustment)) - matrix).sum()
    assert 1e6 * distance == pytest.approx(published, abs=0.5)


def test_the_shipped_matrix_has_the_shipped_pds():
    shipped = transitions_of(None)
    assert shipped.pd == pytest.approx(RATING_PDS[list(shipped.ratings)].to_numpy())
    assert shipped.one_year.sum(axis=1) == pytest.approx(1)
    bbb = shipped.ratings.index("BBB")
    assert shipped.one_year[bbb, bbb] == pytest.approx(
        75.01 / (100 - 6.21 - 0.17) * 0.9983, abs=1e-6
    )


def test_pds_rise_smoothly_through_whole_years():
    shipped = transitions_of(None)
    years = (1 / 12, 0.5, 0.98, 1, 1.5, 2)
    pds = np.array([shipped.pd_within(np.arange(17), np.full(17, time)) for time in years])
    assert (np.diff(pds, axis=0) >= 0).all()
    assert pds[2] == pytest.approx(pds[3], rel=0.04)


def test_a_part_of_a_year_by_hand():
    matrix = pd.DataFrame([[0.81, 0.19]], ["A"], ["A", "D"])
    assert transitions_of(matrix).over(1.5)[0] == pytest.approx([0.729, 0.271])


def test_a_matrix_without_a_logarithm_serves_whole_years_only():
    matrix = pd.DataFrame([[0.1, 0.9, 0], [0.8, 0.1, 0.1]], ["A", "B"], ["A", "B", "D"])
    transitions = transitions_of(matrix)
    assert transitions.over(2)[0, -1] == pytest.approx(0.09)
    with pytest.raises(InputError, match="no real logarithm"):
        transitions.over(0.5)


def test_the_nearest_rating_is_the_worst_of_those_that_tie():
    shipped = transitions_of(None)
    rows = shipped.nearest(np.array([0, 0.0003, 0.0021, 0.00211, 1]))
    assert [shipped.ratings[row] for row in rows] == ["AA-", "AA-", "BBB", "BBB-", "CCC"]
