import pytest

import tailloss as tl
from tailloss.analysis.measure import measure
from tailloss.core.computation import Computation
from tailloss.engines.exact import budget, refinement
from tailloss.engines.exact.series import Series
from tailloss.present.book.contributions import contribution_tables
from tailloss.present.table import values
from tests.awkward import AWKWARD
from tests.books import make_book, random_book


def test_auto_computes_sectors_and_the_t_copula():
    result = tl.risk(make_book([1], 0.002, 0.5), tl.Model(nu=4))
    assert (result.method, result.var, result.seed) == ("exact", 0.5, None)
    assert tl.risk(random_book(8), tl.Model(global_share=0.5), alpha=0.99).method == "exact"


def test_auto_simulates_what_exact_does_not_support():
    book = random_book(8, lgd_sd=0.1)
    sampling = {"alpha": 0.99, "seed": 3, "scenarios": 4096}
    result = tl.risk(book, **sampling)
    assert (result.method, result.seed, result.scenarios) == ("simulation", 3, 4096)
    assert result.es == tl.simulate(book, **sampling).expected_shortfall(0.99)


def test_auto_simulates_where_exact_would_take_too_long(monkeypatch):
    monkeypatch.setattr(refinement, "PATIENT", 0)
    assert tl.risk(random_book(60), alpha=0.99, scenarios=4096).method == "simulation"


def test_auto_passes_on_other_errors():
    with pytest.raises(tl.InputError, match="needs a portfolio with sectors"):
        tl.risk(make_book([1, 2], 0.01), tl.Model(global_share=0.5))


def test_contributions_come_largest_first():
    book = make_book([1, 6, 3], 0.5, 1.0, sector=["a", "b", "a"])
    result = tl.risk(book, alpha=0.99)  # at 99% all three default
    (_, by_sector), issuers = contribution_tables(book, {"": result}, 0.99, "user")
    assert issuers["issuer"].tolist() == ["Issuer 1", "Issuer 2", "Issuer 0"]
    assert issuers["es"].tolist() == pytest.approx([0.6, 0.3, 0.1])
    sectors = values(by_sector, "issuers")
    assert [(row["sector"], row["issuers"]) for row in sectors] == [("b", 1), ("a", 2)]
    assert [row["weight_percent"] for row in sectors] == pytest.approx([60, 40])


@pytest.mark.parametrize("name", AWKWARD)
def test_auto_gives_way_before_the_series_that_cost_most(name, monkeypatch):
    read = set()
    quantile = Series.quantile
    monkeypatch.setattr(Series, "quantile", lambda *x: read.add(x[0]) or quantile(*x))
    (risk,) = measure([AWKWARD[name][0]], AWKWARD[name][1], Computation(scenarios=4096))
    assert risk.method == "simulation"
    assert 0 < sum(series.seconds for series in read) < 0.5


def test_exact_by_name_keeps_working_where_auto_gives_way(monkeypatch):
    monkeypatch.setattr(budget, "SOON", 0)
    monkeypatch.setattr(budget, "_IN_ALL", 0)
    book = random_book(60)
    assert tl.risk(book, scenarios=4096).method == "simulation"
    assert tl.risk(book, method="exact").var == tl.exact(book).value_at_risk()


def test_a_lumpy_book_that_a_brisk_grid_answers_stays_exact():
    book = random_book(17, median_pd=0.002)
    result = tl.risk(book, scenarios=4096)
    assert (result.method, result.var) == ("exact", tl.exact(book).value_at_risk())


def test_an_answer_in_hand_outlasts_the_budget(monkeypatch):
    monkeypatch.setattr(budget, "SOON", 0)
    monkeypatch.setattr(budget, "_IN_ALL", 0.1)
    book = random_book(30)
    result = tl.risk(book)
    lower, upper = result.loss.value_at_risk_interval()
    assert result.method == "exact"
    assert lower < tl.exact(book).value_at_risk() < upper
    assert result.var != tl.exact(book).value_at_risk()
