"""`exact` on published and reference cases, and at the edges of its input."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.core.ladders import Ladders
from tailloss.engines.exact.engine import ExactLoss
from tailloss.errors import Unsupported
from tests.benchmarks.job import benchmark_book
from tests.books import make_book, random_book
from tests.valuation import books as rated
from tests.valuation import published


def test_tail_probability_of_mcneil_frey_and_embrechts():
    loss = tl.exact(make_book(np.ones(100), 0.05, 1.0), tl.Model(rho=0.05))
    assert loss.exceedance(0.19) == pytest.approx(0.00112117249, abs=1e-11)
    assert loss.value_at_risk_interval(0.999) == pytest.approx((0.2, 0.2), abs=1e-12)


def test_two_bonds_of_creditmetrics():
    # Gupton, Finger and Bhatia (1997), from default up to AAA.
    percent = [published.PERCENT[3][::-1], published.PERCENT[2][::-1]]
    values = [published.BBB_VALUES[::-1], published.A_VALUES[::-1]]
    cumulative = np.cumsum(percent, axis=1)
    ladders = Ladders(
        first_step=np.array([0, 8, 16]),
        cumulative=(cumulative / cumulative[:, -1:]).ravel(),
        loss=(np.array([[107.55], [106.30]]) - values).ravel() / 200,
        split=None,
    )
    loss = ExactLoss(make_book([100, 100], 0.001), tl.Model(rho=0.3), ladders)
    var = loss.value_at_risk(0.99)
    assert 213.85 - 200 * var == pytest.approx(204.40, abs=1e-9)
    assert 213.85 - 200 * loss.expected_loss() == pytest.approx(213.2851, abs=5e-5)
    assert loss.exceedance(-1e-9) - loss.exceedance(0) == pytest.approx(0.796914, abs=1e-6)
    assert loss.exceedance(var) == pytest.approx(0.00646, abs=5e-6)


@pytest.mark.parametrize(
    ("settings", "var", "last_digit"),
    [
        ({}, 0.0468638, 1e-7),
        ({"global_share": 0.5}, 0.0312102, 1e-7),
        ({"nu": 5}, 0.131916, 1e-6),
        ({"global_share": 0.5, "nu": 5}, 0.112347, 1e-6),
    ],
    ids=str,
)
def test_benchmark_book(settings, var, last_digit):
    loss = tl.exact(benchmark_book(), tl.Model(rho=0.22, **settings))
    lower, upper = loss.value_at_risk_interval()
    assert loss.value_at_risk() == pytest.approx(var, abs=last_digit)
    assert lower < loss.value_at_risk() < upper < lower + 2e-4 * var
    assert loss.exceedance(var) == pytest.approx(0.001, rel=5e-5)


@pytest.mark.parametrize(("share", "var"), [(None, rated.ONE_FACTOR_VAR), (0.5, rated.SECTOR_VAR)])
def test_benchmark_book_with_migration(share, var):
    model = tl.Model(migration=rated.benchmark_migration(), global_share=share)
    loss = tl.exact(rated.benchmark_book(), model)
    assert loss.value_at_risk() == pytest.approx(var, abs=6e-7)
    assert loss.meaning.loss == "migration"


def test_shortfall_is_the_mean_of_the_vars_beyond():
    loss = tl.exact(benchmark_book(), tl.Model(rho=0.22))
    depth, weights = np.polynomial.laguerre.laggauss(6)
    beyond = [loss.value_at_risk(1 - 0.001 * np.exp(-x)) for x in depth]
    assert loss.expected_shortfall() == pytest.approx(weights @ beyond, rel=1e-5)


@pytest.mark.parametrize(
    "migration", [None, rated.benchmark_migration()], ids=["default", "migration"]
)
def test_contributions_add_up_however_they_are_grouped(unlisted, migration):
    loss = tl.exact(rated.benchmark_book(180, 2), tl.Model(migration=migration, global_share=0.9))
    totals = [loss.expected_loss(), loss.value_at_risk(0.99), loss.expected_shortfall(0.99)]
    for by in ("issuer", "sector", "position", "rating", "source"):
        found = loss.contributions(0.99, by).set_index(by)
        assert found[["el", "var", "es"]].sum().tolist() == pytest.approx(totals, rel=1e-12)
    assert (found["es"] > 0).tolist() == [True, migration is not None, False]
    assert loss.contributions(0.999)["var"].sum() == pytest.approx(loss.value_at_risk(0.999))


@pytest.mark.parametrize("nu", [None, 3])
@pytest.mark.parametrize(("pd", "var", "es"), [(0.0005, 0, 0.5), (0.001, 0, 1), (0.002, 1, 1)])
def test_one_bond(pd, var, es, nu):
    loss = tl.exact(make_book([1], pd, 1.0), tl.Model(nu=nu))
    assert (loss.value_at_risk(), loss.expected_shortfall()) == pytest.approx((var, es))


@pytest.mark.parametrize("settings", [{}, {"nu": 2, "global_share": 0.5}], ids=str)
def test_certain_and_impossible_defaults(settings):
    loss = tl.exact(make_book([1, 3], [1, 0], 0.4, sector=["a", "b"]), tl.Model(**settings))
    assert (loss.value_at_risk(0.5), loss.expected_shortfall()) == pytest.approx((0.1, 0.1))
    assert (loss.exceedance(0.09), loss.exceedance(0.1)) == (1, 0)
    assert loss.contributions()["var"].tolist() == pytest.approx([0.1, 0])


def test_a_certain_default_shifts_a_large_book():
    book = random_book(300)
    wider = make_book([*book.ead, book.total_ead, 0], [*book.pd, 1, 0.5], [*book.lgd, 0.4, 1])
    shifted = tl.exact(wider)
    assert shifted.value_at_risk() == pytest.approx(0.2 + tl.exact(book).value_at_risk() / 2)
    assert shifted.contributions()["es"].tolist()[-2:] == pytest.approx([0.2, 0])


def test_small_names_do_not_blur_the_chance_of_no_loss():
    book = make_book(np.geomspace(1e-7, 1, 40), 1e-5)
    loss = tl.exact(book, tl.Model(rho=0))
    assert loss.exceedance(0) == pytest.approx(1 - (1 - 1e-5) ** 40)
    assert loss.value_at_risk_interval() == (0, 0)
    assert loss.expected_shortfall() == pytest.approx(loss.expected_loss() / 0.001)
    found = loss.contributions()
    assert found["es"].to_numpy() == pytest.approx(found["el"].to_numpy() / 0.001)
    assert found["var"].to_numpy() == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(
    "model",
    [
        tl.Model(sector_correlation=pd.DataFrame(np.eye(2), ["0", "1"], ["0", "1"])),
        tl.Model(global_share=0.5, state_lgd=tl.StateLGD(global_sensitivity=0.1)),
        tl.Model(migration=rated.benchmark_migration(spread_volatility=0.4)),
    ],
    ids=["matrix", "state LGD", "spread risk"],
)
def test_what_needs_sampling_is_refused(model):
    with pytest.raises(Unsupported, match="Use simulate"):
        tl.exact(rated.benchmark_book(2), model)


def test_a_var_of_defaults_loads_neither_numba_nor_pandas():
    program = """
import sys, tailloss as tl
book = tl.Portfolio(issuer=range(99), ead=range(1, 100), pd=[0.01] * 99, lgd=[1] * 99)
tl.exact(book).value_at_risk()
print(sorted({"numba", "pandas"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
