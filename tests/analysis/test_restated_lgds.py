"""A case or a year restates an issuer's LGD. Its bonds and its spread must follow."""

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tailloss.analysis.cases import set_up
from tailloss.analysis.edits import past_years
from tailloss.calibration.copula import State
from tailloss.config.cases import Case
from tests.books import make_book


@pytest.mark.parametrize(
    ("case", "issuers", "bonds"),
    [
        ({"lgd_scale": 0.5}, [0.2, 0.15], [0.4, 0.1, 0.15]),
        ({"lgd_scale": 2}, [0.8, 0.6], [1, 0.7, 0.6]),  # the second bond takes the first's excess
        ({"lgd_scale": 3}, [1, 0.9], [1, 1, 0.9]),
        ({"lgd": 0.3, "lgd_scale": 2}, [0.6, 0.6], [0.6, 0.6, 0.6]),
    ],
)
def test_the_bonds_of_a_case_average_to_their_issuer(case, issuers, bonds):
    rows = {"issuer": ["Orvane", "Orvane", "Telmarix"], "ead": [10, 20, 5], "lgd": [0.8, 0.2, 0.3]}
    book = set_up(Case(**case), tl.Portfolio.from_frame(pd.DataFrame(rows).assign(pd=0.01)))[0]
    assert book.lgd == pytest.approx(issuers)
    found = book.positions.set_index("ead")["lgd"]
    assert found[rows["ead"]].tolist() == pytest.approx(bonds)


def test_a_bad_year_narrows_a_random_lgd_only_as_far_as_a_beta_law_needs():
    book = make_book([1, 1], 0.02, [0.45, 0.3], lgd_sd=0.4, sector="Energy")
    rule = tl.StateLGD(global_sensitivity=0.5, sector_sensitivity=0)
    stressed, _ = past_years.in_state(State(-2.0), book, tl.Model(global_share=0.5, state_lgd=rule))
    assert stressed.lgd == pytest.approx([0.9, 0.6])
    assert stressed.lgd_sd == pytest.approx([np.sqrt(0.9 * 0.1), 0.4], rel=0.002)
