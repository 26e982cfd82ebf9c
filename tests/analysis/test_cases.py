import numpy as np
import pytest

import tailloss as tl
from tailloss.analysis.bootstrap import bootstrap_asrf, bootstrap_simulated, resample
from tailloss.analysis.cases import set_up
from tailloss.config.cases import Case
from tailloss.core.portfolio import from_issuers, take
from tailloss.studies.kerkkonen2026.description import weighted_quantile
from tests.books import make_book, random_book

ISSUERS = make_book(
    [5, 50, 45], [0.6, 0.01, 0.02], 0.9, sector=["Energy", "Energy", "Tech"]
).to_frame()


@pytest.mark.parametrize(
    ("case", "column", "expected"),
    [
        ({"top": 1}, "weight", [1]),
        ({"ead_share": 0.95}, "ead", [50, 45]),
        ({"ead_share": 0.951}, "ead", [5, 50, 45]),
        ({"weights": "equal"}, "weight", [1 / 3] * 3),
        ({"pd_scale": 2}, "pd", [1, 0.02, 0.04]),
        ({"pd_scale": {"tech": 3}}, "pd", [0.6, 0.01, 0.06]),
        ({"lgd_scale": 1.25}, "lgd", [1, 1, 1]),
        ({"lgd_sd": 0.1}, "lgd_sd", [0.1] * 3),
    ],
)
def test_a_case_changes_the_portfolio(case, column, expected):
    assert getattr(
        set_up(Case(**case), from_issuers(ISSUERS))[0],
        column,
    ) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("case", "why"),
    [
        ({"pd_scale": {"Enrgy": 2}}, "Enrgy"),
        ({"global_share": "pc1"}, "no prices"),
        ({"sector_correlation": "file"}, "no file"),
    ],
)
def test_a_case_that_the_data_do_not_allow_says_why(case, why):
    with pytest.raises(tl.InputError, match=why):
        set_up(Case(**case), from_issuers(ISSUERS))


def test_a_weighted_quantile_is_the_first_value_to_reach_the_level():
    values, weights = np.array([3.0, 1, 2]), np.array([0.2, 0.7, 0.1])
    assert [weighted_quantile(values, weights, level) for level in (0.7, 0.8, 0.81)] == [1, 2, 3]


def test_a_replicate_is_the_resampled_book_with_a_shock_for_each_draw():
    book = random_book(60)
    drawn = take(book, resample(60, 1, 7))
    assert len(set(drawn.issuer)) < len(drawn) == 60
    found = bootstrap_simulated(book, tl.Model(), [7], 0.99, 1, 100_000, 30_000).iloc[0]
    assert found.tolist() == pytest.approx([tl.exact(drawn).value_at_risk(0.99)] * 2, rel=0.03)
    assert bootstrap_asrf(book, [7], 0.99, 1)["plain"][0] == tl.asrf(drawn).value_at_risk(0.99)


def test_a_replicate_may_lose_a_sector():
    book = make_book([1, 2, 3], 0.05, sector=["A", "B", "C"])
    assert (
        bootstrap_simulated(book, tl.Model(global_share=0.5), range(5), 0.99, 0, 1000, 1000) > 0
    ).all(axis=None)
