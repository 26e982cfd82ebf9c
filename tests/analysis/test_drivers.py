import pytest

import tailloss as tl
from tailloss.analysis import drivers
from tailloss.engines.exact import refinement
from tests.books import make_book, random_book


@pytest.fixture
def simulations(monkeypatch):
    """Stand in for the sampler, whose result is its arguments."""
    monkeypatch.setattr("tailloss.engines.simulation.engine.simulate", lambda *_, **asked: asked)


def test_auto_computes_sectors_and_the_t_copula(simulations):
    method, loss = drivers.best_loss(make_book([1], 0.002, 0.5), tl.Model(nu=4), 0.999)
    assert (method, loss.value_at_risk()) == ("exact", 0.5)
    assert drivers.best_loss(random_book(8), tl.Model(global_share=0.5), 0.99)[0] == "exact"


def test_auto_simulates_what_exact_does_not_support(simulations):
    found = drivers.best_loss(random_book(8, lgd_sd=0.1), tl.Model(), 0.99, seed=3)
    assert found == ("simulation", {"alpha": 0.99, "seed": 3})


def test_auto_simulates_where_exact_would_take_too_long(simulations, monkeypatch):
    monkeypatch.setattr(refinement, "PATIENT", 0)
    assert drivers.best_loss(random_book(60), tl.Model(), 0.99)[0] == "simulation"


def test_auto_passes_on_other_errors(simulations):
    with pytest.raises(tl.InputError, match="needs a portfolio with sectors"):
        drivers.best_loss(make_book([1, 2], 0.01), tl.Model(global_share=0.5), 0.99)


def test_drivers_come_largest_first():
    book = make_book([1, 6, 3], 0.5, 1.0, sector=["a", "b", "a"])
    loss = tl.exact(book)  # at 99% all three default
    issuers = drivers.issuer_drivers(book, loss, 0.99)
    assert issuers["issuer"].tolist() == ["Issuer 1", "Issuer 2", "Issuer 0"]
    assert issuers["es"].tolist() == pytest.approx([0.6, 0.3, 0.1])
    sectors = drivers.sector_drivers(book, loss, 0.99)
    assert sectors[["sector", "issuers"]].to_numpy().tolist() == [["b", 1], ["a", 2]]
    assert sectors["weight"].tolist() == pytest.approx([0.6, 0.4])
