import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.cases import set_up, with_loss
from tailloss.analysis.market_data import MarketData
from tailloss.config.cases import Case
from tailloss.core.model import asset_correlation
from tailloss.present.book.summary import notes_by_case, summary_table
from tests.valuation.books import book_of

MATRIX = pd.DataFrame([[0.9, 0.09, 0.01], [0.1, 0.8, 0.1]], ["A", "B"], ["A", "B", "D"])
MIGRATION = tl.Migration(transitions=MATRIX)
BOOK = book_of(rating=["A"], lgd=1.0)


@pytest.mark.parametrize("engine", [tl.exact, tl.asrf])
@pytest.mark.parametrize(("horizon", "expected"), [(1, 0.01), (2, 0.01 + 0.009 + 0.009)])
def test_a_default_only_loss_takes_the_matrixs_pd(engine, horizon, expected):
    loss = engine(BOOK, tl.Model(transitions=MATRIX, horizon=horizon))
    assert loss.expected_loss() == pytest.approx(expected)


def test_the_default_only_column_keeps_the_matrix():
    assert with_loss(tl.Model(migration=MIGRATION), "default", MIGRATION) == tl.Model(
        transitions=MATRIX
    )


def test_a_default_only_case_scales_the_matrixs_pd():
    case = Case(transitions="matrix.csv", pd_scale=3)
    book, model = set_up(case, BOOK, MarketData(migration=MIGRATION))
    assert tl.exact(book, model).expected_loss() == pytest.approx(0.03)


@pytest.mark.parametrize("model", [tl.Model(transitions=MATRIX), tl.Model(migration=MIGRATION)])
def test_the_basel_correlation_follows_the_matrix_unless_the_pd_is_given(model):
    book = book_of(rating=["A", "A"], pd=0.001, pd_source=["rating", "given"])
    assert asset_correlation(book, model) == pytest.approx([0.192784, 0.234148], abs=1e-6)


def test_a_groups_correlation_comes_from_its_long_bonds():
    book = book_of(obligor=0, rating=["A", "B", "B"], ead=[8, 1, -5])  # a mean PD of 2%
    rho = asset_correlation(book, tl.Model(transitions=MATRIX))
    assert rho == pytest.approx(0.12 + 0.12 * np.exp(-1))


def test_what_cannot_use_the_matrix_is_refused():
    model = tl.Model(transitions=MATRIX)
    with pytest.raises(tl.InputError, match=r"rating BBB of .* not in the transition matrix"):
        tl.exact(book_of(rating=["BBB"]), model)
    with pytest.raises(tl.InputError, match="PDs from a transition matrix"):
        tl.pykhtin(BOOK, model)
    with pytest.raises(tl.InputError, match="give the matrix as Migration"):
        tl.Model(transitions=MATRIX, migration=tl.Migration())


def test_the_table_says_whose_pds_it_has_and_what_stood_in():
    table = summary_table(tl.risk(BOOK, tl.Model(transitions=MATRIX)), "a book")
    assert "each rating's PD from the given transition matrix" in table.notes[1]
    assert table.notes[-1] == "Basel II capital keeps the rating table's PDs."
    at_par = tl.Note("par_coupon", "At par", "Give coupons.", 0.5)
    assert notes_by_case({"One": [at_par], "Two": [at_par], "Three": []}) == [
        "One; Two: At par (50.0% of the exposure). Give coupons."
    ]


NO_DEFAULTS = pd.DataFrame([[0.9, 0.1, 0], [0.1, 0.8, 0.1]], ["A", "B"], ["A", "B", "D"])


@pytest.mark.parametrize(
    ("government", "horizon", "expected"),
    [(False, 1, 3e-4), (False, 2, 3e-4 + 0.9997 * 0.01027), (True, 1, 0), (True, 2, 0.01)],
)
def test_a_company_has_a_floor_under_the_matrix(government, horizon, expected):
    book = book_of(rating=["A"], lgd=1.0, government=government)
    risk = tl.risk(book, tl.Model(transitions=NO_DEFAULTS, horizon=horizon))
    assert risk.el == pytest.approx(expected)
    assert [note.key for note in risk.notes] == ["pd_floor"] * (not government)


def test_so_it_has_with_migration_and_in_a_case():
    book = book_of(rating=["A"], lgd=1.0, maturity=1.0, coupon=0.0)
    no_interest = {"spreads": pd.DataFrame({1: 0.0}, NO_DEFAULTS.index), "base_rate": 0}
    migration = tl.Migration(transitions=NO_DEFAULTS, **no_interest)
    assert tl.exact(book, tl.Model(migration=migration)).expected_loss() == pytest.approx(3e-4)
    case = set_up(Case(transitions="matrix.csv", pd_scale=3), book, MarketData(migration))
    assert tl.exact(*case).expected_loss() == pytest.approx(9e-4)


def test_a_government_has_no_floor_in_basel_capital():
    """Risk weights by hand, at an LGD of 45% and 2.5 years."""
    pds = [1e-4, 1e-4, 0, 2.9e-6]
    book = book_of(pd=pds, lgd=0.45, government=[False, True, True, True])
    stressed = stats.norm.cdf((stats.norm.ppf(2.9e-6) + 0.48988 * 3.09023) / 0.87179)
    near_the_pole = 12.5 * 0.45 * (stressed - 2.9e-6) / (1 - 1.5 * 0.56130)
    expected = [0.1444, 0.0753, 0, near_the_pole]
    assert 12.5 * tl.irb_capital(book) == pytest.approx(expected, rel=1e-3)
