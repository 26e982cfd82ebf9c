from dataclasses import replace

import numpy as np
import pytest

import tailloss as tl
from tailloss.core.portfolio import take
from tailloss.engines.simulation.shared_draws import simulate_on_shared_draws
from tests.books import make_book, random_book
from tests.valuation.books import benchmark_book, benchmark_migration

BOOK = random_book(60)
SECTORS = tl.Model(global_share=0.5)


def test_the_errors_of_a_change_are_small_and_honest():
    sold = take(BOOK, np.delete(np.arange(60), np.argsort(BOOK.ead)[45])[::-1])
    signs = np.array([-BOOK.total_ead, sold.total_ead])
    exact = [tl.exact(book, SECTORS) for book in (BOOK, sold)]
    scores = []
    for seed in range(40):
        shared = simulate_on_shared_draws(
            [BOOK, sold], SECTORS, alpha=0.99, scenarios=8192, seed=seed
        )
        gaps = [
            [
                loss.expected_loss() - truth.expected_loss(),
                loss.value_at_risk(0.99) - truth.value_at_risk(0.99),
                loss.expected_shortfall(0.99) - truth.expected_shortfall(0.99),
            ]
            for loss, truth in zip(shared.losses, exact, strict=True)
        ]
        errors = shared.el_error(signs), shared.var_error(signs, 0.99), shared.es_error(signs, 0.99)
        scores.append(signs @ gaps / errors)
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx(1, abs=0.4)
    alone = BOOK.total_ead * shared.losses[0].expected_shortfall_error(0.99)
    assert shared.es_error(signs, 0.99) < 0.5 * alone
    assert shared.es_error([BOOK.total_ead, 0], 0.99) == pytest.approx(alone)
    assert shared.var_error([0, 1], 0.99) == pytest.approx(
        shared.losses[1].value_at_risk_error(0.99)
    )


def test_a_book_in_another_order_has_the_same_scenarios():
    book = benchmark_book(30)
    model = tl.Model(migration=benchmark_migration(spread_volatility=0.4), global_share=0.5, nu=6)
    shared = simulate_on_shared_draws(
        [book, take(book, np.arange(30)[::-1])], model, scenarios=4096
    )
    first, second = shared.losses
    assert first.expected_shortfall() == pytest.approx(second.expected_shortfall(), rel=1e-5)
    assert shared.es_error([-1, 1]) < 1e-3 * first.expected_shortfall_error()
    assert shared.el_error([1, 0]) == 0


def test_books_may_differ_in_sectors_models_and_risk():
    other = make_book([5, 1, 2], [0.01, 0.05, 0.02], sector=["A new one", "Sector 2", "Sector 2"])
    riskless = replace(other, pd=np.zeros(3))
    models = [SECTORS, replace(SECTORS, rho=0.5), SECTORS]
    shared = simulate_on_shared_draws([BOOK, other, riskless], models, scenarios=30_000)
    for book, model, loss in zip([BOOK, other], models, shared.losses, strict=False):
        exact = tl.exact(book, model).expected_shortfall()
        error = loss.expected_shortfall_error()
        assert loss.expected_shortfall() == pytest.approx(exact, abs=4 * error)
        assert error < 0.01 * exact
    assert shared.losses[2].expected_shortfall() == 0
    assert (
        simulate_on_shared_draws([riskless], SECTORS, scenarios=100).losses[0].value_at_risk() == 0
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], SECTORS), "at least one book"),
        (([BOOK, BOOK], [SECTORS]), "a model for each"),
        (([BOOK, BOOK], [SECTORS, tl.Model()]), "same sector factors"),
        (([BOOK], SECTORS, [np.zeros(60)]), "identity of its own"),
    ],
)
def test_what_cannot_share_draws_is_refused(arguments, message):
    with pytest.raises(tl.InputError, match=message):
        simulate_on_shared_draws(*arguments)
