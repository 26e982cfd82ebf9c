import numpy as np
import pytest

import tailloss as tl
from tailloss.engines.exact import law, listing
from tests.benchmarks.job import MODELS, benchmark_book
from tests.books import make_book, random_book
from tests.engines.twins import enumerated


@pytest.fixture(params=["listed", "grid"])
def tolerance(request, monkeypatch):
    if request.param == "listed":
        return 1e-9
    monkeypatch.setattr(listing, "MOST_OUTCOMES", 1)
    return 3e-5


@pytest.mark.parametrize("rho", [0, 0.2, 0.99])
@pytest.mark.parametrize("alpha", [0.95, 0.999, 0.99999])
def test_agrees_with_enumeration(tolerance, rho, alpha):
    book, model = random_book(9, seed=3), tl.Model(rho=rho)
    var, es, parts = enumerated(book, model, alpha)
    loss = tl.exact(book, model)
    lower, upper = loss.value_at_risk_interval(alpha)
    assert lower - 1e-11 <= var <= upper + 1e-11
    assert loss.value_at_risk(alpha) == pytest.approx(var, abs=tolerance)
    assert loss.expected_shortfall(alpha) == pytest.approx(es, abs=tolerance)
    found = loss.contributions(alpha)
    assert found["es"].to_numpy() == pytest.approx(parts, abs=tolerance)
    assert found["var"].sum() == pytest.approx(loss.value_at_risk(alpha))


def test_tail_probability_of_mcneil_frey_and_embrechts():
    loss = tl.exact(make_book(np.ones(100), 0.05, 1.0), tl.Model(rho=0.05))
    assert loss.exceedance(0.19) == pytest.approx(0.001121173, abs=1e-9)
    assert loss.value_at_risk_interval(0.999) == pytest.approx((0.2, 0.2), abs=1e-12)


def test_benchmark_book():
    book, model = benchmark_book(), MODELS["one factor"]
    loss = tl.exact(book, model)
    assert loss.value_at_risk() == pytest.approx(0.04686, abs=2e-5)
    assert loss.expected_shortfall() == pytest.approx(0.05968, abs=1e-5)
    assert tl.asrf(book, model).value_at_risk() == pytest.approx(0.04220, abs=5e-6)
    assert loss.exceedance(loss.value_at_risk()) == pytest.approx(0.001, rel=2e-3)


@pytest.mark.parametrize(("pd", "var", "es"), [(0.0005, 0, 0.5), (0.001, 0, 1), (0.002, 1, 1)])
def test_one_bond(pd, var, es):
    loss = tl.exact(make_book([1], pd, 1.0))
    assert (loss.value_at_risk(), loss.expected_shortfall()) == pytest.approx((var, es))


def test_certain_and_impossible_defaults():
    loss = tl.exact(make_book([1, 3], [1, 0], 0.4))
    assert (loss.value_at_risk(0.5), loss.expected_shortfall()) == pytest.approx((0.1, 0.1))
    assert (loss.exceedance(0.09), loss.exceedance(0.1)) == (1, 0)
    assert loss.contributions()["var"].tolist() == pytest.approx([0.1, 0])


def test_small_names_do_not_blur_the_chance_of_no_loss():
    book = make_book(np.geomspace(1e-7, 1, 40), 1e-5)
    loss = tl.exact(book, tl.Model(rho=0))
    assert loss.exceedance(0) == pytest.approx(1 - (1 - 1e-5) ** 40)
    assert loss.value_at_risk() == 0
    assert loss.expected_shortfall() == pytest.approx(loss.expected_loss() / 0.001)


@pytest.mark.parametrize(
    "book",
    [
        random_book(5000),
        make_book([3000, *np.linspace(1, 2, 600)], 0.004),
        random_book(3000, median_pd=0.2, rho=0.0),
    ],
    ids=["large", "lumpy", "uncorrelated"],
)
def test_hard_books_agree_with_simulation(book):
    exact, simulated = tl.exact(book), tl.simulate(book, scenarios=30_000, seed=1)
    error = 4 * simulated.value_at_risk_error() + 3e-4 * exact.value_at_risk()
    assert exact.value_at_risk() == pytest.approx(simulated.value_at_risk(), abs=error)
    error = 4 * simulated.expected_shortfall_error() + 2e-4 * exact.value_at_risk()
    assert exact.expected_shortfall() == pytest.approx(simulated.expected_shortfall(), abs=error)


def test_an_answer_does_not_depend_on_earlier_questions():
    book = random_book(60)
    asked = tl.exact(book)
    asked.value_at_risk(0.9), asked.exceedance(0.3)
    assert asked.value_at_risk() == tl.exact(book).value_at_risk()


def test_too_much_work_points_to_simulation(monkeypatch):
    monkeypatch.setattr(law, "PATIENT", 1e-9)
    with pytest.raises(tl.InputError, match="Use simulate"):
        tl.exact(random_book(60)).value_at_risk()
