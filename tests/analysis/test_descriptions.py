"""What a result says of itself: its model in words, its JSON, and the model that a case means."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.cases import set_up
from tailloss.analysis.compare.change import explained_change
from tailloss.analysis.edits.stress import Edited
from tailloss.analysis.market_data import MarketData
from tailloss.analysis.result import _model_in_words
from tailloss.analysis.what_if import WhatIf
from tailloss.calibration.pca import Components
from tailloss.config.cases import Case
from tailloss.core.computation import Computation
from tests.books import make_book

SECTORS = ["Energy", "Retail", "Tech"]
BOOK = make_book([50, 30, 20], 0.01, 0.5, sector=SECTORS)
MATRIX = pd.DataFrame(0.4 + 0.6 * np.eye(3), SECTORS, SECTORS)  # eigenvalues 1.8, 0.6 and 0.6
STATE_LGD = tl.StateLGD(global_sensitivity=0.1, sector_sensitivity=0.05)
INPUTS = MarketData(
    components=Components(MATRIX, 100, "2020-01-03", "2021-12-03"), sector_correlation=MATRIX
)


@pytest.mark.parametrize(
    ("columns", "settings", "words"),
    [
        ({}, {}, "Gaussian, one factor, asset correlation by the Basel curve, constant LGD"),
        ({"rho": 0.3}, {}, "asset correlation from the file"),
        ({"rho": 0.3}, {"rho": "basel"}, "by the Basel curve"),
        ({"rho": 0.3}, {"rho": 0.25}, "asset correlation 0.25,"),
        ({}, {"nu": 5, "global_share": 0.4}, "nu = 5, sector factors with global share 0.4,"),
        ({}, {"sector_correlation": MATRIX}, "sector factors with the given correlations"),
        ({"lgd_sd": 0.1}, {}, "beta-distributed LGD"),
        ({"lgd_sd": 0.0}, {}, "constant LGD"),
        ({}, {"global_share": 0.4, "state_lgd": STATE_LGD}, "state-dependent LGD"),
    ],
)
def test_the_model_in_words(columns, settings, words):
    book = make_book([50, 30, 20], 0.01, sector=SECTORS, **columns)
    assert words in _model_in_words(book, tl.Model(**settings))


def test_a_case_takes_its_global_share_from_the_first_component():
    assert set_up(Case(global_share="pc1"), BOOK, INPUTS)[1].global_share == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("case", "correlation"),
    [
        ({"sector_correlation": "file"}, 0.4),
        ({"sector_correlation": "loadings", "pca_factors": 1}, 1),
        ({"sector_correlation": "loadings", "pca_factors": 3}, 0.4),
        ({"sector_correlation": "eigenvectors", "pca_factors": 3}, 0),
    ],
)
def test_a_case_takes_its_matrix_from_a_file_or_the_components(case, correlation):
    matrix = set_up(Case(**case), BOOK, INPUTS)[1].sector_correlation
    assert np.asarray(matrix) == pytest.approx(correlation + (1 - correlation) * np.eye(3))


def test_a_case_with_sector_factors_needs_sectors():
    book = make_book([50, 30], 0.01)
    with pytest.raises(tl.InputError, match="sector"):
        set_up(Case(global_share=0.5), book)
    assert set_up(Case(), book)[1] == tl.Model()


@pytest.fixture(scope="module")
def change():
    """At a PD of 50% all three default at 99.9%, so VaR and ES are the whole EAD times the LGD."""
    before = make_book([50, 30, 20], 0.5, 0.5, sector=["Energy", "Energy", "Tech"])
    after = make_book([50, 40, 70], 0.5, 0.5, sector=["Energy", "Energy", "Retail"])
    return explained_change(before, after, tl.Model(), Computation())


def test_a_change_by_sector_has_the_largest_move_first(change):
    sectors = change.by_sector()
    assert sectors["sector"].tolist() == ["Retail", "Tech", "Energy"]
    assert sectors["exposure_before"].tolist() == [0, 20, 80]
    assert sectors["es_change"].tolist() == pytest.approx([35, -10, 5])
    assert sectors["el_after"].tolist() == pytest.approx([17.5, 0, 22.5])


@pytest.mark.parametrize(("year", "loss"), [(None, None), (2008, 40)])
def test_the_json_of_a_what_if_is_in_money(change, year, loss):
    printed = WhatIf(
        SimpleNamespace(year=year), Edited(change.after.book, 0.25, 7.0), change
    ).to_json()
    expected = {"el_change": 15, "var_change": 30, "es_change": 30, "es_change_std_error": 0}
    expected |= {"stressed_share": 0.25, "immediate_loss": 7, "year": year, "year_loss": loss}
    assert {key: printed[key] for key in expected} == pytest.approx(expected)
    assert (printed["before"]["total_ead"], printed["after"]["total_ead"]) == (100, 160)
