import json

import numpy as np
import pytest
from scipy import stats

import tailloss as tl
from tailloss.analysis.case_figures import NotComputed, case_figures, figures_from_json
from tests.books import make_book


def measured(book, model):
    return case_figures(
        tl.risk(book, model, method="simulation", scenarios=20_000, seed=1, alpha=0.99), book
    )


def test_each_engine_gives_its_figures():
    found = measured(make_book(np.ones(100), 0.01, 0.5), tl.Model(rho=1e-3))
    assert (found.issuers, found.scenarios, found.global_share) == (100, 20_000, None)
    assert (found.top10, found.hhi) == pytest.approx((0.1, 0.01))
    assert found.exact_var == found.var == pytest.approx(stats.binom.ppf(0.99, 100, 0.01) / 200)
    assert found.es == pytest.approx(found.exact_es, abs=4 * found.es_error)
    assert found.el == pytest.approx(0.005, abs=4 * found.el_error + 1e-12)
    assert 0.005 < found.asrf_var < found.asrf_es < 0.007
    assert found.pykhtin_doubtful
    assert found.curve_tails[:: len(found.curve_tails) - 1] == pytest.approx([0.3, 0.01 / 30])
    assert found.curve_losses[0] == pytest.approx(0.005)


def test_a_refusal_leaves_a_gap():
    found = measured(make_book(np.ones(400), 0.02, 0.5, lgd_sd=0.2), tl.Model(rho=0.2))
    assert (found.exact_var, found.exact_es, found.pykhtin_doubtful) == (None, None, False)
    assert found.pykhtin_var == pytest.approx(found.var, rel=0.05)


def test_a_state_lgd_is_measured_and_results_survive_storage():
    model = tl.Model(global_share=0.5, state_lgd=tl.StateLGD(global_sensitivity=0.2))
    found = measured(make_book(np.ones(100), 0.02, 0.5, sector=["a", "b"] * 50), model)
    assert 0.5 < found.lgd_on_default < found.tail_lgd_on_default < 0.95
    for result in (found, NotComputed("There are no sectors.")):
        assert figures_from_json(json.loads(json.dumps(result.to_json()))) == result


def test_a_released_failure_opens():
    assert figures_from_json({"why": "No ETFs."}) == NotComputed("No ETFs.")
