import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest

import tailloss as tl
from tests.valuation.published import CURVES, TRANSITIONS


def test_models_with_equal_frames_are_equal():
    def model(spreads=CURVES, rate=0.02):
        migration = tl.Migration(
            transitions=TRANSITIONS, spreads=spreads, base_rate=pd.Series({1: 0.01, 5: rate})
        )
        return tl.Model(migration=migration, horizon=2)

    first = model()
    assert {first, model(CURVES.iloc[::-1, ::-1]), pickle.loads(pickle.dumps(first))} == {first}
    assert dataclasses.replace(first.migration) == first.migration
    assert first not in (model(CURVES * 2), model(rate=0.03), tl.Model(horizon=2), "text")


def test_later_edits_of_a_frame_do_not_reach_the_model():
    spreads = CURVES.copy()
    migration = tl.Migration(spreads=spreads)
    spreads.iloc[0, 0] = 0.5
    assert migration == tl.Migration(spreads=CURVES)


def test_withdrawn_ratings_go_to_the_ratings_and_not_to_default():
    rows = [[0.1, 0.5, 0.2, 0.2], [0.6, 0.2, 0.1, 0.1], [0, 0, 1, 0]]
    matrix = pd.DataFrame(rows, ["Caa-C", "Baa", "Default"], ["Baa", "CCC/C", "Default", "WR"])
    checked = tl.Migration(transitions=matrix).transitions
    assert list(checked) == ["BBB", "CCC", "D"]
    assert checked.to_numpy() == pytest.approx(
        np.array([[0.675, 0.225, 0.1], [0.8 / 6, 4 / 6, 0.2]])
    )


def test_a_gap_in_a_curve_is_linear_inside_and_flat_outside():
    spreads = pd.DataFrame([[0.01, np.nan, 0.04, np.nan]], ["A"], [1, 2, 4, 30])
    assert list(tl.Migration(spreads=spreads).spreads.loc["A"]) == pytest.approx(
        [0.01, 0.02, 0.04, 0.04]
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"transitions": TRANSITIONS * 100}, "row AAA adds up to 100, not 1"),
        ({"transitions": TRANSITIONS.replace(86.93 / 100, 0.8643)}, "row BBB adds up to 0.995"),
        (
            {"transitions": TRANSITIONS.replace(86.93 / 100, np.nan)},
            "row BBB has a negative or missing",
        ),
        ({"transitions": TRANSITIONS.drop(columns="D")}, "needs a column D"),
        ({"transitions": TRANSITIONS.drop("BB")}, "BB is only one of them"),
        ({"transitions": TRANSITIONS.rename({"AA": "Aaa"})}, "more than one row for AAA"),
        ({"transitions": TRANSITIONS.reset_index()}, "ratings as its index"),
        ({"transitions": TRANSITIONS.to_numpy()}, "must be a DataFrame"),
        ({"spreads": CURVES * 100}, "fractions from -0.01 to 1.* AAA has 3.6"),
        ({"spreads": CURVES.rename(columns={1: "short"})}, "numbers of years"),
        ({"base_rate": 4}, "such as 0.04"),
        ({"base_rate": pd.Series({1: 4.0})}, "such as 0.04"),
        ({"base_rate": "4%"}, "a number, a Series"),
        ({"spread_volatility": 40}, "spread_volatility"),
        ({"spread_correlation": float("nan")}, "spread_correlation"),
    ],
)
def test_a_bad_migration_is_refused(settings, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Migration(**settings)


@pytest.mark.parametrize(
    "settings",
    [{"horizon": 0.05}, {"horizon": 11}, {"horizon": True}, {"run_off": "no"}, {"migration": True}],
)
def test_a_bad_model_is_refused(settings):
    with pytest.raises(tl.InputError, match=next(iter(settings))):
        tl.Model(**settings)
