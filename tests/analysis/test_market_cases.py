import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.cases import case_meaning, set_up
from tailloss.analysis.market_data import MarketData, read_market_data
from tailloss.config.case_names import label, labels, slug
from tailloss.config.cases import Case
from tailloss.config.loading import load_config
from tailloss.core.meaning import Meaning, loss_meaning, meaning_of
from tailloss.core.portfolio import has_shorts
from tailloss.present.book.sample import Sample
from tailloss.valuation.ladders import horizon_pds
from tailloss.valuation.today import ratings_today
from tests.files import config_for, write
from tests.valuation.books import book_of
from tests.valuation.published import CURVES, TRANSITIONS

GROUP = pd.DataFrame(
    {"issuer": ["P", "S"], "parent": "P", "ead": [99, 1], "rating": ["AA", "B"], "maturity": 5}
)
MARKET = tl.Migration(transitions=TRANSITIONS, spreads=CURVES, spread_volatility=0.4)


@pytest.mark.parametrize(
    "keys", [{}, {"loss": "migration", "horizon": 2}, {"loss": "market", "run_off": True}]
)
def test_a_case_means_what_its_model_means(keys):
    case = Case(**keys)
    _, model = set_up(case, tl.Portfolio.from_frame(GROUP), MarketData(migration=MARKET))
    assert meaning_of(model) == case_meaning(case) == Meaning(**keys)


@pytest.mark.parametrize(("migration", "pd"), [(MARKET, 0.0018), (tl.Migration(), 0.0017)])
def test_pd_scale_acts_under_migration_and_leaves_the_rating(migration, pd):
    book = book_of(rating=["BBB", None], pd=0.0017, pd_source=["rating", "given"], maturity=5.0)
    inputs = MarketData(migration=migration)
    scaled, model = set_up(Case(loss="migration", pd_scale=8), book, inputs)
    assert horizon_pds(scaled, model) == pytest.approx([8 * pd, 8 * 0.0017])
    assert ratings_today(scaled, migration) == ["BBB", "BBB"]


def test_a_case_chooses_its_pd_rule():
    def expected_loss(book, rule):
        return tl.risk(*set_up(Case(pd_rule=rule), book), method="asrf").el

    own = tl.Portfolio.from_frame(GROUP)
    worst, _ = set_up(Case(pd_rule="max"), own)
    assert expected_loss(worst, "own") == pytest.approx(0.00041, abs=5e-6)
    assert expected_loss(own, "max") == expected_loss(worst, None) == pytest.approx(0.02334)


def test_a_mean_pd_outranks_the_users_matrix():
    book = tl.Portfolio.from_frame(GROUP)
    inputs = MarketData(migration=MARKET, mean_pd=np.array([0.0389 / 2]))
    found = horizon_pds(*set_up(Case(loss="migration", pd_rule="mean"), book, inputs))
    assert found == pytest.approx([0.0389 / 2] * 2)


def test_a_case_can_drop_the_hedges():
    book = book_of(obligor=[0, 0], pd=0.01, ead=[5, -2])
    assert has_shorts(set_up(Case(shorts="net"), book)[0])
    assert list(set_up(Case(shorts="exclude"), book)[0].positions["ead"]) == [5, 0]


def test_a_case_without_terms_is_refused_with_its_reason():
    with pytest.raises(tl.InputError, match="needs each bond's term"):
        set_up(Case(loss="market"), book_of(pd=[0.01]), MarketData(migration=MARKET))
    with pytest.raises(tl.InputError, match="go with loss: migration"):
        load_config({"cases": {"dependence": {"mine": {"base_rate": 0.03}}}})


def test_a_cases_own_files_and_rate_outrank_the_configs(tmp_path):
    settings = {"market": {"base_rate": {1: 0.01, 5: 0.02}, "spread_correlation": 0.3}}
    config = config_for(
        tmp_path, settings, transitions=TRANSITIONS.to_csv(), spreads="Rating,1\nA,150"
    )
    market = read_market_data(config)
    assert "spreads.csv: read as basis points" in str(market.notes[-1])
    usual = market.migration
    assert usual.base_rate.to_dict() == {1: 0.01, 5: 0.02}
    assert (usual.spread_volatility, usual.spread_correlation) == ("history", 0.3)
    own = str(write(tmp_path / "own.csv", "Rating,1\nA,0.02"))
    found = read_market_data(config, Case(loss="market", spreads=own, base_rate=0.0)).migration
    assert (found.spreads.loc["A", 1], found.base_rate) == (0.02, 0)
    assert found.transitions.loc["BBB", "D"] == pytest.approx(0.0018)


def test_narrower_models_keep_all_else():
    model = tl.Model(migration=MARKET, nu=4, horizon=2)
    without_spreads = tl.Migration(transitions=TRANSITIONS, spreads=CURVES)
    book = tl.Portfolio.from_frame(GROUP)
    assert [one.model for one in tl.risk(book, model, scenarios=4096).narrower] == [
        tl.Model(nu=4, horizon=2, transitions=TRANSITIONS),
        tl.Model(migration=without_spreads, nu=4, horizon=2),
    ]
    assert not tl.risk(book).narrower


def test_names_of_cases():
    assert slug(Case(loss="default", horizon=1, run_off=False)) == "baseline"
    assert slug(Case(horizon=2)) != slug(Case(horizon=2, run_off=True))
    assert label(Case(loss="market", horizon=2)) == "With migration and spreads, horizon 2 years"
    cases = {"a": Case(label="Mine"), "b": Case(label="Mine", nu=3), "c": Case()}
    assert labels(cases) == {"a": "Mine (a)", "b": "Mine (b)", "c": "Baseline"}


def test_a_tables_caveat_names_the_rows_whose_loss_differs():
    book = book_of(pd=[0.01])
    sample = Sample(book, "user", book.to_frame())
    assert sample.meaning(0.99, {"t": Case(nu=4), "gone": None}) == sample.meaning(0.99)
    text = sample.meaning(0.99, {"m": Case(label="Mine", loss="market", horizon=0.5), "b": Case()})
    assert text.startswith("For “Mine”, VaR is the 99% quantile of a six-month loss of value")
    assert "Elsewhere it is that of a one-year, default-only loss" in text
    assert "past year" not in text
    assert "past year" in sample.meaning(0.99, {"crisis": Case(year=2009)})


@pytest.mark.parametrize(
    ("meaning", "said", "unsaid"),
    [
        (Meaning(), "History is too short", "matures"),
        (Meaning(horizon=8), "an eight-year, default-only", "History"),
        (Meaning(horizon=2.5), "rolled over", "one-year"),
        (Meaning("migration", 0.083, True), "one-month .* until then only", "default-only"),
        (Meaning("market"), "moves in spreads. It has no loss from interest", "History"),
    ],
)
def test_the_caveat_follows_the_meaning(meaning, said, unsaid):
    text = pd.Series([loss_meaning(meaning)])
    assert text.str.contains(said).all()
    assert not text.str.contains(unsaid).any()
